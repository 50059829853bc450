"""Where the nodes go.

The weights and widths here minimise the cost of a given error, on average over random models. They
affect the speed only: the refinement loop measures the error of whatever grid they give.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from fpsolver.discretization.angular import AngularGrid, wrapped
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import NO_SHEAR
from fpsolver.geometry.fixed_points import FixedPoint, peak_widths, steady_headings
from fpsolver.geometry.ridge import ridge_shear
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.steps import angular_steps, radial_steps

Clusters = tuple[Cluster, ...]

# Fourier modes serve a peak that is wider than this, in radians.
_WIDEST_CLUSTER = 0.55
# Of each cluster about a peak. Near-steps lie away from the peak, and need more of the nodes.
_PEAK_WEIGHT, _ROUGH_PEAK_WEIGHT = 0.55, 0.3
_SHARP_REVERSAL = 1.75  # jumps that damp the first mode less blur a peak enough for any grid
_MODES_FOR_TUMBLES = 1.6  # times the usual number: tumbles damp high modes no more than low ones
# Against a trap, no grazing heading is mirrored into another. The cell at the wall then adds an
# error of its width, and must be this much narrower. So it must where the wall turns searchers.
_STEEP_CELL = 0.05
_NARROWEST_CLUSTER = 1e-8  # round-off in the maps would blur the nodes of a narrower one


@dataclass(frozen=True)
class Layout:
    """A family of grids that starts with `first`.

    An outer end short of `limit` is artificial. It recedes as the grids get finer, so that the
    change from one grid to the next includes the error of cutting the tail.
    """

    first: Grid
    limit: float

    def at(self, resolution: Resolution) -> Grid:
        grid = self.first.resized(resolution)
        if grid.r.high >= self.limit or resolution.radial <= self.first.r.size:
            return grid
        growth = math.sqrt(min(resolution.radial / self.first.r.size, 9))
        return replace(grid, r=replace(grid.r, high=min(grid.r.high * growth, self.limit)))


class Domain(NamedTuple):
    """The radii from `low` to `high`, or to the wall.

    bulk: the radius beyond which the cells grow in proportion to r.
    absorbing: whether the outer end absorbs, so that no wall acts there.
    """

    high: float
    low: float = 0.0
    bulk: float | None = None
    absorbing: bool = False


class Features(NamedTuple):
    """What a question needs resolved.

    radial, angular: its own clusters.
    time: the peaks are taken as they are after this time.
    fourier_width: peaks wider than this in z are left to Fourier modes.
    repelling: whether to resolve repelling orbits too, where left eigenfunctions peak.
    reach: the widest stencil in r that repays its larger factors.
    """

    radial: Clusters = ()
    angular: Clusters = ()
    time: float = math.inf
    fourier_width: float = _WIDEST_CLUSTER
    repelling: bool = False
    reach: int = 5


_OF_THE_MODEL = Features()


def first_grid(
    scales: Scales, domain: Domain, tol: float, features: Features = _OF_THE_MODEL
) -> Grid:
    """A grid for one state that follows the model's peaks, of a size that may meet `tol`."""
    equation, low = scales.equation, domain.low
    high = min(domain.high, equation.radius)
    orbits = scales.orbits(low, high, repelling=features.repelling)
    # The cell at the home, or at a wall, adds an error of its width squared.
    end_cell = min(0.02, 0.5 * math.sqrt(tol)) * scales.length
    bulk = domain.bulk or max(
        0.08 * high, min(0.5 * high, scales.length) * _is_bounded(scales, high)
    )
    at_peaks, widths = _peaks(scales, orbits, features.time)
    radial = (*features.radial, Cluster(0.0, end_cell, 0.5), Cluster(0.0, bulk, 1.0), *at_peaks)
    at_wall = high == equation.radius and not domain.absorbing
    if at_wall:
        at_wall_too, wall_widths = _wall_layer(scales, end_cell)
        radial, widths = radial + at_wall_too, wall_widths | widths
    sharp = {center: width for center, width in widths.items() if width < features.fourier_width}
    angular = features.angular
    # Heavy tails leave near-steps along the flow, which gain nothing from a high order.
    rough = (
        all(kicks.alpha < 1.3 for kicks in equation.kicks) and min(sharp.values(), default=1) < 0.03
    )
    for center, width in sharp.items():
        angular += graded_clusters(center, width, _ROUGH_PEAK_WEIGHT if rough else _PEAK_WEIGHT)
    for center, width in radial_steps(scales, low, high, tol):
        radial += (Cluster(center, width, 0.7),)
    for step in angular_steps(scales, low, high):
        angular += graded_clusters(step.place, max(step.width, 0.02), 0.4)
    angular = with_images(scales, angular, mirrored=at_wall and equation.wall.mirrors)
    attractors = [point for point in orbits if point.damping >= 0]
    # A shear would mix r and z in the diffusion, and spoil the pairs of headings at a wall.
    # Inner states each have a ridge of their own.
    upright = equation.diffusion or equation.radius < 3 * high or equation.inner
    follow = len(attractors) == 1 and attractors[0].z in sharp and not upright
    shear = ridge_shear(equation, attractors[0], high) if follow else NO_SHEAR

    reach = min(3 if rough else 4 if angular and not equation.diffusion else 5, features.reach)
    r = RadialGrid(size=1, low=low, high=high, clusters=radial, reach=reach)
    stretching = 1 + 1.4 * sum(cluster.weight for cluster in angular)
    if any(kicks.is_discrete for kicks in equation.kicks) and not angular:
        stretching = _MODES_FOR_TUMBLES
    fineness = min(max((1e-4 / tol) ** (1 / 12), 0.8), 2.0)
    resolution = Resolution.about(2.4 * fineness * r.span, 17 * fineness * stretching)
    return Grid(r, AngularGrid(size=1, clusters=angular), shear).resized(resolution)


