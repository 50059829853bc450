"""The mean of a search time over its start, from its values about the target."""

import math

import numpy as np
from scipy.special import ndtri

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import wrapped
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.stencils import interpolation_weights
from fpsolver.model.starts import Spot
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.search.target import Target

_POINTS = 2**14  # of a lattice, which gives the mean over a density to about 1e-4
_STRIDES = np.array([0.7548776662466927, 0.5698402909980532])  # which fill a square most evenly
_CHUNK = 2048


def circle_means(times: Floats, grid: Grid, target: Target, radii: Floats) -> Floats:
    """The mean over all headings and states on circles about the home."""
    uniform = times @ grid.inner_weights / grid.inner_weights.sum()
    # The points crowd towards the target, where the time may jump.
    turn = 2 * np.pi * (np.arange(2000) + 0.5) / 2000
    circle, weights = np.exp(1j * (turn - 0.9 * np.sin(turn))), 1 - 0.9 * np.cos(turn)
    return np.array([np.mean(_at(uniform, grid, target, r * circle) * weights) for r in radii])


def lattice(start: Start) -> tuple[Array, Floats]:
    """Equally likely places x + i y of a start that is spread out, and their headings theta."""
    first = (np.arange(_POINTS) + 0.5) / _POINTS
    second, third = (0.5 + _STRIDES[:, None] * np.arange(_POINTS)) % 1 * (1 - 1e-9) + 5e-10
    if isinstance(spot := start.initial, Spot):
        turn = np.linspace(-np.pi, np.pi, 4001)
        summed = np.cumsum(np.exp((np.cos(turn) - 1) / (spot.spread or math.inf) ** 2))
        place = complex(spot.x, spot.y) + spot.width * (ndtri(first) + 1j * ndtri(second))
        return place, spot.theta + np.interp(third * summed[-1], summed, turn)
    r, z, masses = start.rings()
    ring, column = np.divmod(np.cumsum(masses).searchsorted(first), z.size)
    return r[ring] * np.exp(2j * np.pi * second), z[column] + 2 * np.pi * second


def lattice_mean(times: Floats, grid: Grid, target: Target, place: Array, theta: Floats) -> float:
    mixed, total = grid.states.shares @ grid.by_state(times), 0.0
    for part in np.array_split(np.arange(place.size), place.size // _CHUNK):
        columns, by_z = grid.z.stencil(
            wrapped(theta[part] - np.angle(place[part] - target.distance))
        )
        total += (_at(mixed, grid, target, place[part], columns) * by_z.T).sum()
    return total / place.size


def _at(field: Floats, grid: Grid, target: Target, place: Array, *nodes: Array) -> Floats:
    """Interpolated in the plane, for these `nodes` in z if it has any. In the target it is 0."""
    rays, offset = field.shape[1], place - target.distance
    rho, position = np.abs(offset), np.angle(offset) * rays / (2 * np.pi)
    rows, by_rho = grid.r.stencil(np.clip(rho, *grid.r.nodes[[0, -1]]))
    columns, by_phi = interpolation_weights(position, rays, periodic=True)
    near = field[
        rows[:, :, None], columns[:, None, :], *(each.T[..., None, None] for each in nodes)
    ]
    values = np.einsum("pi,...pi->...p", by_rho, np.einsum("...pij,pj->...pi", near, by_phi))
    return values * (rho > target.radius)
