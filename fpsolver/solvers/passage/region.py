"""The region between absorbing circles about the home: its grids, and its fastest flight."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import at_nodes, fokker_planck
from fpsolver.geometry.grazing import grazing_error
from fpsolver.geometry.layout import Clusters, Domain, Layout
from fpsolver.geometry.lengths import in_range
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.walls import SMALLEST_RADIUS, diffusivity, ring_grid
from fpsolver.model import Model
from fpsolver.model.terms import Equation
from fpsolver.solvers.passage.mean_time import open_scales, random_scales, simulator_hint
from fpsolver.solvers.passage.start import Start
from langevin import checks

# A table of the steering may end this share of the density's extent beyond the start. So few
# searchers get there that it does not matter what they meet.
_LEAST_EXTENT = 0.7
_GAP_WEIGHT, _MOST_GAP_WEIGHT = 0.7, 20.0  # for each length in the gap to the goal
_SLOWEST = 1e-6  # a speed that vanishes somewhere counts as this share of the usual one


@dataclass(frozen=True)
class Region:
    """inner, outer: the radii of the absorbing circles. 0 and infinity stand for none.

    start, farthest: the typical and the largest radius at which the searchers start.
    extent: how far they spread beyond that, where no outer circle stops them.
    """

    scales: Scales
    start: float
    farthest: float
    inner: float = 0.0
    outer: float = math.inf
    extent: float = 0.0

    @classmethod
    def outside(cls, model: Model, start: Start, radius: float, tol: float) -> Region:
        """All that lies beyond `radius`, for a return."""
        farthest = max(start.farthest, radius)
        scales, extent = open_scales(model, "return", farthest, start.restart_rate, tol)
        scales.require_length("start", start.radius)
        scales.require_length("radius", radius, least=SMALLEST_RADIUS)
        scales.require_smooth_wall(math.inf, simulator_hint("return"))
        return cls(scales, max(start.radius, radius), farthest, inner=radius, extent=extent)

    @classmethod
    def inside(cls, model: Model, start: Start, outer: float, inner: float = 0.0) -> Region:
        """The disc of radius `outer`, for an exit, or the ring that `inner` leaves of it."""
        name, question = ("outer", "escape") if inner else ("radius", "exit")
        if checks.reaches(outer, edge := model.equation.edge):
            raise ValueError(
                f"{name} must be below v0 / trap = {edge:g}, which a trapped searcher without "
                f"diffusion never reaches, got {outer:g}"
            )
        scales = random_scales(model, question, in_range(name, outer), start.restart_rate)
        scales.require_length(name, outer)
        if inner:
            scales.require_length("inner", inner, least=SMALLEST_RADIUS)
        return cls(scales, min(max(start.radius, inner), outer), outer, inner, outer)

    @property
    def equation(self) -> Equation:
        return self.scales.equation

    @property
    def goal(self) -> float:
        return self.inner or self.outer

    @property
    def side(self) -> int:
        """The sign of r - goal in the region."""
        return 1 if self.inner else -1

    @property
    def boundary(self) -> float:
        """The outer circle or the wall, if there is one."""
        return min(self.outer, self.equation.radius)

    @cached_property
    def high(self) -> float:
        """Where the first grid ends."""
        if self.outer < math.inf:
            return self.outer
        high, limit = self.start + self.farthest + self.extent, self.scales.limit
        if limit >= self.farthest + _LEAST_EXTENT * self.extent:
            high = min(high, limit)
        return min(high, self.boundary)

    def layout(self, radial: Clusters = ()) -> Layout:
        """The grids, with these further clusters in r."""
        closed = self.outer < math.inf
        bulk = 0.3 * self.outer if closed else 0.1 * self.extent + 0.3 * self.start
        if self.scales.restart_rate:  # few attempts cross the gap, and they must be resolved
            gap = abs(self.start - self.goal)
            weight = min(_GAP_WEIGHT * gap / self.scales.length, _MOST_GAP_WEIGHT)
            radial += (Cluster((self.start + self.goal) / 2, gap / 2, weight),) * (weight > 1)
        domain = Domain(self.high, self.inner, bulk, absorbing=closed)
        first = ring_grid(self.scales, self.start, domain, radial)
        return Layout(first, self.outer if closed else self.scales.limit)

    def operator(self, grid: Grid) -> BlockOperator:
        inner, outer = self.inner > 0, self.outer < math.inf
        return fokker_planck(self.scales.model, grid, absorb_inner=inner, absorb_outer=outer)

    def grazing_error(self, grid: Grid) -> float:
        circles = (radius for radius in (self.inner, self.outer) if 0 < radius < math.inf)
        levels = map(self.equation.level_heading, circles)
        return sum(grazing_error(grid.z, float(level)) for level in levels)

    def fastest_flight(self, r: Floats) -> Floats:
        """The least time from r to the goal. With diffusion it is 0."""
        return self._flight_times(np.maximum(self.side * (r - self.goal), 0) / self.high)

    def delay_rate(self, grid: Grid) -> Floats:
        """How fast a searcher at each node falls behind the fastest flight."""
        outward = at_nodes(self.equation, grid, lambda equation, r, z: equation.outward(r, z))
        return 1 + self.side * outward * self._slowness(grid.r.nodes[:, None])

    def _slowness(self, r: Floats) -> Floats:
        """One over the fastest velocity towards the goal, in any state."""
        if diffusivity(self.equation):
            return 0 * r
        best, r = math.pi if self.inner else 0.0, r.clip(_SLOWEST * self.goal, self.high)
        velocities = [-self.side * each.outward(r, best) for each in self.equation.regimes]
        return 1 / np.max(velocities, axis=0).clip(_SLOWEST * self.scales.speed)

    @cached_property
    def _flight_times(self) -> Callable[[Floats], Floats]:
        """A function of the gap to the goal, in units of `high`."""
        gaps = np.append(0, np.geomspace(1e-7, 1 - self.inner / self.high, 400))
        slowness = self.high * self._slowness(self.goal + self.side * self.high * gaps)
        spline = CubicSpline(gaps, slowness).antiderivative()
        return lambda gap: (
            spline(np.minimum(gap, gaps[-1])) + slowness[-1] * np.maximum(gap - gaps[-1], 0)
        )
