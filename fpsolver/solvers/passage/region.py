"""The region between absorbing circles about the home, with a searcher that starts in it."""

import math
from dataclasses import dataclass
from functools import cached_property

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import fokker_planck
from fpsolver.geometry.grazing import grazing_error
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import Clusters, Layout
from fpsolver.geometry.scales import in_range, natural_length
from fpsolver.geometry.walls import SMALLEST_RADIUS, ring_grid
from fpsolver.model import Model
from fpsolver.solvers.passage.mean_time import confined, round_off, simulator_hint

# A table of the steering may end this share of the density's reach beyond the start. So few
# searchers get there that it does not matter what they meet.
_LEAST_REACH = 0.7


@dataclass(frozen=True)
class Region:
    """The searcher starts at r = `start`, with z = `heading`, or with a uniform z if that is None.

    inner, outer: the radii of the absorbing circles. 0 and infinity stand for none.
    reach: how far the searchers spread, where no outer circle stops them.
    """

    landscape: Landscape
    start: float
    heading: float | None
    inner: float = 0.0
    outer: float = math.inf
    reach: float = 0.0

    @classmethod
    def outside(
        cls, model: Model, start: float, heading: float | None, radius: float, tol: float
    ) -> "Region":
        """All that lies beyond `radius`, for a return."""
        landscape, reach = confined(model, "return", tol)
        landscape.require_length("start", start)
        landscape.require_length("radius", radius, least=SMALLEST_RADIUS)
        landscape.require_smooth_wall(math.inf, simulator_hint("return"))
        return cls(landscape, start, heading, inner=radius, reach=reach)

    @classmethod
    def inside(
        cls, model: Model, start: float, heading: float | None, outer: float, inner: float = 0.0
    ) -> "Region":
        """The disc of radius `outer`, for an exit, or the ring that `inner` leaves of it."""
        name, question = ("outer", "escape") if inner else ("radius", "exit")
        equation = model.equation
        if checks.reaches(outer, equation.edge):
            raise ValueError(
                f"{name} must be below v0 / trap = {equation.farthest:g}, which a trapped searcher "
                f"without diffusion never reaches, got {outer:g}"
            )
        landscape = Landscape(model, min(natural_length(model) or math.inf, in_range(name, outer)))
        landscape.require_length(name, outer)
        if inner:
            landscape.require_length("inner", inner, least=SMALLEST_RADIUS)
        landscape.require_noise(f": {simulator_hint(question)}")
        return cls(landscape, start, heading, inner, outer)

    @cached_property
    def high(self) -> float:
        """Where the first grid ends."""
        if self.outer < math.inf:
            return self.outer
        high, limit = 2 * self.start + self.reach, self.landscape.limit
        if limit >= self.start + _LEAST_REACH * self.reach:
            high = min(high, limit)
        return min(high, self.landscape.equation.wall.radius)

    def layout(self, radial: Clusters = (), angular: Clusters = ()) -> Layout:
        """The grids, with these further clusters in r and in z."""
        closed = self.outer < math.inf
        bulk = 0.3 * self.outer if closed else 0.1 * self.reach + 0.3 * self.start
        first = ring_grid(
            self.landscape,
            self.start,
            self.inner,
            self.high,
            bulk,
            absorb_outer=closed,
            radial=radial,
            angular=angular,
        )
        return Layout(first, self.outer if closed else self.landscape.limit)

    def operator(self, grid: Grid) -> BlockOperator:
        inner, outer = self.inner > 0, self.outer < math.inf
        return fokker_planck(self.landscape.model, grid, absorb_inner=inner, absorb_outer=outer)

    def defect(self, grid: Grid, times: Floats) -> float:
        """The relative error that finer grids would not reveal, given this one's mean times."""
        circles = (radius for radius in (self.inner, self.outer) if 0 < radius < math.inf)
        levels = map(self.landscape.equation.level_heading, circles)
        erratic = sum(grazing_error(grid.z, float(level)) for level in levels)
        return erratic + round_off(self.landscape, times)


def checked_heading(heading: object) -> float | None:
    return None if heading is None else checks.angle("heading", heading)
