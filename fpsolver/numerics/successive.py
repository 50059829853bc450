"""Refinement for solutions that converge fast: the change between two grids bounds the error."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from fpsolver.discretization.grid import Grid
from fpsolver.numerics.budget import GROWTH
from fpsolver.numerics.refinement import Problem, Refined


@dataclass(frozen=True)
class SuccessiveProblem[Solution](Problem[Solution]):
    """change: the distance from a coarse solution to a fine one, in the units of the tolerance.

    plain_change: the same without any floor that the fine one's own faults set, if that differs.
    """

    change: Callable[[Solution, Solution], float]
    plain_change: Callable[[Solution, Solution], float] | None = field(default=None, kw_only=True)
    levels: ClassVar[int] = 2

    def distance(self, first: Solution, second: Solution) -> float:
        return (self.plain_change or self.change)(first, second)

    def estimate(self, grids: list[Grid], solutions: list[Solution]) -> Refined[Solution]:
        (old, new), (coarse, fine) = grids, solutions
        safety = _safety(max(new.r.size / old.r.size, new.z.size / old.z.size))
        error = safety * self.change(coarse, fine)
        return Refined(coarse, fine, safety, math.inf if math.isnan(error) else error)

    def aim(self, grids: list[Grid], solutions: list[Solution]) -> tuple[float, float]:
        """One cheap solve tells whether r or z made the last change."""
        (old, new), (coarse, fine) = grids, solutions
        between = self.solve(new.resized((new.r.size, old.z.size)))
        by_r = _safety(new.r.size / old.r.size) * self.change(coarse, between)
        by_z = _safety(new.z.size / old.z.size) * self.change(between, fine)
        if by_z < 0.1 * by_r < math.inf:
            return 1.5, 0.3
        if by_r < 0.1 * by_z < math.inf:
            return 0.3, 1.0
        return (0.65, 1.0) if by_r < by_z else (1.0, 0.8)


def _safety(growth: float) -> float:
    """Errors that fall at least as fast as h^2 stay within 1.5 times this multiple of a change."""
    return max(1.0, (GROWTH**2 - 1) / (max(growth, 1.01) ** 2 - 1))
