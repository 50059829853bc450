"""Samples from a density in dr dz that is known only as a function.

A scan over many decades of r finds the mass, a grid is refined until the density is nearly flat
in each cell, and Metropolis steps with that grid as the proposal remove what error is left.
Scattered points check that the grid has missed no narrow part.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from langevin import checks
from langevin.checks.functions import UserFunction
from langevin.checks.periodicity import warn_if_cut
from langevin.geometry import GOLDEN, Points
from langevin.inputs.density_grid import ROUGHNESS, TOO_ROUGH, Grid, checked_density
from langevin.model import Field, Floats

_NEGLIGIBLE = 1e-9
_USUAL_RADII = np.geomspace(0.01, 100, 48)
_BATCH = 2**16
_BEYOND_PI = 3e-3  # a share of the mass that would show in the moments of a default run


def density_sampler(function: Field, arena: float) -> Callable[[int, np.random.Generator], Points]:
    """A function with no `support` of its own is asked only inside the arena."""
    support = getattr(function, "support", None)
    if support is not None:
        support = checks.array("initial.support", support, 0, checks.LARGEST)
        if support.shape != (2,) or not support[0] < support[1]:
            raise ValueError("initial.support must be (r_low, r_high), with r_low < r_high")
    density = UserFunction("initial", function, *((0, arena) if support is None else support))
    try:
        scan = _scan(density, support is not None)
    except ValueError:  # np.vectorize may have rounded all its values to 0
        if not density.check_each_point(_USUAL_RADII if support is None else np.linspace(*support)):
            raise
        scan = _scan(density, support is not None)
    if density.check_each_point(scan[1][0], any_scale=True):
        scan = _scan(density, support is not None)
    grid = _complete_grid(density, *scan)
    radii = scan[1][0][:: max(scan[1][0].size // 64, 1)]
    warn_if_cut("initial", density, radii, np.gradient(radii)[:, None], tol=_BEYOND_PI)
    return partial(_sample, grid)


def _sample(grid: Grid, n: int, rng: np.random.Generator) -> Points:
    r, z = np.empty(n), np.empty(n)
    for first in range(0, n, _BATCH):
        size = min(_BATCH, n - first)
        r[first : first + size], z[first : first + size] = grid.sample(size, rng)
    return Points.around_home(r, z, rng)


def _complete_grid(density: UserFunction, radii: Floats, nodes: tuple[Floats, Floats]) -> Grid:
    """Add nodes wherever scattered points find mass that the grid lacks."""
    radii = radii[:: max(radii.size // 2**14, 1)]
    # Each radius has other angles, so together they are far finer in z than any scan.
    count = 2**18 // radii.size
    offsets = GOLDEN * np.arange(radii.size)[:, None] % 1
    probes = _probes(density, radii, (np.arange(count) + offsets) * math.tau / count - math.pi)
    for _ in range(20):
        grid, (r, z, values, lengths) = Grid(density, nodes), probes
        missed = grid.excess(r, z, values) * lengths * math.tau / count
        if missed.sum() < 0.1 * ROUGHNESS:
            return grid
        where = np.flatnonzero(missed > _NEGLIGIBLE * missed.max())
        where = where[np.argsort(missed[where])]
        worst = np.r_[where[-32:], where[r[where].argmin()], where[r[where].argmax()]]
        nodes = np.union1d(nodes[0], r[worst]), np.union1d(nodes[1], z[worst])
        # One point of a beam leads to the rest of it.
        probes = np.c_[probes, _probes(density, radii, z[where[-1:]])]
    raise ValueError(TOO_ROUGH)


def _probes(density: UserFunction, radii: Floats, angles: Floats) -> Floats:
    """Rows of r, z, the density there, and the spacing in r."""
    columns = np.broadcast_arrays(radii[:, None], angles, np.gradient(radii)[:, None])
    r, z, lengths = (column.ravel() for column in columns)
    values = np.nan_to_num(density.probe(r, z, fill=0), posinf=0, neginf=0)
    return np.stack([r, z, values, lengths])


def _angles(intervals: int) -> Floats:
    return np.linspace(-math.pi, math.pi, intervals + 1)


def _scans(density: UserFunction, has_support: bool) -> list[tuple[Floats, Floats]]:
    """Grids in r and z to search, the cheap one first."""
    if not has_support:
        # In an arena the last node is on the wall.
        top = 1.0 if density.high == math.inf else density.high / 1e12
        near = top * np.geomspace(1e-12, 1e12, 2**15)
        far = np.geomspace(1e-40, min(1e40, density.high), 2**18)
        return [(near, _angles(32)), (far, _angles(16)), (near[::8], _angles(1024))]
    r = np.linspace(max(density.low, 1e-12 * density.high), density.high, 2**11 + 1)
    return [(r, _angles(128)), (r[::8], _angles(2**14))]


def _scan(density: UserFunction, has_support: bool) -> tuple[Floats, tuple[Floats, Floats]]:
    """The radii searched, and nodes in r and z that span the mass found and keep its peaks."""
    where = "for z in (-pi, pi]" if has_support or density.high == math.inf else "in the arena"
    problem = (
        f"initial has no mass that could be found {where}; if it is a very narrow ring, give it"
    )
    for r, z in _scans(density, has_support):
        values = density.probe(r[:, None], z, fill=0)
        # A formula may overflow at absurd distances. It is checked again wherever it has mass.
        finite = checked_density(np.where(np.isfinite(values), values, 0), np.gradient(r)[:, None])
        if not finite.any():
            checked_density(values if np.isnan(values[r.size // 2]).any() else finite)
            continue
        finite /= finite.max()
        mass = finite.sum(axis=1) * np.gradient(r)
        mass /= mass.sum()
        ends = mass[[0, -1] if density.high == math.inf else [0]]
        if not has_support and ends.max() > _NEGLIGIBLE:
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
