"""Refinement for numbers that converge at second order, with Richardson's extrapolation."""

import math
from dataclasses import dataclass, field, replace
from functools import cache
from typing import ClassVar, Self

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.numerics.budget import GROWTH, Budget
from fpsolver.numerics.refinement import Problem, Refined, Settings

_FAR_SHORT = 10  # times the tolerance, which at second order takes most of the usual budget
_RESHAPING = GROWTH**2
_LOPSIDED = _RESHAPING**2  # the ratio of the errors from z and from r beyond which that pays


@dataclass(frozen=True, eq=False)
class Numbers:
    """Positive numbers, of which the first is the answer.

    defect: the relative error that the solve left in all of them.
    errors: their absolute errors, once extrapolated.
    """

    values: Floats
    resolution: tuple[int, ...]
    defect: float
    errors: Floats | float = 0.0


def richardson(grids: list[Grid], solutions: list[Numbers]) -> Floats:
    """One row of extrapolated values for each two successive grids."""
    cells = np.array([math.prod(grid.resolution) for grid in grids])  # proportional to 1 / h^2
    values = np.array([solution.values for solution in solutions])
    return values[1:] + np.diff(values, axis=0) / (cells[1:] / cells[:-1] - 1)[:, None]


@dataclass(frozen=True)
class ExtrapolatedProblem(Problem[Numbers]):
    """Three grids give two extrapolated values, so that no chance agreement of two is trusted.

    correction_share: the share of the extrapolation's own correction that counts as error.
    """

    correction_share: float = field(default=0.5, kw_only=True)
    levels: ClassVar[int] = 3

    def distance(self, first: Numbers, second: Numbers) -> float:
        return float(abs(first.values[0] / second.values[0] - 1))

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        earlier, extrapolated = richardson(grids, solutions)
        # These weights cover the error that is left even if the order is only 1.
        correction = np.abs(extrapolated - solutions[-1].values)
        errors = 2 * np.abs(extrapolated - earlier) + self.correction_share * correction
        # So does this bound, which is the smaller where the values have all but stopped moving.
        steps = np.abs(np.diff([solution.values for solution in solutions], axis=0))
        errors = np.minimum(errors, 2.5 * np.maximum(steps[1], steps[0] / 1.5))
        errors += solutions[-1].defect * np.abs(extrapolated)
        usable = extrapolated[0] > 0 and np.isfinite(errors).all()
        best = replace(solutions[-1], values=extrapolated, errors=errors)
        return Refined(
            solutions[-2], best, 1.0, errors[0] / extrapolated[0] if usable else math.inf
        )

    def aim(self, grids: list[Grid], solutions: list[Numbers]) -> tuple[float, float]:
        return 1.0, 1.0

    def balanced(self, settings: Settings) -> Self:
        """With more nodes in z and fewer in r, if the first grids fall far short because of z.

        Extrapolation needs grids of one shape, so the shape cannot change on the way.
        """
        if settings.resolution or self.layout.first.states.refinable:
            return self
        problem = replace(self, solve=cache(self.solve))  # the refinement begins with these grids
        budget = Budget(self.layout, self.cost, settings.memory, self.work)
        grids = budget.start(self.levels, None, self.remedy)
        solutions = [problem.solve(grid) for grid in grids]
        if not _FAR_SHORT * settings.tol < self.estimate(grids, solutions).error < math.inf:
            return problem
        finer_in_r = self.solve(grids[-1].resized((grids[-1].r.size, grids[0].z.size)))
        by_r, by_z = (self.distance(solutions[end], finer_in_r) for end in (0, -1))
        if by_z < _LOPSIDED * by_r or budget.share(grids[-1]) * _RESHAPING > 1:
            return problem
        radial, angular = self.layout.first.resolution
        first = self.layout.first.resized(
            Resolution.about(radial / _RESHAPING, angular * _RESHAPING)
        )
        # Nodes in z then pass over sharp edges, so the values swing and may agree by chance.
        return replace(problem, layout=replace(self.layout, first=first), steepest_fall=_LOPSIDED)
