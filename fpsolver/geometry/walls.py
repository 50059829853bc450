"""Grids with an absorbing wall.

The mean time is singular where paths graze the wall, at z = +-pi/2, and nearly jumps across the
narrow cones about z = 0 and z = pi whose paths just reach a small disc.
"""

import math
from dataclasses import replace

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import NO_SHEAR
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import graded_clusters, lay_out

# The singularities hold the error to second order, so narrow stencils do as well as wide ones.
_REACH = 3
SMALLEST_RADIUS = 1e-6  # in turning lengths


def ring_grid(
    landscape: Landscape, low: float, high: float, wall: float, bulk: float, gap: float = math.inf
) -> Grid:
    """Polar about the home, with the absorbing wall at r = `wall`, `gap` away from the start."""
    radial, angular = _wall_clusters(landscape, wall, gap, cones=wall == low)
    grid = lay_out(
        landscape,
        high,
        1e-3,
        low=low,
        bulk=bulk,
        radial=radial,
        angular=angular,
        fourier_width=0.1,
        absorbing=wall == high,
    )
    # A shear would move the grazing angles off the faces between nodes.
    grid = replace(grid, r=replace(grid.r, reach=_REACH), shear=NO_SHEAR)
    return grid.resized(Resolution.about(grid.r.size, max(0.6 * grid.z.size, 28)))


def target_grid(landscape: Landscape, distance: float, radius: float, reach: float) -> Grid:
    """Polar about a target at `distance` from the home, out to `reach` beyond the home."""
    radial, angular = _wall_clusters(landscape, radius, math.inf, cones=True)
    # The steering turns abruptly at the home. Unresolved, that makes the error erratic.
    radial += (
        Cluster(distance, 0.7 * min(distance, landscape.length), 1.5),
        Cluster(distance, 0.02 * distance, 0.5),
    )
    r = RadialGrid(size=1, low=radius, high=distance + reach, clusters=radial, reach=_REACH)
    return Grid(r, AngularGrid(size=1, clusters=angular)).resized(
        Resolution.about(1.4 * r.span, 24)
    )


def _wall_clusters(
    landscape: Landscape, radius: float, gap: float, *, cones: bool
) -> tuple[tuple[Cluster, ...], tuple[Cluster, ...]]:
    layer = min(radius, landscape.length, landscape.equation.speed / landscape.noise)
    # Beside the wall the time goes as a small power of the gap, and the cone is half a turn.
    gap = max(gap, 1e-7 * radius)
    radial = (Cluster(radius, min(2e-3 * layer, 0.03 * gap), 0.7), Cluster(0.0, radius, 1.0))
    grazing = min(0.1, max(0.5 * math.sqrt(gap / radius), 1e-3))
    angular = tuple(c for z in (1, -1) for c in graded_clusters(z * math.pi / 2, grazing, 0.3))
    if cones:
        width = min(3 * radius / landscape.length, 0.3)
        angular += graded_clusters(0, width, 0.5) + graded_clusters(math.pi, width, 0.5)
    return radial, angular
