"""Where the nodes go.

The weights and widths here minimise the cost of a given error, on average over random models. They
affect the speed only: the refinement loop measures the error of whatever grid they give.
"""

import math
from dataclasses import dataclass, replace

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import NO_SHEAR
from fpsolver.geometry.fixed_points import FixedPoint, peak_widths
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.ridge import ridge_shear
from fpsolver.geometry.steps import angular_steps, radial_steps

# Fourier modes serve a peak that is wider than this, in radians.
_WIDEST_CLUSTER = 0.55


@dataclass(frozen=True)
class Layout:
    """A family of grids that starts with `first`.

    If `open_ended`, the outer wall is artificial. It then recedes as the grids get finer, so that
    the change from one grid to the next includes the error of cutting the tail.
    """

    first: Grid
    open_ended: bool = True

    def at(self, resolution: Resolution) -> Grid:
        grid = self.first.resized(resolution)
        if not self.open_ended or resolution.radial <= self.first.r.size:
            return grid
        growth = math.sqrt(min(resolution.radial / self.first.r.size, 9))
        return replace(grid, r=replace(grid.r, high=grid.r.high * growth))


def lay_out(
    landscape: Landscape,
    high: float,
    tol: float,
    *,
    low: float = 0.0,
    bulk: float | None = None,
    radial: tuple[Cluster, ...] = (),
    angular: tuple[Cluster, ...] = (),
    time: float = math.inf,
    blunt: float = _WIDEST_CLUSTER,
    repelling: bool = False,
) -> Grid:
    """A grid from `low` to `high` that follows the peaks as they stand after `time`.

    tol: sets the first guess of the size.
    bulk: the radius beyond which the cells grow in proportion to r.
    radial, angular: the question's own clusters.
    blunt: peaks wider than this in z are left to Fourier modes.
    repelling: whether to resolve repelling orbits too, where left eigenfunctions peak.
    """
    orbits = landscape.orbits(low, high, repelling=repelling)
    # The cell at the home adds an error of its width squared.
    home = min(0.02, 0.5 * math.sqrt(tol)) * landscape.length
    radial += (Cluster(0.0, home, 0.5), Cluster(0.0, bulk or 0.08 * high, 1.0))
    narrowest: dict[float, float] = {}
    for point in orbits:
        in_r, in_z = _core_widths(landscape, replace(point, damping=abs(point.damping)), time)
        share = 1 / sum(math.isclose(other.r, point.r, rel_tol=1e-6) for other in orbits)
        radial += (Cluster(point.r, in_r, 1.5 * share),)
        radial += (Cluster(point.r, max(in_r, 0.2 * point.r), 0.5 * share),)
        narrowest[point.z] = min(in_z, narrowest.get(point.z, math.inf))
    sharp = {center: width for center, width in narrowest.items() if width < blunt}
    for center, width in sharp.items():
        angular += graded_clusters(center, width)
    for center, width in radial_steps(landscape, low, high, tol):
        radial += (Cluster(center, width, 0.7),)
    for step in angular_steps(landscape, high):
        angular += graded_clusters(step.place, max(step.width, 0.02), 0.4)
    attractors = [point for point in orbits if point.damping >= 0]
    follow = len(attractors) == 1 and attractors[0].z in sharp
    shear = ridge_shear(landscape.model, attractors[0], high) if follow else NO_SHEAR

    # Heavy tails leave near-steps along the flow, which gain nothing from a high order.
    rough = landscape.model.alpha < 1.3 and min(sharp.values(), default=1) < 0.03
    reach = 3 if rough else 4 if angular else 5
    r = RadialGrid(size=1, low=low, high=high, clusters=radial, reach=reach)
    stretching = 1 + 1.4 * sum(cluster.weight for cluster in angular)
    fineness = min(max((1e-4 / tol) ** (1 / 12), 0.8), 2.0)
    resolution = Resolution.about(2.4 * fineness * r.span, 17 * fineness * stretching)
    return Grid(r, AngularGrid(size=1, clusters=angular), shear).resized(resolution)


def graded_clusters(center: float, width: float, weight: float = 0.55) -> tuple[Cluster, ...]:
    """Angular clusters that spread nodes evenly over each decade of distance from `center`."""
    clusters = []
    width = max(width, 1e-8)
    while width < _WIDEST_CLUSTER:
        clusters.append(Cluster(center, width, weight * width**0.1))
        width *= 3
    return tuple(clusters)


def _core_widths(landscape: Landscape, point: FixedPoint, time: float) -> tuple[float, float]:
    """The smallest features of a peak, in r and in z."""
    if not point.stable:
        return point.r, math.inf
    alpha = landscape.model.alpha
    in_r, in_z = peak_widths(landscape.model, point)
    core = min(alpha**2, alpha**3)  # the core of a stable law shrinks fast as alpha falls
    unsettled = math.exp(-point.damping * time / 2)
    in_r = max(0.7 * core * in_r, unsettled * point.r, 1e-8 * point.r)
    return min(in_r, point.r), max(0.5 * core * in_z, unsettled)
