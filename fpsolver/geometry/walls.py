"""Grids about the home that end at absorbing circles.

What a searcher can expect is singular where its path grazes such a circle, and nearly jumps across
the narrow cones about z = 0 and z = pi whose paths just reach a small disc.
"""

import math
from dataclasses import replace

from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.shear import NO_SHEAR
from fpsolver.geometry.grazing import aligned
from fpsolver.geometry.layout import (
    Clusters,
    Domain,
    Features,
    first_grid,
    graded_clusters,
    with_images,
)
from fpsolver.geometry.scales import Scales
from fpsolver.model.terms import Equation

SMALLEST_RADIUS = 1e-6  # in turning lengths
# The singularities hold the error to second order, so narrow stencils do as well as wide ones.
_REACH = 3
_LAYOUT_TOL = 1e-3  # a first grid for the default tolerance serves the others too
_ANGULAR_SHARE, _FEWEST_ANGLES = 0.6, 28  # expectations are smoother in z than a density is
_FOURIER_WIDTH = 0.1  # for the same reason, wider peaks need no nodes of their own
# The finest scale at a circle, as a share of the free path and of the gap to the start.
_PATH_SHARE, _GAP_SHARE = 2e-3, 0.03
_LAYER_SHARE = 0.3  # the same, for the layer of width diffusion / speed
_SMALLEST_GAP = 1e-7  # in radii; round-off would blur finer cells
_GRAZING_WIDTHS = (1e-3, 0.1)  # the least and the most, in radians
_TILTED_WIDTH = 0.03
_WIDEST_CONE = 0.3
_LONGEST_CONE = 10  # in free paths


def diffusivity(equation: Equation) -> float:
    """The largest in any state. With it, any place can be reached at once."""
    return max(each.diffusion for each in equation.regimes)


def ring_grid(scales: Scales, start: float, domain: Domain, radial: Clusters) -> Grid:
    """The first grid for a `domain` whose inner end absorbs, unless it is the home."""
    equation, inner, angular = scales.equation, domain.low, Clusters()
    circles = [inner] * (inner > 0) + [domain.high] * domain.absorbing
    # A trap tilts the grazing headings. Those of one circle can still be put on faces, unless a
    # mirror or reversals need a symmetric grid. The others get finer nodes instead.
    mirrored = equation.mirrors_at(domain.high) and not domain.absorbing
    symmetric = len(with_images(scales, (Cluster(1, 1, 1),), mirrored=mirrored)) > 1
    for radius in circles:
        tilted = equation.level_heading(radius) < math.pi / 2 and (
            symmetric or radius != circles[0]
        )
        gap = abs(start - radius)
        in_r, in_z = wall_clusters(scales, radius, gap, cones=radius == inner, tilted=bool(tilted))
        radial, angular = radial + in_r, angular + tuple(c for c in in_z if c not in angular)
    features = Features(radial, angular, fourier_width=_FOURIER_WIDTH)
    grid = first_grid(scales, domain, _LAYOUT_TOL, features)
    # A shear would move the grazing angles off the faces between nodes.
    grid = replace(grid, r=replace(grid.r, reach=_REACH), shear=NO_SHEAR)
    if not symmetric and (level := float(equation.level_heading(circles[0]))):
        grid = replace(grid, z=aligned(grid.z, level))
    angles = max(_ANGULAR_SHARE * grid.z.size, _FEWEST_ANGLES)
    return grid.resized(Resolution.about(grid.r.size, angles)).with_states(equation)


def wall_clusters(
    scales: Scales, radius: float, gap: float, *, cones: bool, tilted: bool = False
) -> tuple[Clusters, Clusters]:
    """The clusters in r and in z for an absorbing circle that is `gap` away from the start.

    cones: whether the circle is met from outside.
    tilted: whether the grazing headings will lie off the faces between nodes.
    """
    equation = scales.equation
    path = min(radius, scales.length, scales.speed / scales.noise)
    # Beside the wall the time goes as a small power of the gap, and the cone is half a turn.
    gap = max(gap, _SMALLEST_GAP * radius)
    finest = min(_PATH_SHARE * path, _GAP_SHARE * gap)
    if layer := diffusivity(equation) / scales.speed:
        finest = min(finest, max(_LAYER_SHARE * layer, _SMALLEST_GAP * radius))
    radial = (Cluster(radius, finest, 0.7), Cluster(0.0, radius, 1.0))
    narrowest, widest = _GRAZING_WIDTHS
    grazing = min(
        _TILTED_WIDTH if tilted else widest, max(0.5 * math.sqrt(gap / radius), narrowest)
    )
    level = float(equation.level_heading(radius))
    angular = tuple(c for side in (1, -1) for c in graded_clusters(side * level, grazing, 0.3))
    if cones:
        far = min(scales.length, _LONGEST_CONE * scales.speed / scales.noise)
        width = min(3 * radius / far, _WIDEST_CONE)
        angular += graded_clusters(0, width, 0.5) + graded_clusters(math.pi, width, 0.5)
    return radial, angular
