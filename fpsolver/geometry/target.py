"""The grid of a search: polar coordinates about the target, whose edge is an absorbing wall."""

import math
from typing import NamedTuple

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.radial import RadialGrid
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.walls import wall_clusters


class _Proportions(NamedTuple):
    """radial: nodes for each unit of the stretched axis. rays: for each node in z."""

    radial: float
    angular: int
    rays: float


# These balance the errors of the three axes. At small noise and a near target, that of z is the
# largest by far.
_USUAL, _AT_SMALL_NOISE = _Proportions(1.4, 24, 0.42), _Proportions(1.15, 32, 0.27)
_SMALL_NOISE = 0.15  # in turning rates
_NEAR = 1.6  # turning lengths; a farther target needs more rays in proportion
# The singularities hold the error to second order, so narrow stencils do as well as wide ones.
_REACH = 3


def target_grid(scales: Scales, distance: float, radius: float, extent: float) -> Grid:
    """The first grid about a target at `distance` from the home, out to `extent` beyond that."""
    radial, angular = wall_clusters(scales, radius, math.inf, cones=True)
    # The steering turns abruptly at the home. Unresolved, that makes the error erratic.
    radial += (
        Cluster(distance, 0.7 * min(distance, scales.length), 1.5),
        Cluster(distance, 0.02 * distance, 0.5),
    )
    r = RadialGrid(size=1, low=radius, high=distance + extent, clusters=radial, reach=_REACH)
    sizes = _proportions(scales, distance)
    first = Resolution.about(sizes.radial * r.span, sizes.angular)
    return (
        Grid(r, AngularGrid(size=1, clusters=angular)).resized(first).with_states(scales.equation)
    )


def ray_count(scales: Scales, distance: float, grid: Grid) -> int:
    """The nodes around the target. An odd number puts the home between two of them."""
    rays = _proportions(scales, distance).rays * grid.z.size * max(distance / scales.length, _NEAR)
    return 2 * round(rays / 2) + 1


def _proportions(scales: Scales, distance: float) -> _Proportions:
    near = distance <= _NEAR * scales.length
    return _AT_SMALL_NOISE if near and scales.noise < _SMALL_NOISE * scales.rate else _USUAL
