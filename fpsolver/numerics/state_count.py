"""How many states a continuous inner variable needs, and the error of leaving out the rest.

Each state makes a solve far dearer, and that error changes little from one grid to the next. So it
is measured on a coarser grid than the one that it is for, and the finer keeps the fewer states.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from fpsolver.discretization.grid import Grid
from fpsolver.discretization.states import States
from fpsolver.numerics.budget import Budget

STATE_SHARE = 0.5  # of the tolerance
_MOST = 20  # with many more, the rarest states' shares are lost in single precision
_SAFETY = 1.5  # covers the later changes within a factor of 3, if each is up to 0.8 of the last
_STEEPEST_FALL = 100  # a change that is smaller still, against the one before, is taken for chance
# Higher modes in z need more states, so a measurement serves only up to this many times its nodes.
_VALID = 1.7


@dataclass
class StateCount:
    """solve, distance: those of a `Problem`.

    error: the estimate, in the units of `tol`.
    """

    solve: Callable[[Grid], Any]
    distance: Callable[[Any, Any], float]
    budget: Budget
    tol: float
    error: float = 0.0
    _measured_on: int = 0

    @property
    def left_for_grid(self) -> float:
        """The rest of the tolerance or, if there is none, an error that no longer matters."""
        return self.tol - self.error if self.error < 0.9 * self.tol else self.error / 2

    def enough(self, coarse: Grid, fine: Grid) -> States:
        """The states for `fine`: those of `coarse`, or as many more as it needs and can afford."""
        states, places = coarse.states, coarse.states.refinable
        if not places or fine.z.size <= _VALID * self._measured_on:
            return states
        rooms = (self.budget.room(replace(coarse, states=_more(states, i))) for i in places)
        if (room := min(rooms)) < 1:
            coarse = self.budget.scaled(coarse, room)
        solution, error, self._measured_on = self.solve(coarse), 0.0, coarse.z.size
        for place in places:
            change = math.inf
            while True:
                more = _more(states, place)
                if self.budget.share(replace(coarse, states=more)) > 1:
                    break
                better = self.solve(replace(coarse, states=more))
                least = change / _STEEPEST_FALL if change < math.inf else 0
                change = max(_SAFETY * self.distance(solution, better), least)
                is_enough = change <= STATE_SHARE * self.tol / len(places)
                if is_enough or not self._affords(replace(fine, states=more)):
                    break
                states, solution = more, better
            error += math.inf if math.isnan(change) else change
        # Parts of an answer, such as the times that are done, may keep their earlier states.
        self.error = max(error, self.error) if self.error < math.inf else error
        return states

    def _affords(self, grid: Grid) -> bool:
        return max(grid.states.sizes) <= _MOST and self.budget.share(grid) <= 1


def _more(states: States, place: int) -> States:
    size = states.sizes[place]
    return states.resized(place, size + max(2, size // 4))
