"""A start on a grid: a density P(r, z), or a `Spot` with its modes in the bearing beta."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import chndtr, ive

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.transfer import Transfer
from fpsolver.errors import warn
from fpsolver.geometry.start import (
    NARROWEST_SPREAD,
    NARROWEST_WIDTH,
    Confined,
    Initial,
    Start,
    locate,
    narrow_start_error,
    staggered,
)
from fpsolver.model.starts import Ring, Spot
from fpsolver.results.density import Density

# The share of a Ring or Spot that an arena's wall may cut off silently, and at all.
_QUIET_CUT, _MOST_CUT = 0.01, 0.5
_LARGEST_BESSEL_ARGUMENT = 1e9  # SciPy's limit, which lies far out in a spot's tail
_RADII_FOR_TOTAL, _ANGLES_FOR_TOTAL = 1000, 2048


@dataclass(frozen=True)
class Release:
    """total: the integral of the start's density."""

    start: Start
    spot: Spot | None = None
    total: float = 1.0

    def normalised(self, r: RadialGrid) -> Release:
        """By other points than those of `masses`, so that what they miss shows."""
        r = r.resized(_RADII_FOR_TOTAL)
        angles = staggered(r.size, _ANGLES_FOR_TOTAL // (8 if self.spot else 1))
        values = self.start.density(r.nodes[:, None], angles)
        return replace(self, total=2 * math.pi * float(values.mean(axis=1) @ r.weights))

    def at_nodes(self, grid: Grid, m: int = 0) -> Array:
        """The cell masses of the mode exp(i m beta), from the values at the nodes."""
        density = partial(spot_mode, self.spot, m) if self.spot else self.start.density
        return density(grid.r.nodes[:, None], grid.angles) * grid.weights / self.total

    def masses(self, grid: Grid, m: int = 0) -> Array:
        """The same, gathered from many more angles, which keeps the moments of a jump in z."""
        if self.spot:
            return self.at_nodes(grid, m)
        fine = grid.plane.resized((grid.r.size, self.start.angles))
        mass = grid.z.gather(self.at_nodes(fine), fine.z.nodes)
        return np.kron(grid.states.shares, mass)

    def unresolved(self, grid: Grid, mass: Floats) -> float:
        """The L1 distance between the start and its interpolant on the grid."""
        finer = grid.resized((2 * grid.r.size, 2 * grid.z.size))
        return float(np.abs(Transfer(grid, finer)(mass) - self.at_nodes(finer)).sum())


def checked_release(initial: Initial | Spot, length: float, wall: float, tol: float) -> Release:
    """length: a guess of the scale of a start that does not state its own."""
    if isinstance(initial, Ring | Spot):
        _require_inside(initial, wall)
        length = initial.distance + initial.width
    if isinstance(initial, Spot):
        return Release(_locate_spot(initial, wall, tol), initial)
    if not callable(initial):
        raise _not_a_density(initial, length)
    if getattr(initial, "bearing_modes", None) is not None:
        warn(
            "initial is read as P(r, z), which averages this snapshot around the home: to keep "
            "the density in the plane, evolve the Spot itself to the later times"
        )
    if isinstance(initial, Density) and initial.model.equation.inner:
        warn("initial is read as P(r, z): the inner state is drawn afresh from its stationary law")
    return Release(locate(initial, length, tol, wall))


def spot_mode(spot: Spot, m: int, r: Floats, z: Floats) -> Array:
    """The integral over beta of exp(-i m beta) times the spot's density in (r, z, beta).

    With theta = z + beta, the exponent of that density is linear in exp(i beta), with a complex
    coefficient c. The integral is then a Bessel function of abs(c).
    """
    place, heading = r * spot.distance / spot.width**2, (spot.spread or math.inf) ** -2
    bearing = math.atan2(spot.y, spot.x)
    c = place * np.exp(-1j * bearing) + heading * np.exp(1j * (z - spot.theta))
    exponent = np.abs(c) - place - heading - ((r - spot.distance) / spot.width) ** 2 / 2
    size = r * np.exp(exponent) * ive(m, np.minimum(np.abs(c), _LARGEST_BESSEL_ARGUMENT))
    size /= 2 * np.pi * spot.width**2 * ive(0, heading)
    return size * np.exp(1j * m * np.angle(c)) if m else size


def _locate_spot(spot: Spot, wall: float, tol: float) -> Start:
    distance, width = spot.distance, spot.width
    if width < NARROWEST_WIDTH * distance or (spot.spread or 1) < 1.25 * NARROWEST_SPREAD:
        raise narrow_start_error()
    extent = min(distance + width * math.sqrt(2 * math.log(1e3 / tol)), wall)
    # Its bearings add to the spread of z. At the home its modes in m have that of theta alone.
    spread = math.hypot(spot.spread or math.inf, width / distance if distance else math.inf)
    heading = spot.theta - math.atan2(spot.y, spot.x)
    density = Confined(partial(spot_mode, spot, 0), max(2 * distance - extent - 9 * width, 0))
    density = replace(density, high=extent + 3 * width)
    return Start(density, math.hypot(distance, width), width, heading, spread, extent, [], 0)


def _require_inside(initial: Ring | Spot, wall: float) -> None:
    distance, width = initial.distance, initial.width
    if wall > distance + 9 * width:
        return
    if isinstance(initial, Spot):
        outside = 1 - float(chndtr((wall / width) ** 2, 2, (distance / width) ** 2))
    else:
        radii = np.linspace(*initial.support, 4001)
        density = initial(radii, initial.heading)
        outside = float(density[radii > wall].sum() / density.sum())
    if outside > _MOST_CUT or distance > wall:
        raise ValueError(
            f"initial must lie inside the arena of radius {wall:g}, but {outside:.0%} of it lies "
            "outside"
        )
    if outside > _QUIET_CUT:
        warn(f"{outside:.0%} of initial lies outside the arena of radius {wall:g}, and is cut off")


def _not_a_density(initial: object, length: float) -> ValueError:
    try:
        x, y, theta = np.asarray(initial, dtype=float).tolist()
        width = 0.15 * max(math.hypot(x, y), length)
    except TypeError, ValueError:
        return ValueError(
            f"initial must be a function of (r, z), a Ring or a Spot, got {initial!r:.200}"
        )
    return ValueError(
        "initial must be a density, since no grid can hold a single point: write "
        f"fpsolver.Spot(x={x:g}, y={y:g}, width={width:.1g}, theta={theta:g}, spread=0.5), "
        "or use langevin.simulate"
    )
