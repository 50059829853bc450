"""Samples from a density in dr dz that is known only as a function.

A scan over many decades of r finds the mass, a grid is refined until the density is nearly flat
in each cell, and Metropolis steps with that grid as the proposal remove what error is left.
Scattered points check that the grid has missed no narrow part.
"""

import math

import numpy as np

from langevin.inputs import checks
from langevin.inputs.steering import evaluate, tabulate
from langevin.model import Field, Floats

_ROUGHNESS = 1e-4  # the share of the mass that a row or column of cells may misplace
_NEGLIGIBLE = 1e-9
_UNDERSHOOT = 1e-4  # the share of the mass that may be negative
_MOST_CELLS = 2e7
_METROPOLIS_STEPS = 2
_BATCH = 2**16
_GOLDEN = (math.sqrt(5) - 1) / 2
_TOO_ROUGH = "initial is too rough or too narrow to sample: pass (x, y, theta)"


def sample_density(density: Field, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    grid = _complete_grid(density)
    r, z = np.empty(n), np.empty(n)
    for first in range(0, n, _BATCH):
        size = min(_BATCH, n - first)
        r[first : first + size], z[first : first + size] = grid.sample(size, rng)
    return r, z


def _complete_grid(density: Field) -> "_Grid":
    """Add nodes wherever scattered points find mass that the grid lacks."""
    radii, nodes = _scan(density)
    radii = radii[:: max(radii.size // 2**14, 1)]
    # Each radius has other angles, so together they are far finer in z than any scan.
    count = 2**18 // radii.size
    offsets = _GOLDEN * np.arange(radii.size)[:, None] % 1
    probes = _probes(density, radii, (np.arange(count) + offsets) * math.tau / count - math.pi)
    for _ in range(20):
        grid, (r, z, values, lengths) = _Grid(density, nodes), probes
        missed = grid.excess(r, z, values) * lengths * math.tau / count
        if missed.sum() < 0.1 * _ROUGHNESS:
            return grid
        where = np.flatnonzero(missed > _NEGLIGIBLE * missed.max())
        where = where[np.argsort(missed[where])]
        worst = np.r_[where[-32:], where[r[where].argmin()], where[r[where].argmax()]]
        nodes = np.union1d(nodes[0], r[worst]), np.union1d(nodes[1], z[worst])
        # One point of a beam leads to the rest of it.
        probes = np.c_[probes, _probes(density, radii, z[where[-1:]])]
    raise ValueError(_TOO_ROUGH)


def _probes(density: Field, radii: Floats, angles: Floats) -> Floats:
    """Rows of r, z, the density there, and the spacing in r."""
    columns = np.broadcast_arrays(radii[:, None], angles, np.gradient(radii)[:, None])
    r, z, lengths = (column.ravel() for column in columns)
    with np.errstate(all="ignore"):
        values = np.nan_to_num(evaluate("initial", density, r, z), posinf=0, neginf=0)
    return np.stack([r, z, values, lengths])


def _angles(intervals: int) -> Floats:
    return np.linspace(-math.pi, math.pi, intervals + 1)


def _checked(values: Floats, weights: Floats | float = 1.0) -> Floats:
    """The values, less the slight undershoot that a computed density may have."""
    if not np.isfinite(values).all():
        raise ValueError("initial must be a finite density, but it returns NaN or infinity")
    if values.min() < 0:
        mass = values / np.abs(values).max() * weights
        if -mass[mass < 0].sum() > _UNDERSHOOT * mass[mass > 0].sum():
            raise ValueError(f"initial must be a density >= 0, but it returns {values.min():.3g}")
    return np.maximum(values, 0)


def _scans(density: Field) -> list[tuple[Floats, Floats]]:
    """Grids in r and z to search, the cheap one first."""
    if getattr(density, "support", None) is None:
        near, far = np.geomspace(1e-12, 1e12, 2**15), np.geomspace(1e-40, 1e40, 2**18)
        return [(near, _angles(32)), (far, _angles(16)), (near[::8], _angles(1024))]
    support = checks.reals("initial.support", density.support, 0)  # type: ignore[attr-defined]
    if support.shape != (2,) or not support[0] < support[1]:
        raise ValueError("initial.support must be (r_low, r_high), with r_low < r_high")
    r = np.linspace(max(support[0], 1e-12 * support[1]), support[1], 2**11 + 1)
    return [(r, _angles(128)), (r[::8], _angles(2**14))]


def _scan(density: Field) -> tuple[Floats, tuple[Floats, Floats]]:
    """The radii searched, and nodes in r and z that span the mass found and keep its peaks."""
    problem = "initial has no mass that could be found; if it is a very narrow ring, give it"
    for r, z in _scans(density):
        values = tabulate("initial", density, r, z)
        # A formula may overflow at absurd distances. It is checked again wherever it has mass.
        finite = _checked(np.where(np.isfinite(values), values, 0), np.gradient(r)[:, None])
        if not finite.any():
            _checked(values if np.isnan(values[r.size // 2]).any() else finite)
            continue
        finite /= finite.max()
        mass = finite.sum(axis=1) * np.gradient(r)
        mass /= mass.sum()
        if getattr(density, "support", None) is None and mass[[0, -1]].max() > _NEGLIGIBLE:
            problem = "initial must have a finite mass, but it does not decay; or give it"
            continue
        first, last = np.flatnonzero(mass > _NEGLIGIBLE / r.size)[[0, -1]]
        span = slice(max(first - 1, 0), last + 2)
        return r, (_thinned(r[span], mass[span], 64), _thinned(z, finite[span].max(axis=0), 64))
    raise ValueError(f"{problem} an attribute support = (r_low, r_high)")


def _thinned(nodes: Floats, profile: Floats, about: int) -> Floats:
    """About so many of the nodes, and those at and beside each peak of the profile."""
    rises = np.diff(profile) > 1e-9 * profile[1:]
    peaks = np.flatnonzero(rises[:-1] & ~rises[1:]) + 1
    even = np.arange(0, nodes.size, max(1, nodes.size // about))
    return nodes[np.unique(np.concatenate([even, peaks - 1, peaks, peaks + 1, [nodes.size - 1]]))]


def _split(nodes: Floats, rough: np.ndarray) -> Floats:
    inner = nodes[:-1][rough] + np.outer([0.25, 0.5, 0.75], np.diff(nodes)[rough])
    return np.union1d(nodes, inner)


class _Grid:
    """Cells in which the density is close to its mean over their corners."""

    def __init__(self, density: Field, nodes: tuple[Floats, Floats]) -> None:
        self._density, (self._r, self._z) = density, nodes
        values = tabulate("initial", density, *nodes)
        while True:
            areas = np.outer(np.gradient(self._r), np.gradient(self._z))
            r, z = self._finer_nodes(_checked(values, areas))
            if (r.size, z.size) == values.shape:
                return
            if r.size * z.size > _MOST_CELLS:
                raise ValueError(_TOO_ROUGH)
            values = self._extended(values, r, z)
            self._r, self._z = r, z

    def _finer_nodes(self, values: Floats) -> tuple[Floats, Floats]:
        """Weigh the cells, and split the rows and columns across which the density varies."""
        self._peak = values.max()
        values = values / self._peak
        self._heights = (values[1:, 1:] + values[1:, :-1] + values[:-1, 1:] + values[:-1, :-1]) / 4
        dr, dz = np.diff(self._r), np.diff(self._z)
        self._cumulative = np.cumsum(self._heights * np.outer(dr, dz))
        allowed = _ROUGHNESS * self._cumulative[-1]
        rough_r = dr * np.trapezoid(np.abs(np.diff(values, axis=0)), self._z, axis=1) > allowed
        rough_z = dz * np.trapezoid(np.abs(np.diff(values, axis=1)), self._r, axis=0) > allowed
        return _split(self._r, rough_r), _split(self._z, rough_z)

    def _extended(self, values: Floats, r: Floats, z: Floats) -> Floats:
        """The density on a finer grid. It may be slow, so it is asked only for the new points."""
        known = np.outer(np.isin(r, self._r), np.isin(z, self._z))
        rows, columns = np.nonzero(~known)
        finer = np.empty(known.shape)
        finer[known] = values.ravel()
        with np.errstate(all="ignore"):
            finer[~known] = evaluate("initial", self._density, r[rows], z[columns])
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
        with np.errstate(all="ignore"):
            values = _checked(np.maximum(evaluate("initial", self._density, r, z), 0))
        return np.stack([r, z, values / self._peak / self._heights[i, j]])
