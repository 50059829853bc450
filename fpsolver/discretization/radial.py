"""The graded grid in r, and transport and diffusion along it."""

from dataclasses import dataclass

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Axis, sinh_steps
from fpsolver.discretization.stencils import flux_weights, staggered_weights

# A reach of 1 serves only to precondition the higher ones, which it resembles most with this share
# of the damping of plain upwinding.
_FIRST_ORDER_DAMPING = 0.35


@dataclass(frozen=True, kw_only=True)
class RadialGrid(Axis):
    """Cells from `low` to `high`, uniform in s(r) = sum of weight * asinh((r - center) / width).

    Transport has the order 2 reach - 1.
    """

    low: float
    high: float
    reach: int = 4
    periodic = False

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    def stretch(self, x: Floats) -> tuple[Floats, Floats]:
        center, width, weight = self._cluster_columns
        offset = (x[..., None] - center) / width
        return np.arcsinh(offset) @ weight, (1 / np.sqrt(1 + offset**2)) @ (weight / width)

    def _table(self) -> Floats:
        parts = [
            center + width * sinh_steps(self.high / width) for center, width, _ in self.clusters
        ]
        even = np.linspace(self.low, self.high, 65)
        return np.sort(np.concatenate([even, *parts]).clip(self.low, self.high))


def transport_bands(grid: RadialGrid, velocity: Floats) -> Floats:
    """-d/dr (velocity P), from P to cell mass, as a difference of upwind-biased fluxes.

    Entry [i, reach + k, j] multiplies P[i + k, j]. Nothing crosses either end, and the order
    drops towards a wall. The home is no wall: P vanishes linearly there, so it is continued as an
    odd function of r.
    """
    reach, face = grid.reach, np.arange(grid.size + 1)
    room = np.minimum(np.minimum(face if grid.low else reach * face, grid.size - face), reach)
    central, damping = np.zeros((2, face.size, 2 * reach, 1))
    for half in range(1, reach + 1):
        where = (room == half, slice(reach - half, reach + half), 0)
        central[where], damping[where] = flux_weights(half)
    around = velocity.take(face[:, None] + np.arange(-reach, reach), axis=0, mode="clip")
    speed = np.abs(around).max(axis=1, keepdims=True)
    flux = central * around + damping * speed * (_FIRST_ORDER_DAMPING if reach == 1 else 1)
    for near in range(1, reach):
        ghosts = reach - near
        flux[near, ghosts : 2 * ghosts] -= flux[near, ghosts - 1 :: -1]
        flux[near, :ghosts] = 0
    return _divergence(flux)


def diffusion_bands(grid: RadialGrid) -> Floats:
    """d/dr (r d/dr (P / r)) between closed ends, laid out as `transport_bands` is, for one angle.

    The gradient at the faces and its divergence each take half the reach, so the order is
    reach + 1 for an odd reach. It drops to 2 towards the ends.
    """
    half, face = (grid.reach + 1) // 2, np.arange(grid.size + 1)
    room = np.minimum(np.minimum(face, grid.size - face), half)
    gradient, blend = np.zeros((face.size, 2 * half)), np.zeros((face.size, 2 * half - 1))
    for near in range(1, half + 1):
        weights = staggered_weights(near)
        gradient[room == near, half - near : half + near] = weights
        blend[room == near, half - near : half + near - 1] = -np.cumsum(weights)[:-1]
    r = grid.at_index(face - 0.5)
    cells = (face[:, None] + np.arange(-half, half)).clip(0, grid.size - 1)
    pointwise = -(r / grid.spacing(r))[:, None] * gradient / grid.nodes[cells]
    # The plain difference of these blended fluxes is the high-order derivative of the true ones.
    flux, first = np.zeros((face.size, 2 * grid.reach)), grid.reach + 1 - 2 * half
    for k in range(2 * half - 1):
        neighbour = pointwise.take(face + k + 1 - half, axis=0, mode="clip")
        flux[:, first + k : first + k + 2 * half] += blend[:, [k]] * neighbour
    return _divergence(flux[..., None])


def _divergence(flux: Floats) -> Floats:
    """From the weights of each face's flux to those of each cell's gain."""
    bands = np.zeros((len(flux) - 1, flux.shape[1] + 1, flux.shape[2]))
    bands[:, :-1] += flux[:-1]
    bands[:, 1:] -= flux[1:]
    return bands
