"""The standard deviation of a search time, from its mean square on successive grids."""

import math
from typing import NamedTuple

from fpsolver.discretization.grid import Grid

_LEAST_VARIANCE = 1e-4  # that of a start from the largest distance allowed
_FINEST_SPREAD = 1e-3  # nobody needs a standard deviation to more digits


class Spread(NamedTuple):
    """The variance over the squared mean, with its error. It hardly depends on the grid."""

    variance: float = 1.0
    variance_error: float = math.inf
    grid: Grid | None = None

    @property
    def ratio(self) -> float:
        """std / mean."""
        return math.sqrt(max(self.variance, 0))

    @property
    def error(self) -> float:
        """That of `ratio`. A variance that came out negative is wrong by at least so much."""
        lowest = math.sqrt(max(self.variance - self.variance_error, 0))
        highest = math.sqrt(abs(self.variance) + self.variance_error)
        return max(highest - self.ratio, self.ratio - lowest)

    @property
    def smallness(self) -> float:
        """The factor by which T2 must be more precise than T, since T^2 is taken from it."""
        return min(max(2 * abs(self.variance), _LEAST_VARIANCE), 1.0)

    def settled(self, tol: float, grid: Grid) -> bool:
        alike = self.grid is not None and self.grid.states == grid.states
        return alike and self.error < max(tol, _FINEST_SPREAD) * self.ratio

    def refined(self, square: float, defect: float, mean_defect: float, grid: Grid) -> Spread:
        """square: T2 / T^2 on this `grid`. The defects are what the solves left in T2 and T."""
        finer = self.grid is not None and grid.r.size > self.grid.r.size
        change = abs(square - 1 - self.variance) if finer else math.inf
        error = 2 * change + defect * abs(square) + 2 * mean_defect * abs(square - 1)
        return Spread(float(square - 1), float(error), grid)
