"""The edge of the continuous spectrum: the minimum over k of Lambda(k), as defined in `tail`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.operator import angular_blocks
from fpsolver.geometry.fixed_points import steady_headings
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import graded_clusters
from fpsolver.geometry.scales import PROBE_ANGLES, user_fields
from fpsolver.model.terms import Equation, Tumbles

_FAR = np.array([1.0, 1.37e7, 1e10])  # in reaches of the density
_DISTANT_WALL = 30  # in reaches; modes that feel a wall beyond it lie within 0.1% of the edge


@dataclass(frozen=True)
class Continuum:
    """The edge with its error, and the k of the weight exp(k r) that tames the operator.

    radius: where the equation stands for its far limit.
    decay: the rate at which the density there forgets its shape.
    """

    edge: float
    error: float
    slope: float
    radius: float
    decay: float

    @property
    def is_far(self) -> bool:
        """Whether the edge is that of the far field, towards which long-reaching modes crowd."""
        return self.edge == -self.decay

    def edge_on(self, equation: Equation, grid: AngularGrid) -> float:
        """The edge as this grid sees it."""
        return _top_eigenvalue(equation, self.radius, grid)(self.slope)


def find_continuum(landscape: Landscape, reach: float) -> Continuum:
    """Where tumbles are the only kicks, those who never tumble make a continuum of their own."""
    far, equation = _far_continuum(landscape, reach), landscape.equation
    if not all(isinstance(kicks, Tumbles) for kicks in equation.kicks):
        return far
    r = reach * np.geomspace(1e-3, 1, 100)[:, None]
    untumbled = -float(np.min(sum(equation.rates(r, PROBE_ANGLES))))
    if untumbled == 0:
        raise ValueError(
            "noise or diffusion must be > 0 for the spectrum, where tumble_rate falls to 0"
        )
    return replace(far, edge=untumbled, error=0.0) if untumbled > far.edge else far


def _far_continuum(landscape: Landscape, reach: float) -> Continuum:
    """A trap, a wall or steering that grows without bound leaves none: the edge is -infinity."""
    equation = landscape.equation
    if not equation.pull and equation.wall.radius > _DISTANT_WALL * reach:
        radii = reach * _FAR
        fields = np.hstack(user_fields(equation, radii[:, None], PROBE_ANGLES, finite=False))
        near, far, farther = fields
        size = np.abs(far).max()
        if size > 1e-6 * landscape.rate and np.abs(farther - far).max() <= 1e-3 * size < math.inf:
            return _minimum(landscape, radii[-1])
        grows = size > 10 * np.abs(near).max() and not np.abs(farther).max() < 2 * size
        if not grows and math.isinf(equation.wall.radius):
            raise ValueError(
                "steering must be defined for all r, and settle to a limit other than 0, or grow, "
                "as r grows: otherwise the spectrum has no known gap; use evolve instead"
            )
    return replace(_minimum(landscape, reach / 2), edge=-math.inf, error=0.0)


def _minimum(landscape: Landscape, radius: float) -> Continuum:
    # Small noise leaves the eigenfunction singular at each heading that the steering keeps.
    steady = steady_headings(landscape.equation, radius, curved=False)
    clusters = tuple(each for z, width, _ in steady for each in graded_clusters(z, 2 * width))
    previous = math.inf
    for size in (64, 96, 144, 216) if clusters else (24, 36, 56, 84, 128):
        edge, slope = _minimum_on(landscape, radius, AngularGrid(size=size, clusters=clusters))
        error, previous = abs(edge - previous), edge
        if error < 1e-7 * abs(edge) or landscape.equation.pull or abs(edge) < 1e-9 * landscape.rate:
            break
    return Continuum(edge, error, slope, radius, -edge)


def _minimum_on(landscape: Landscape, radius: float, grid: AngularGrid) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    equation = landscape.equation
    top = _top_eigenvalue(equation, radius, grid)
    scale = np.abs(equation.turning(radius, grid.nodes)).max() / equation.speed
    scale = scale or 1 / landscape.length
    best = minimize_scalar(
        lambda x: top(scale * math.exp(x)), bounds=(-9, 3), options={"xatol": 1e-6}
    )
    return float(best.fun), float(scale * math.exp(best.x))


def _top_eigenvalue(equation: Equation, r: float, grid: AngularGrid) -> Callable[[float], float]:
    """Lambda as a function of k."""
    z = grid.nodes[None]
    (block,) = angular_blocks(equation, grid, equation.turning(r, z), equation.rates(r, z))
    outward = np.diag(equation.outward(r, grid.nodes))
    return lambda k: np.linalg.eigvals(block + k * outward).real.max() + equation.diffusion * k**2
