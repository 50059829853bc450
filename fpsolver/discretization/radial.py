"""The graded grid in r, and transport along it."""

from dataclasses import dataclass

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Axis, sinh_steps
from fpsolver.discretization.stencils import flux_weights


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


def transport_bands(
    grid: RadialGrid, velocity: Floats, *, absorb_inner: bool, absorb_outer: bool
) -> Floats:
    """-d/dr (velocity P), from P to cell mass, as a difference of upwind-biased fluxes.

    Entry [i, reach + k, j] multiplies P[i + k, j]. Nothing enters through a wall, only an
    absorbing one lets the flux out, and the order drops towards both. The home is no wall: P
    vanishes linearly there, so it is continued as an odd function of r.
    """
    reach, face = grid.reach, np.arange(grid.size + 1)
    room = np.minimum(np.minimum(face if grid.low else reach * face, grid.size - face), reach)
    central, damping = np.zeros((2, face.size, 2 * reach, 1))
    for half in range(1, reach + 1):
        where = (room == half, slice(reach - half, reach + half), 0)
        central[where], damping[where] = flux_weights(half)
    around = velocity.take(face[:, None] + np.arange(-reach, reach), axis=0, mode="clip")
    speed = np.abs(around).max(axis=1, keepdims=True)
    flux = central * around + damping * speed
    for near in range(1, reach):
        ghosts = reach - near
        flux[near, ghosts : 2 * ghosts] -= flux[near, ghosts - 1 :: -1]
        flux[near, :ghosts] = 0
    flux[0, reach] = absorb_inner * np.minimum(velocity[0], 0)
    flux[-1, reach - 1] = absorb_outer * np.maximum(velocity[-1], 0)
    bands = np.zeros((grid.size, 2 * reach + 1, velocity.shape[1]))
    bands[:, :-1] += flux[:-1]
    bands[:, 1:] -= flux[1:]
    return bands
