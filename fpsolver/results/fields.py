"""Values on a grid, as results read and store them."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fpsolver import checks
from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid, wrapped
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import Shear
from fpsolver.model import Model

if TYPE_CHECKING:
    from xarray import Dataset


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
    return json.dumps(asdict(grid))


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
    wall = model.equation.wall
    has_layer = model.diffusion and not wall.mirrors and checks.reaches(grid.r.high, wall.radius)
    last = grid.r.high if has_layer else grid.r.nodes[-1]
    return np.minimum(radii, last), radii * is_on_grid(grid, radii)


def is_on_grid(grid: Grid, r: Floats) -> Array:
    """A point on the wall is, even if round-off has put it outside."""
    return r <= grid.r.high * (1 + checks.ROUND_OFF)
