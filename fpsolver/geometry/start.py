"""Where an initial density lies, and how narrow it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.errors import warn
from fpsolver.geometry.steps import SAMPLES, Step, find_steps
from langevin.checks import functions, periodicity

Initial = Callable[[Any, Any], Any]

NARROWEST_WIDTH = 1e-3  # as a share of the distance from the home
NARROWEST_SPREAD = 0.01
_SCAN = np.geomspace(1e-8, 1e8, 25_601)  # fine enough to meet a ring of the narrowest width
_OTHER_UNITS = (1, 1e-14, 1e14, 1e-28, 1e28)  # of the scan, which overlap by two decades
_FINE_ANGLES = (2048, 4096, 8192, 16384)
_GOLDEN = (math.sqrt(5) - 1) / 2
_LEFT_OUT = 1e-3  # the mass beyond `Start.extent`, as a share of the tolerance
_MOST_MISPLACED = 0.01  # the share of the mass that the finest angles may still miss
_NOTABLE_END = 0.01  # of the peak: a table that ends above this is cut off, not faded out


@dataclass(frozen=True)
class Confined:
    """A user's density, which is 0 outside the radii at which it has values, such as a table's."""

    function: Initial
    low: float = 0.0
    high: float = math.inf

    def __call__(self, r: Floats, z: Floats) -> Floats:
        """For a column of radii, and angles that broadcast to them."""
        r, z = np.broadcast_arrays(r, z)
        values, rows = np.zeros(r.shape), (r[:, 0] >= self.low) & (r[:, 0] <= self.high)
        values[rows] = functions.evaluate("initial", self.function, r[rows], z[rows])
        if values.min() < -functions.SINGLE_PRECISION * values.max():
            raise ValueError(f"initial must not be negative, but reaches {values.min():.3g}")
        return values


@dataclass(frozen=True)
class Start:
    """A density with its mean and standard deviation in r and in z, and the radius that holds it.

    edges: its jumps in r.
    angles: how many it takes to integrate it over z.
    """

    density: Confined
    distance: float
    width: float
    heading: float
    spread: float
    extent: float
    edges: list[Step]
    angles: int


def locate(initial: Initial, length: float, tol: float, wall: float = math.inf) -> Start:
    """Scan many decades about `length`, inside the wall, then look closely where the mass is."""
    density, low, high = _find(initial, length, tol, wall)
    radii = np.geomspace(low, high, 400)
    angles = staggered(radii.size, 256)
    mass = _masses(density(radii[:, None], angles), radii)
    distance = mass.sum(axis=1) @ radii
    width = math.sqrt(mass.sum(axis=1) @ (radii - distance) ** 2)
    direction = (mass * np.exp(1j * angles)).sum()
    spread = math.sqrt(max(-2 * math.log(abs(direction) + 1e-300), 0))
    needed, missed = _angles_needed(density, radii[::4], tol)
    too_narrow = width < NARROWEST_WIDTH * distance or spread < 1.25 * NARROWEST_SPREAD
    if too_narrow or missed > _MOST_MISPLACED:
        raise narrow_start_error()
    periodicity.warn_if_cut("initial", density.function, radii[::8], radii[::8, None])
    scan, around = np.linspace(low, high, SAMPLES), staggered(1, 32)
    edges = find_steps(lambda r: density(r[:, None], around), scan)
    heading = float(np.angle(direction))
    return Start(density, float(distance), width, heading, spread, high, edges, needed)


def narrow_start_error() -> ValueError:
    return ValueError(
        f"initial is too narrow to resolve: widen it to over {NARROWEST_WIDTH:g} of its "
        f"distance in r and over {2 * NARROWEST_SPREAD:g} in z, or use langevin.simulate"
    )


def staggered(rows: int, count: int) -> Floats:
    """Even angles with another offset in each row. Together they find a narrow beam."""
    offsets = (0.5 + _GOLDEN * np.arange(rows)[:, None]) % 1
    return (np.arange(count) + offsets) * (2 * np.pi / count) - np.pi


def _find(
    initial: Initial, length: float, tol: float, wall: float
) -> tuple[Confined, float, float]:
    """The density, and the radii between which nearly all its mass lies."""
    is_endless = False
    for unit in _OTHER_UNITS:
        radii = min(unit * length, wall / _SCAN[-1]) * _SCAN
        angles = staggered(radii.size, 16)
        function = functions.checked("initial", initial, radii[:, None], angles, any_scale=True)
        values = functions.probe("initial", function, radii[:, None], angles)
        if not np.nan_to_num(values).any():
            continue
        density = _within_its_table(function, radii, values)
        if (np.isnan(values) | (values < 0)).any():
            values = density(radii[:, None], angles)  # refuses gaps and negative values
        share = np.cumsum(_masses(values, radii).sum(axis=1))
        ends = np.array([_LEFT_OUT * tol, 1 - _LEFT_OUT * tol]) * share[-1]
        low, high = radii[np.searchsorted(share, ends)]
        if high < 0.1 * radii[-1] or wall < 2 * radii[-1]:
            if high > 100 * radii[0]:
                _warn_if_cut_off(density, radii, values)
                return density, float(low / 1.02), float(min(high * 1.02, wall))
        else:
            is_endless = True
    if is_endless:
        raise ValueError("initial must fall off with r, fast enough to have a mean distance")
    periodicity.warn_if_cut("initial", initial, length * _SCAN[9600:16_000:50])
    where = "wherever sampled" + (f" inside the arena of radius {wall:g}" * (wall < math.inf))
    raise ValueError(f"initial has no mass, or is too narrow to find: it is 0 {where}")


def _within_its_table(function: Initial, radii: Floats, values: Floats) -> Confined:
    first, last = np.flatnonzero(~np.isnan(values).all(axis=1))[[0, -1]]
    density = Confined(function, radii[first] if first else 0.0)
    return density if last == radii.size - 1 else replace(density, high=radii[last])


def _warn_if_cut_off(density: Confined, radii: Floats, values: Floats) -> None:
    mass = _masses(values, radii).sum(axis=1)
    for end, side in ((density.low, "below"), (density.high, "beyond")):
        if mass[radii == end].sum() > _NOTABLE_END * mass.max():
            warn(f"initial has no value {side} r = {end:.3g}, and is taken to be 0 there")


def _angles_needed(density: Confined, radii: Floats, tol: float) -> tuple[int, float]:
    """The fewest angles that give each radius its mass, and the share that is still misplaced."""
    for count in _FINE_ANGLES:
        same, shifted = (
            radii * density(radii[:, None], staggered(rows, count)).sum(axis=1)
            for rows in (1, radii.size)
        )
        missed = float(np.abs(same - shifted).sum() / (shifted.sum() + 1e-300))
        if missed < 0.3 * tol:
            break
    return count, missed


def _masses(values: Floats, radii: Floats) -> Floats:
    """The shares of the mass, on radii that are even in log r."""
    if not values.max() > 0:
        raise narrow_start_error()
    mass = values / values.max() * radii[:, None]
    return mass / mass.sum()
