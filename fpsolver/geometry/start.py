"""Where an initial density lies, and how narrow it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.angular import wrapped
from fpsolver.discretization.grid import Grid
from fpsolver.geometry.steps import find_steps

Initial = Callable[[Any, Any], Any]

NARROWEST_WIDTH = 1e-3  # as a share of the distance from the home
NARROWEST_SPREAD = 0.01
FINE_ANGLES = 2048
_ANGLES = (np.arange(256) + 0.5) * (2 * np.pi / 256) - np.pi


@dataclass(frozen=True)
class Start:
    """The mean and the standard deviation in r and in z, and the radius that holds it all.

    edges: the (radius, width) of each jump in r.
    """

    distance: float
    width: float
    heading: float
    spread: float
    reach: float
    edges: list[tuple[float, float]]


def initial_values(initial: Initial, r: Floats, z: Floats) -> Floats:
    values = checks.field("initial", initial, r, wrapped(z))
    if values.min() < -1e-12 * values.max():
        raise ValueError(f"initial must not be negative, but reaches {values.min():.3g}")
    return values


def initial_mass(initial: Initial, grid: Grid) -> Floats:
    return initial_values(initial, grid.r.nodes[:, None], grid.angles) * grid.weights


def gathered_mass(initial: Initial, grid: Grid) -> Floats:
    """Cell masses gathered from many more angles, which keeps the moments of a jump in z."""
    fine = grid.resized((grid.r.size, FINE_ANGLES))
    return grid.z.gather(initial_mass(initial, fine), fine.z.nodes)


def locate(initial: Initial, length: float, tol: float) -> Start:
    """Scan 16 decades about `length`, then look closely where the mass is."""
    radii = length * np.geomspace(1e-8, 1e8, 3201)
    mass = _scan(initial, radii, _ANGLES[::2])
    share = np.cumsum(mass.sum(axis=1) * radii)
    first, last = np.searchsorted(share, np.array([1e-3 * tol, 1 - 1e-3 * tol]) * share[-1])
    if last > radii.size - 200:
        raise ValueError("initial must fall off with r, fast enough to have a mean distance")
    radii = np.geomspace(radii[max(first - 2, 0)], radii[last + 2], 400)
    mass = _scan(initial, radii, _ANGLES)
    distance = mass.sum(axis=1) @ radii
    width = math.sqrt(mass.sum(axis=1) @ (radii - distance) ** 2)
    direction = mass.sum(axis=0) @ np.exp(1j * _ANGLES)
    spread = math.sqrt(max(-2 * math.log(abs(direction) + 1e-300), 0))
    if width < NARROWEST_WIDTH * distance or spread < 1.25 * NARROWEST_SPREAD:
        raise ValueError(
            f"initial is too narrow to resolve: widen it to over {NARROWEST_WIDTH:g} of its "
            f"distance in r and over {2 * NARROWEST_SPREAD:g} in z, or use langevin.simulate"
        )
    values = partial(initial_values, initial, z=_ANGLES[::8])
    scan = np.linspace(radii[0], radii[-1], 2000)
    edges = find_steps(lambda r: values(r[:, None]), scan, values(scan[:, None]).max() + 1e-300)
    heading = float(np.angle(direction))
    return Start(float(distance), width, heading, spread, float(radii[-1]), edges)


def _scan(initial: Initial, radii: Floats, angles: Floats) -> Floats:
    values = initial_values(initial, radii[:, None], angles)
    if not values.max() > 0:
        raise ValueError("initial has no mass, or is too narrow to find: it is 0 wherever sampled")
    mass = values / values.max() * radii[:, None]
    return mass / mass.sum()