def graded_clusters(center: float, width: float, weight: float = _PEAK_WEIGHT) -> Clusters:
    """Angular clusters that spread nodes evenly over each decade of distance from `center`."""
    clusters = []
    width = max(width, _NARROWEST_CLUSTER)
    while width < _WIDEST_CLUSTER:
        clusters.append(Cluster(center, width, weight * width**0.1))
        width *= 3
    return tuple(clusters)


def _is_bounded(scales: Scales, high: float) -> bool:
    """Whether the density ends at a wall or a trap's edge, and not in a long tail."""
    return high >= min(scales.equation.radius, scales.equation.farthest or math.inf)


def _peaks(
    scales: Scales, orbits: list[FixedPoint], time: float
) -> tuple[Clusters, dict[float, float]]:
    """The radial clusters of the orbits, and the narrowest width at each of their headings."""
    radial: Clusters = ()
    widths: dict[float, float] = {}
    for point in orbits:
        in_r, in_z = _core_widths(scales, replace(point, damping=abs(point.damping)), time)
        share = 1 / sum(math.isclose(other.r, point.r, rel_tol=1e-6) for other in orbits)
        radial += (Cluster(point.r, in_r, 1.5 * share),)
        radial += (Cluster(point.r, max(in_r, 0.2 * point.r), 0.5 * share),)
        widths[point.z] = min(in_z, widths.get(point.z, math.inf))
    return radial, widths


def _core_widths(scales: Scales, point: FixedPoint, time: float) -> tuple[float, float]:
    """The smallest features of a peak, in r and in z."""
    if not point.stable:
        return point.r, math.inf
    in_r, in_z = peak_widths(scales.equation, point)
    unsettled = math.exp(-point.damping * time / 2)
    in_r = max(0.7 * in_r, unsettled * point.r, _NARROWEST_CLUSTER * point.r)
    return min(in_r, point.r), max(0.5 * in_z, unsettled)


def _wall_layer(scales: Scales, end_cell: float) -> tuple[Clusters, dict[float, float]]:
    """As `_peaks`, for the layer at the wall."""
    equation = scales.equation
    radius, layer = equation.radius, equation.diffusion / scales.speed
    if equation.wall.mirrors or not layer or not equation.speed:
        is_steep = equation.pull or equation.turns
        return (Cluster(radius, end_cell * (_STEEP_CELL if is_steep else 1), 0.5),), {}
    # Searchers pile up in the layer, at the headings that they keep there, and leave it grazing.
    kept = {z: width for z, width, attracts in steady_headings(equation, radius) if attracts}
    widths = {z: width for z, width in kept.items() if equation.outward(radius, z) > 0}
    grazing = 2 * (layer * max(scales.noise, scales.rate) / scales.speed) ** (1 / 3)
    level = float(equation.level_heading(radius))
    widths |= {side * level: grazing for side in (1, -1)}
    return (Cluster(radius, min(end_cell, 0.1 * layer), 0.8),), widths


def with_images(
    scales: Scales, angular: Clusters, *, mirrored: bool, even: bool = False
) -> Clusters:
    """Reversals copy each peak to z + pi, a mirror to pi - z, and an even density to -z."""
    angular = _joined(angular, lambda z: -z) if even else angular
    if any(kicks.damping(1) > _SHARP_REVERSAL for kicks in scales.equation.kicks):
        angular = _joined(angular, lambda z: z + math.pi)
    return _joined(angular, lambda z: math.pi - z) if mirrored else angular


def _joined(clusters: Clusters, image: Callable[[float], float]) -> Clusters:
    def is_new(new: Cluster) -> bool:
        twins = (old for old in clusters if old[1:] == new[1:])
        return all(abs(wrapped(old.center - new.center)) > 1e-12 for old in twins)

    images = (each._replace(center=image(each.center)) for each in clusters)
    return (*clusters, *filter(is_new, images))
