"""Where an initial density lies, and how narrow it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.angular import wrapped
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.geometry.steps import SAMPLES, Step, find_steps

Initial = Callable[[Any, Any], Any]

NARROWEST_WIDTH = 1e-3  # as a share of the distance from the home
NARROWEST_SPREAD = 0.01
_FINE_ANGLES = (2048, 4096, 8192, 16384)
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Start:
    """The mean and the standard deviation in r and in z, and the radius that holds it all.

    edges: its jumps in r.
    angles: how many it takes to integrate it over z.
    """

    distance: float
    width: float
    heading: float
    spread: float
    reach: float
    edges: list[Step]
    angles: int


def initial_values(initial: Initial, r: Floats, z: Floats) -> Floats:
    values = checks.field("initial", initial, r, wrapped(z))
    if values.min() < -1e-12 * values.max():
        raise ValueError(f"initial must not be negative, but reaches {values.min():.3g}")
    return values


def initial_mass(initial: Initial, grid: Grid) -> Floats:
    return initial_values(initial, grid.r.nodes[:, None], grid.angles) * grid.weights


def gathered_mass(initial: Initial, grid: Grid, angles: int) -> Floats:
    """Cell masses gathered from many more angles, which keeps the moments of a jump in z."""
    fine = grid.resized((grid.r.size, angles))
    return grid.z.gather(initial_mass(initial, fine), fine.z.nodes)


def total_mass(initial: Initial, r: RadialGrid) -> float:
    """By other points than those of `gathered_mass`, so that what they miss shows."""
    values = initial_values(initial, r.nodes[:, None], _staggered(r.size, _FINE_ANGLES[0]))
    return 2 * math.pi * float(values.mean(axis=1) @ r.weights)


def locate(initial: Initial, length: float, tol: float) -> Start:
    """Scan 16 decades about `length`, then look closely where the mass is."""
    radii = length * np.geomspace(1e-8, 1e8, 25_601)
    share = np.cumsum(_scan(initial, radii, _staggered(radii.size, 16)).sum(axis=1) * radii)
    first, last = np.searchsorted(share, np.array([1e-3 * tol, 1 - 1e-3 * tol]) * share[-1])
    if radii[last] > 1e7 * length:
        raise ValueError("initial must fall off with r, fast enough to have a mean distance")
    radii = np.geomspace(radii[first] / 1.02, radii[last] * 1.02, 400)
    angles = _staggered(radii.size, 256)
    mass = _scan(initial, radii, angles)
    distance = mass.sum(axis=1) @ radii
    width = math.sqrt(mass.sum(axis=1) @ (radii - distance) ** 2)
    direction = (mass * np.exp(1j * angles)).sum()
    spread = math.sqrt(max(-2 * math.log(abs(direction) + 1e-300), 0))
    needed, missed = _angles_needed(initial, radii[::4], tol)
    if width < NARROWEST_WIDTH * distance or spread < 1.25 * NARROWEST_SPREAD or missed > 0.01:
        raise ValueError(
            f"initial is too narrow to resolve: widen it to over {NARROWEST_WIDTH:g} of its "
            f"distance in r and over {2 * NARROWEST_SPREAD:g} in z, or use langevin.simulate"
        )
    scan, around = np.linspace(radii[0], radii[-1], SAMPLES), _staggered(1, 32)
    edges = find_steps(lambda r: initial_values(initial, r[:, None], around), scan)
    heading = float(np.angle(direction))
    return Start(float(distance), width, heading, spread, float(radii[-1]), edges, needed)


def _staggered(rows: int, count: int) -> Floats:
    """Even angles with another offset in each row. Together they find a narrow beam."""
    offsets = (0.5 + _GOLDEN * np.arange(rows)[:, None]) % 1
    return (np.arange(count) + offsets) * (2 * np.pi / count) - np.pi


def _angles_needed(initial: Initial, radii: Floats, tol: float) -> tuple[int, float]:
    """The fewest angles that give each radius its mass, and the share that is still misplaced."""
    for count in _FINE_ANGLES:
        same, staggered = (
            radii * initial_values(initial, radii[:, None], _staggered(rows, count)).sum(axis=1)
            for rows in (1, radii.size)
        )
        missed = float(np.abs(same - staggered).sum() / (staggered.sum() + 1e-300))
        if missed < 0.3 * tol:
            break
    return count, missed


def _scan(initial: Initial, radii: Floats, angles: Floats) -> Floats:
    values = initial_values(initial, radii[:, None], angles)
    if not values.max() > 0:
        raise ValueError("initial has no mass, or is too narrow to find: it is 0 wherever sampled")
    mass = values / values.max() * radii[:, None]
    return mass / mass.sum()
