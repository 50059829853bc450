"""Checks of the arguments of `fit`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fpsolver.fitting.measuring.wall import Wall
from fpsolver.fitting.parameters import HOME, LOGARITHM, PARAMETERS, TERMS, names_of
from fpsolver.model.arena import checked_arena, is_polygon
from fpsolver.tracks import Tracks
from langevin import checks

_MOST_OUTSIDE = 0.1  # share of the points that may lie well outside the arena
_MATCHES = ("turns", "curves")


@dataclass(frozen=True)
class Request:
    """What is to be fitted. `home` is None if it is free."""

    home: complex | None
    wall: Wall | None
    terms: tuple[str, ...]
    match: str
    step: float | None
    fixed: Mapping[str, float]

    @classmethod
    def checked(cls, home: Any, arena: Any, terms: Any, match: Any, step: Any, fixed: Any) -> Self:
        place, wall, terms = _home(home), _wall(arena), _terms(terms)
        if "wall" in terms and not wall:
            raise ValueError("arena must be given, for the term 'wall'")
        if not isinstance(match, str) or match not in _MATCHES:
            raise ValueError(f"match must be 'turns' or 'curves', got {checks.shown(match)}")
        step = None if step is None else checks.positive("step", step)
        return cls(place, wall, terms, match, step, _fixed(fixed, terms))

    def require_inside(self, tracks: Tracks) -> None:
        if self.wall:
            distance = self.wall.nearest(tracks.x + 1j * tracks.y)[0]
            if (outside := np.mean(distance < -0.1 * self.wall.radius)) > _MOST_OUTSIDE:
                raise ValueError(
                    f"arena must hold the tracks, but {outside:.0%} of the points lie outside it. "
                    "Give it in the tracks' coordinates, after any scale or flip_y"
                )


def _numbers(name: str, value: Any) -> Any:
    """An empty array for what is not finite numbers."""
    try:
        return checks.array(name, value)
    except ValueError:
        return np.zeros(0)


def _home(home: Any) -> complex | None:
    if isinstance(home, str) and home == "free":
        return None
    if (numbers := _numbers("home", home)).shape != (2,):
        raise ValueError(f"home must be two finite numbers (x, y), or 'free', got {home!r}")
    return complex(*numbers)


def _wall(arena: Any) -> Wall | None:
    if arena is None:
        return None
    numbers = _numbers("arena", arena)
    if numbers.shape == (3,):
        x, y, radius = numbers.tolist()
        return Wall((x, y, checks.positive("the radius in arena", radius)))
    if is_polygon(numbers) and numbers.shape[1] == 2 and len(numbers) >= 3:
        return Wall(checked_arena(numbers))
    raise ValueError(
        "arena must be (x, y, radius), or three or more corners [(x, y), ...] of a convex polygon, "
        f"in the tracks' coordinates, got {checks.shown(arena)}"
    )


def _terms(terms: Any) -> tuple[str, ...]:
    given = [] if terms is None else [terms] if isinstance(terms, str) else terms
    words = list(given) if np.iterable(given) else [given]
    if not all(isinstance(word, str) and word in TERMS for word in words):
        raise ValueError(f"terms must list some of {', '.join(TERMS)}, got {checks.shown(terms)}")
    return tuple(term for term in TERMS if term in words)


def _fixed(fixed: Any, terms: tuple[str, ...]) -> dict[str, float]:
    fixed, names = {} if fixed is None else fixed, names_of(terms)
    if not isinstance(fixed, Mapping) or not set(fixed) <= set(PARAMETERS) - set(HOME):
        raise ValueError(f"fixed must map some of {', '.join(names)} to numbers, got {fixed!r}")
    for name in set(fixed) - set(names):
        raise ValueError(f"terms must include {PARAMETERS[name].term!r}, for {name} in fixed")
    return {name: _value(name, value) for name, value in fixed.items()}


def _value(name: str, value: Any) -> float:
    label, (low, high) = f"{name} in fixed", PARAMETERS[name].allowed
    if name == "gamma":
        allowed = "in radians, with abs(gamma) < pi/2"
        return checks.number(label, value, allowed, lambda x: abs(x) < high)
    if PARAMETERS[name].scale is LOGARITHM:
        return checks.positive(label, value)
    if low == 0:
        return checks.non_negative(label, value)
    allowed = f"from {low} to {high}" if math.isfinite(high) else "a finite number"
    return checks.number(label, value, allowed, low=low, high=high)
