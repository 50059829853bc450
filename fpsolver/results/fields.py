"""Values on a grid, as results read and store them."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid, wrapped
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import Shear
from fpsolver.model import Model
from fpsolver.model.recording import RecordedFunction
from fpsolver.model.starts import Spot
from langevin import checks

if TYPE_CHECKING:
    from xarray import Dataset


def named_states(grid: Grid, mass: Floats) -> dict[str, Any]:
    """A density's `grid`, `values` and `state_values`, from masses on a grid of named states."""
    by_state = np.moveaxis(grid.by_state(mass), -2, -3) / grid.plane.weights
    has_names = len(grid.states.refinable) < len(grid.states.sizes)
    return {
        "grid": grid.plane,
        "values": grid.density(mass),
        "state_values": by_state if has_names else None,
    }


def state_variables(model: Model, values: Floats | None, *dims: str) -> dict[str, Any]:
    if values is None:
        return {}
    names = ("state", list(state_names(model)))
    return {"state_density_at_nodes": ((*dims, "state", "r", "node"), values), "state": names}


def read_states(dataset: "Dataset") -> Floats | None:
    saved = dataset.get("state_density_at_nodes")
    return None if saved is None else saved.values


def state_names(model: Model) -> tuple[str, ...]:
    return tuple(getattr(model, "states", ()))


def start_attrs(initial: Any, text: str) -> dict[str, Any]:
    """A start's text, and the numbers of a `Spot`."""
    spot = asdict(initial) if isinstance(initial, Spot) else {}
    return {"initial": text} | {
        f"spot_{k}": value for k, value in spot.items() if value is not None
    }


def read_start(attrs: Mapping[str, Any]) -> RecordedFunction | Spot:
    spot = {key.removeprefix("spot_"): attrs[key] for key in attrs if key.startswith("spot_")}
    if not spot:
        return RecordedFunction(attrs["initial"])
    return Spot(**spot if "spread" in spot else spot | {"theta": 0.0})


def grid_coords(grid: Grid) -> dict[str, Any]:
    """Sorted coordinates, with the quadrature weights that go with them."""
    order = np.argsort(wrapped(grid.z.nodes))
    return {
        "r": ("r", grid.r.nodes, {"long_name": "distance from the home"}),
        "z": ("z", wrapped(grid.z.nodes)[order], {"long_name": "heading from outward"}),
        "dr": ("r", grid.r.weights),
        "dz": ("z", grid.z.weights[order]),
    }


def field_variables(name: str, grid: Grid, values: Array, *dims: str) -> dict[str, Any]:
    """A field on the rectangular coordinates (r, z), and its raw values at the sheared nodes."""
    order = np.argsort(wrapped(grid.z.nodes))
    r, z = grid.r.nodes[:, None], wrapped(grid.z.nodes)[order]
    stack = values.reshape(-1, *grid.shape)
    sheared = any(grid.shear.coefficients)
    upright = [grid.interpolate(field, r, z) if sheared else field[:, order] for field in stack]
    return {
        name: ((*dims, "r", "z"), np.reshape(upright, values.shape)),
        f"{name}_at_nodes": ((*dims, "r", "node"), values),
    }


def grid_text(grid: Grid) -> str:
    return json.dumps({name: asdict(getattr(grid, name)) for name in ("r", "z", "shear")})


def read_grid(dataset: "Dataset") -> Grid:
    saved = json.loads(dataset.attrs["grid"])
    for axis in ("r", "z"):
        saved[axis]["clusters"] = tuple(Cluster(*cluster) for cluster in saved[axis]["clusters"])
    shear = Shear(saved["shear"]["pivot"], tuple(saved["shear"]["coefficients"]))
    return Grid(RadialGrid(**saved["r"]), AngularGrid(**saved["z"]), shear)


def inside(grid: Grid, model: Model, r: ArrayLike) -> tuple[Floats, Floats]:
    """Where to interpolate P / r, which is smooth at the home, and what to multiply it by."""
    radii = checks.array("r", r, low=0)
    # The layer at a sliding wall is steep and smooth. At any other end extrapolation only rings.
    equation, high = model.equation, grid.r.high
    has_layer = equation.order == 2 and not equation.mirrors_at(np.inf)
    has_layer = has_layer and checks.reaches(high, equation.radius)
    last = high if has_layer else grid.r.nodes[-1]
    return np.minimum(radii, last), radii * is_on_grid(grid, radii)


def is_on_grid(grid: Grid, r: Floats) -> Array:
    """A point on the wall is, even if round-off has put it outside."""
    return r <= grid.r.high * (1 + checks.ROUND_OFF)
