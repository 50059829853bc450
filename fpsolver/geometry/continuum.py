"""The edge of the continuous spectrum: the minimum over k of Lambda(k), as defined in `tail`."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.operator import angular_blocks
from fpsolver.discretization.states import States
from fpsolver.geometry.fixed_points import steady_headings
from fpsolver.geometry.layout import graded_clusters
from fpsolver.geometry.lengths import PROBE_ANGLES, user_fields
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.tail import FarField
from fpsolver.model.terms import Equation

_FAR = np.array([1.0, 1.37e7, 1e10])  # in extents of the density
_SEARCHED, _LARGEST = 216, 900  # unknowns: for the search over k, and for Lambda at the k found
# Modes right of the tumblers' edge have smooth observables, so a singular peak needs few nodes.
_TRAP_TIMES = 1.5
_DISTANT_WALL = 30  # in extents; modes that feel a wall beyond it lie within 0.1% of the edge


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
        """The edge as this grid sees it, for an equation with no inner state."""
        return _far_field(equation, self.radius, grid, 1).growth(self.slope)

    def settling_time(self, equation: Equation) -> float:
        """The modes right of the edge see the peaks no sharper than they are at this time."""
        return _TRAP_TIMES / equation.pull if equation.pull and self.edge > -math.inf else math.inf


def find_continuum(scales: Scales, extent: float) -> Continuum:
    """Those who never meet a continuous kick, or never move, make a continuum of their own."""
    far, equation = _far_continuum(scales, extent), scales.equation
    r, regimes = extent * np.geomspace(1e-3, 1, 100)[:, None], equation.regimes
    sharp = [i for i, each in enumerate(regimes) if not each.is_blurred or _is_at_rest(each)]
    if not sharp:
        return far
    kicked = [0 if _is_at_rest(e) else np.min(sum(e.rates(r, PROBE_ANGLES))) for e in regimes]
    staying = States.of(equation.inner, 1).generator - np.diag(kicked)
    untumbled = float(np.linalg.eigvals(staying[np.ix_(sharp, sharp)]).real.max())
    if untumbled == 0:
        raise ValueError(
            "noise or diffusion must be > 0 for the spectrum, where tumble_rate falls to 0"
        )
    return replace(far, edge=untumbled, error=0.0) if untumbled > far.edge else far


def _is_at_rest(equation: Equation) -> bool:
    return not (equation.speed or equation.pull or equation.diffusion)


def _far_continuum(scales: Scales, extent: float) -> Continuum:
    """A trap, a wall or steering that grows without bound leaves none: the edge is -infinity."""
    equation = scales.equation
    if not equation.pull and equation.radius > _DISTANT_WALL * extent:
        radii = extent * _FAR
        fields = np.hstack(user_fields(equation, radii[:, None], PROBE_ANGLES, finite=False))
        near, far, farther = fields
        speeds = np.broadcast_to(equation.speed_at(radii, finite=False), 3)
        if not abs(speeds[2] - speeds[1]) < 1e-3 * speeds[1] and math.isinf(equation.radius):
            raise ValueError("v0 must settle to a limit > 0 as r grows, for the spectrum")
        size = np.abs(far).max()
        if size > 1e-6 * scales.rate and np.abs(farther - far).max() <= 1e-3 * size < math.inf:
            return _minimum(scales, radii[-1])
        grows = size > 10 * np.abs(near).max() and not np.abs(farther).max() < 2 * size
        if not grows and math.isinf(equation.radius):
            raise ValueError(
                "steering must be defined for all r, and settle to a limit other than 0, or grow, "
                "as r grows: otherwise the spectrum has no known gap; use evolve instead"
            )
    return replace(_minimum(scales, extent / 2), edge=-math.inf, error=0.0)


def _minimum(scales: Scales, radius: float) -> Continuum:
    # Small noise leaves the eigenfunction singular at each heading that the steering keeps.
    steady = steady_headings(scales.equation, radius, curved=False)
    clusters = tuple(each for z, width, _ in steady for each in graded_clusters(z, 2 * width))
    equation, edge, slope = scales.equation, math.inf, 0.0
    sizes = (64, 96, 144, 216) if clusters else (24, 36, 56, 84, 128)
    for step, size in enumerate(
        (size // 2 if clusters and equation.inner else size) for size in sizes
    ):
        grid = AngularGrid(size=size, clusters=clusters)
        nodes = (4 + 2 * step) // max(len(equation.fluctuations), 1)
        unknowns = States.of(equation.inner, nodes).size * size
        if step > 1 and unknowns > _LARGEST:
            break
        field, previous = _far_field(equation, radius, grid, nodes), edge
        if unknowns <= _SEARCHED or not step:
            scale = np.abs(equation.turning(radius, grid.nodes)).max() / scales.speed
            slope = _best_slope(field, scale or 1 / scales.length)
        edge = field.growth(slope)
        error = abs(edge - previous)
        if error < 1e-7 * abs(edge) or equation.pull or abs(edge) < 1e-9 * scales.rate:
            break
    return Continuum(edge, error, slope, radius, -edge)


def _best_slope(field: FarField, scale: float) -> float:
    from scipy.optimize import minimize_scalar

    best = minimize_scalar(
        lambda x: field.growth(scale * math.exp(x)), bounds=(-9, 3), options={"xatol": 1e-6}
    )
    return float(scale * math.exp(best.x))


def _far_field(equation: Equation, r: float, grid: AngularGrid, nodes: int) -> FarField:
    """nodes: for each continuous inner variable."""
    states, z = States.of(equation.inner, nodes), grid.nodes[None]
    equations = equation.states(states.sizes)
    blocks = [angular_blocks(e, grid, e.turning(r, z), e.rates(r, z))[0] for e in equations]
    outward = [each.outward(r, grid.nodes) for each in equations]
    return FarField.of(states, blocks, outward, [each.diffusion for each in equations])
