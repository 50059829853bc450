"""A grid that follows a density closely enough to propose samples of it."""

import numpy as np

from langevin.checks.functions import UserFunction
from langevin.model import Floats

ROUGHNESS = 1e-4  # the share of the mass that a row or column of cells may misplace
_UNDERSHOOT = 1e-4  # the share of the mass that may be negative
_MOST_CELLS = 2e7
_METROPOLIS_STEPS = 2
TOO_ROUGH = "initial is too rough or too narrow to sample: pass (x, y, theta)"


def checked_density(values: Floats, weights: Floats | float = 1.0) -> Floats:
    """The values, less the slight undershoot that a computed density may have."""
    if not np.isfinite(values).all():
        raise ValueError("initial must be a finite density, but it returns NaN or infinity")
    if values.min() < 0:
        mass = values / np.abs(values).max() * weights
        if -mass[mass < 0].sum() > _UNDERSHOOT * mass[mass > 0].sum():
            raise ValueError(f"initial must be a density >= 0, but it returns {values.min():.3g}")
    return np.maximum(values, 0)


def _split(nodes: Floats, rough: np.ndarray) -> Floats:
    inner = nodes[:-1][rough] + np.outer([0.25, 0.5, 0.75], np.diff(nodes)[rough])
    return np.union1d(nodes, inner)


class Grid:
    """Cells in which the density is close to its mean over their corners."""

    def __init__(self, density: UserFunction, nodes: tuple[Floats, Floats]) -> None:
        self._density, (self._r, self._z) = density, nodes
        values = density.probe(self._r[:, None], self._z, fill=0)
        while True:
            areas = np.outer(np.gradient(self._r), np.gradient(self._z))
            r, z = self._finer_nodes(checked_density(values, areas))
            if (r.size, z.size) == values.shape:
                return
            if r.size * z.size > _MOST_CELLS:
                raise ValueError(TOO_ROUGH)
            values = self._extended(values, r, z)
            self._r, self._z = r, z

    def _finer_nodes(self, values: Floats) -> tuple[Floats, Floats]:
        """Weigh the cells, and split the rows and columns across which the density varies."""
        self._peak = values.max()
        values = values / self._peak
        self._heights = (values[1:, 1:] + values[1:, :-1] + values[:-1, 1:] + values[:-1, :-1]) / 4
        dr, dz = np.diff(self._r), np.diff(self._z)
        self._cumulative = np.cumsum(self._heights * np.outer(dr, dz))
        allowed = ROUGHNESS * self._cumulative[-1]
        rough_r = dr * np.trapezoid(np.abs(np.diff(values, axis=0)), self._z, axis=1) > allowed
        rough_z = dz * np.trapezoid(np.abs(np.diff(values, axis=1)), self._r, axis=0) > allowed
        return _split(self._r, rough_r), _split(self._z, rough_z)

    def _extended(self, values: Floats, r: Floats, z: Floats) -> Floats:
        """The density on a finer grid. It may be slow, so it is asked only for the new points."""
        known = np.outer(np.isin(r, self._r), np.isin(z, self._z))
        rows, columns = np.nonzero(~known)
        finer = np.empty(known.shape)
        finer[known] = values.ravel()
        finer[~known] = self._density.probe(r[rows], z[columns], fill=0)
        return finer

    def excess(self, r: Floats, z: Floats, values: Floats) -> Floats:
        """How far the density at these points is beyond what their cells allow, over the mass."""
        i, j = (
            np.searchsorted(nodes, x) + (x == nodes[0]) for nodes, x in [(self._r, r), (self._z, z)]
        )
        heights = np.pad(self._heights, 1)[i, j]
        # A cell with mass at only one corner has a quarter of its height.
        return np.maximum(values / self._peak - 5 * heights, 0) / self._cumulative[-1]

    def sample(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Each row of a state holds r, z, and the density over the proposal's."""
        state = self._propose(n, rng)
        for _ in range(_METROPOLIS_STEPS):
            proposal = self._propose(n, rng)
            state = np.where(rng.random(n) * state[2] < proposal[2], proposal, state)
        return state[0], state[1]

    def _propose(self, n: int, rng: np.random.Generator) -> Floats:
        masses = np.sort(rng.random(n)) * self._cumulative[-1]  # sorted, the search is far faster
        cells = rng.permutation(np.searchsorted(self._cumulative, masses))
        i, j = np.divmod(cells, self._z.size - 1)
        r = self._r[i] + rng.random(n) * np.diff(self._r)[i]
        z = self._z[j] + rng.random(n) * np.diff(self._z)[j]
        values = checked_density(np.maximum(self._density.probe(r, z, fill=0), 0))
        return np.stack([r, z, values / self._peak / self._heights[i, j]])
