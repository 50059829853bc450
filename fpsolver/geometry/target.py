"""The grid of a search: polar coordinates about the target, whose edge is an absorbing wall."""

import math

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.radial import RadialGrid
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import graded_clusters

# The singularities hold the error to second order, so narrow stencils do as well as wide ones.
_REACH = 3
_RADIAL, _ANGULAR, _RAYS = 1.4, 24, 0.21


def target_grid(landscape: Landscape, distance: float, radius: float, reach: float) -> Grid:
    """The first grid about a target at `distance` from the home, out to `reach` beyond the home.

    The mean time is singular where paths graze the target, at z = +-pi/2, and nearly jumps across
    the narrow cones about z = 0 and z = pi whose paths just reach it.
    """
    layer = min(radius, landscape.length, landscape.equation.speed / landscape.noise)
    radial = (
        Cluster(radius, 2e-3 * layer, 0.7),
        Cluster(0.0, radius, 1.0),
        # The steering turns abruptly at the home. Unresolved, that makes the error erratic.
        Cluster(distance, 0.7 * min(distance, landscape.length), 1.5),
        Cluster(distance, 0.02 * distance, 0.5),
    )
    cone = min(3 * radius / landscape.length, 0.3)
    angular = (
        *graded_clusters(math.pi / 2, 0.1, 0.3),
        *graded_clusters(-math.pi / 2, 0.1, 0.3),
        *graded_clusters(0, cone, 0.5),
        *graded_clusters(math.pi, cone, 0.5),
    )
    r = RadialGrid(size=1, low=radius, high=distance + reach, clusters=radial, reach=_REACH)
    return Grid(r, AngularGrid(size=1, clusters=angular)).resized(
        Resolution.about(_RADIAL * r.span, _ANGULAR)
    )


def ray_count(landscape: Landscape, distance: float, grid: Grid) -> int:
    """The nodes around the target. An odd number puts the home between two of them."""
    return 2 * round(_RAYS * grid.z.size * max(distance / landscape.length, 1.6)) + 1
