"""A model put back into the experiment: at its home, within its wall, and on the clock."""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import reduce
from typing import Any, NamedTuple, Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model import SearchModel
from fpsolver.model.arena import circle_of, is_polygon, shifted
from fpsolver.results.fit import Fit

# The power of time in each parameter's unit.
_TIME_POWERS = {
    **dict.fromkeys(("noise", "kappa", "v0", "trap", "diffusion"), -1),
    **dict.fromkeys(("wall_avoidance", "wall_following"), -1),
    "turning_memory": 1,
}
_MARGIN = 1e-6  # of the way from the arena's centre to its wall


class PlacedModel(NamedTuple):
    """`model` counts from `home`, which is in the tracks' coordinates, and runs in clock time."""

    model: SearchModel
    home: complex
    position_error: float = 0.0

    @classmethod
    def of(cls, fit: Fit, changes: Mapping[str, float] | None = None) -> Self:
        """With a fit's estimates and its moving_share, but for these `changes` by name.

        The time that the animals spent standing is spread evenly, by slowing everything down.
        """
        values = {"moving_share": fit.moving_share, **fit.estimates, **(changes or {})}
        if "home_x" in values and not fit.homing:  # the best of many places draws by chance
            values |= {"kappa": fit.model.kappa, "home_x": fit.home[0], "home_y": fit.home[1]}
        home = complex(values.get("home_x", fit.home[0]), values.get("home_y", fit.home[1]))
        own: dict[str, Any] = {
            field.name: values.get(field.name, getattr(fit.walled_model, field.name))
            for field in fields(SearchModel)
        }
        for name, power in _TIME_POWERS.items():
            own[name] /= values["moving_share"] ** power
        own["arena"] = fit.arena and shifted(fit.arena, -home.real, -home.imag)
        return cls(SearchModel(**own), home, values.get("position_error", 0.0))


def turned(model: SearchModel, turn: complex) -> SearchModel:
    """With its wall turned about the home, as a multiplication by `turn` does."""
    arena: Any = model.arena
    if is_polygon(arena):
        corners = turn * (np.array(arena) @ [1, 1j])
        arena = np.column_stack([corners.real, corners.imag])
    elif arena is not None:
        x, y, radius = circle_of(arena)
        centre = turn * complex(x, y)
        arena = (centre.real, centre.imag, radius)
    return replace(model, arena=arena)


def drawn_inside(arena: Any, points: Array) -> Array:
    """The points, of which those beyond the wall are moved towards the centre until they are in."""
    if arena is None:
        return points
    centre = _centre(arena)
    return centre + (points - centre) / np.maximum(way_out(arena, points) + _MARGIN, 1)


def way_out(arena: Any, points: Array) -> Floats:
    """The share of the way from the arena's centre to its wall at which each point lies."""
    centre = _centre(arena)
    if not is_polygon(arena):
        return np.abs(points - centre) / circle_of(arena)[2]
    corners = np.array(arena) @ [1, 1j] - centre
    sides = zip(corners, np.roll(corners, -1) - corners, strict=True)
    return reduce(np.maximum, (((points - centre) / s).imag / (c / s).imag for c, s in sides))


def _centre(arena: Any) -> complex:
    return complex(*(np.mean(arena, axis=0) if is_polygon(arena) else circle_of(arena)[:2]))
