"""An evolution as the refinement loop sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from fpsolver.discretization.grid import Grid
from fpsolver.numerics.refinement import Refined
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.solvers.evolution.runs import USABLE_ERROR, Evolution, Snapshots
from fpsolver.solvers.evolution.snapshots import Snapshot

# Where a change is far below the one before, the finer run's error is far below the change too.
# Half of it is still within a factor of 3 of an error that falls only as h^2.
_LEAST_SHARE = 0.5
_NEARLY_THERE = 3  # times the tolerance: any step will then do, and a probe saves nothing
_GOOD_GAIN = 2  # a step along one axis that cut the error by this factor is simply repeated


@dataclass(frozen=True)
class EvolutionProblem(SuccessiveProblem[Snapshots]):
    """Keeps the error of each time, so that no later run repeats one that is done.

    changes: at each time, between its last two runs.
    errors, aims: those of all the steps so far.
    """

    evolution: Evolution
    changes: dict[int, float] = field(default_factory=dict)
    errors: list[float] = field(default_factory=lambda: [math.inf])
    aims: list[tuple[float, float]] = field(default_factory=lambda: [(1.0, 1.0)])

    @classmethod
    def of(cls, evolution: Evolution) -> EvolutionProblem:
        remedy = "widen initial (its fronts are too narrow to resolve), raise noise"
        return cls(
            evolution.schedule.layout,
            evolution.solve,
            evolution.cost,
            f"{remedy}, or use langevin.simulate",
            change=partial(_largest, Snapshot.change),
            plain_change=partial(_largest, Snapshot.distance),
            evolution=evolution,
            usable=USABLE_ERROR,
            work=evolution.work,
        )

    def estimate(self, grids: list[Grid], solutions: list[Snapshots]) -> Refined[Snapshots]:
        last, errors = super().estimate(grids, solutions), self.evolution.errors
        for row, fine in last.fine.items():
            change = last.safety * fine.change(last.coarse[row])
            fall = change / self.changes[row] if 0 < self.changes.get(row, 0) < math.inf else 1
            share = min(max(2 * fall, _LEAST_SHARE), 1)
            least = max(fine.negative_mass, fine.unchecked(last.coarse[row]))
            errors[row] = max(share * change, least) + fine.defect
            self.changes[row] = change
        self.evolution.best |= last.fine
        self.errors.append(float(errors.max()))
        return Refined(last.coarse, last.fine, last.safety, self.errors[-1])

    def aim(self, grids: list[Grid], solutions: list[Snapshots]) -> tuple[float, float]:
        (before, error), powers = self.errors[-2:], self.aims[-1]
        went_well = min(powers) < 0.5 and before > _GOOD_GAIN * error
        is_first_try = before > _NEARLY_THERE * self.evolution.settings.tol >= error
        self.aims.append(powers if went_well or is_first_try else super().aim(grids, solutions))
        return self.aims[-1]


def _largest(
    change: Callable[[Snapshot, Snapshot], float], coarse: Snapshots, fine: Snapshots
) -> float:
    return max(change(fine[row], coarse[row]) for row in coarse.keys() & fine.keys())
