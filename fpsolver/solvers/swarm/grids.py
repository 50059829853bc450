"""The grids on which a swarm is solved.

They must suit a member, whose steering is not known beforehand. So a rough solution on one grid
comes first, and its member places the nodes for the refinement.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from fpsolver.discretization.grid import Grid
from fpsolver.geometry.layout import Domain, Layout, first_grid
from fpsolver.geometry.scales import Scales
from fpsolver.model import Searcher
from fpsolver.numerics.factors.elimination import elimination_bytes
from fpsolver.numerics.refinement import Settings
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.solvers.stationary import prepare
from fpsolver.solvers.swarm.field import Crowd

ITERATION_SHARE = 0.03  # of the tolerance
_FLOOR_SHARE = 1e-3  # the same, for the density at which the field fades on the first grid
_SOLVES = 500  # what all the rounds on one grid cost, with their factorisations
_REMEDY = "raise noise, lower alignment, or use langevin.swarm"


@dataclass(frozen=True)
class Grids:
    """model: a lone searcher."""

    model: Searcher
    sensing_radius: float
    settings: Settings

    @cached_property
    def _alone(self) -> tuple[Scales, Layout]:
        return prepare(self.model, self.settings.tol)

    @property
    def scales(self) -> Scales:
        return self._alone[0]

    @property
    def first(self) -> Grid:
        return self._alone[1].first

    def sketch[Solution](
        self, member: Searcher | None, solve: Callable[[Crowd], Solution]
    ) -> Solution:
        """A solution on the first grid for a member, or else for a lone searcher."""
        scales, layout = self._laid_out(member)
        if (needed := _bytes(layout.first)) > self.settings.memory:
            raise ValueError(
                f"memory is {self.settings.memory / 1e9:.3g} GB, but the first grid needs "
                f"{needed / 1e9:.3g} GB: raise memory, or {_REMEDY}"
            )
        return solve(self._crowd(scales, layout, layout.first))

    def problem[Solution](
        self,
        member: Searcher | None,
        solve: Callable[[Crowd], Solution],
        change: Callable[[Solution, Solution], float],
    ) -> SuccessiveProblem[Solution]:
        scales, layout = self._laid_out(member)
        return SuccessiveProblem(
            layout,
            solve=lambda grid: solve(self._crowd(scales, layout, grid)),
            change=change,
            cost=_bytes,
            work=lambda grid: _SOLVES * elimination_bytes(grid),
            remedy=_REMEDY,
        )

    def _laid_out(self, member: Searcher | None) -> tuple[Scales, Layout]:
        if member is None:
            return self._alone
        scales, layout = prepare(member, self.settings.tol)
        # The tail's estimate neglects the curvature, which a strong field can hold a ring against.
        if 2 * layout.first.r.high < (high := self.first.r.high):
            layout = replace(layout, first=first_grid(scales, Domain(high), self.settings.tol))
        return scales, layout

    def _crowd(self, scales: Scales, layout: Layout, grid: Grid) -> Crowd:
        # The floor sinks as the grids get finer, so their difference includes its effect.
        floor = _FLOOR_SHARE * self.settings.tol * min(layout.first.r.size / grid.r.size, 2) ** 6
        slow_rate, is_open = scales.slowest_rate(grid.r.high), grid.r.high < layout.limit
        return Crowd(self.model, grid, self.sensing_radius, slow_rate, max(floor, 1e-14), is_open)


def _bytes(grid: Grid) -> float:
    """For two sets of factors, of which one may be complex, and for the sums over the discs."""
    return 3 * elimination_bytes(grid) + 1000 * grid.r.size**2
