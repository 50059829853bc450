"""The refinement loop: solve on finer grids until the error estimate meets the tolerance."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.errors import ConvergenceError, ToleranceWarning, warn
from fpsolver.geometry.layout import Layout
from fpsolver.numerics.budget import GROWTH, LEAST_GROWTH, Budget, largest_budget, limit_note
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import Progress as Progress
from fpsolver.numerics.progress import advance, reporting, require_progress, stage
from fpsolver.numerics.state_count import StateCount
from langevin import checks

MEMORY = 1.6e9
USABLE_ERROR = 1e-2
_BEST_ORDER = 8  # no error falls faster with the size of the grid


@dataclass(frozen=True)
class Settings:
    """What every question takes: a tolerance, a budget in bytes, and perhaps a fixed grid size."""

    tol: float
    memory: float = MEMORY
    resolution: tuple[int, int] | None = None
    progress: Progress | None = None
    loosest: float = 0.1

    def __post_init__(self) -> None:
        allowed = f"from 1e-12 to {self.loosest:g}"
        tol = checks.number("tol", self.tol, allowed, low=1e-12, high=self.loosest)
        object.__setattr__(self, "tol", tol)
        memory = min(checks.budget("memory", self.memory), largest_budget())
        object.__setattr__(self, "memory", memory)
        if self.resolution is not None:
            object.__setattr__(self, "resolution", checked_resolution(self.resolution))
        require_progress(self.progress)

    def for_part(self, first: float, last: float) -> Settings:
        """For the part of a question between two fractions of its progress."""
        whole = self.progress
        part = whole and (lambda done: whole(last - (1 - done) * (last - first)))
        return replace(self, progress=part)


def checked_resolution(resolution: Any) -> Resolution:
    try:
        radial, angular = resolution
    except TypeError, ValueError:
        raise ValueError(f"resolution must be (r nodes, z nodes), got {resolution!r}") from None
    radial = checks.integer("resolution's number of r nodes", radial, 16, 10**6)
    angular = checks.integer("resolution's number of z nodes", angular, 16, 10**4)
    if angular % 4:
        raise ValueError(f"resolution's number of z nodes must be a multiple of 4, got {angular}")
    return Resolution(radial, angular)


@dataclass(frozen=True)
class Refined[Solution]:
    """The last two solutions. The error of the fine one is `safety` times their distance.

    state_error: what the finite number of inner states adds to that. `error` includes it.
    """

    coarse: Solution
    fine: Solution
    safety: float
    error: float
    state_error: float = 0.0

    def at_least(self, error: float) -> Refined[Solution]:
        if not 0 < self.error < error < math.inf:
            return self
        return replace(self, safety=self.safety * error / self.error, error=error)


@dataclass(frozen=True)
class Problem[Solution](ABC):
    """A question as the loop sees it.

    solve: the solution on a grid.
    cost: the bytes that a solve needs.
    remedy: what else the user can change when the error stays large.
    usable: the error above which there is no result.
    work: its work (see `Budget`), where the memory does not bound that.
    steepest_fall: the largest factor by which the error is believed to fall in one step. It is for
        answers of a few numbers, on which two grids can agree by chance.
    """

    layout: Layout
    solve: Callable[[Grid], Solution]
    cost: Callable[[Grid], float]
    remedy: str
    usable: float = field(default=USABLE_ERROR, kw_only=True)
    work: Callable[[Grid], float] | None = field(default=None, kw_only=True)
    steepest_fall: float = field(default=math.inf, kw_only=True)
    levels: ClassVar[int]

    def distance(self, first: Solution, second: Solution) -> float:
        """Between solutions that differ in the number of inner states alone."""
        raise NotImplementedError

    @abstractmethod
    def estimate(self, grids: list[Grid], solutions: list[Solution]) -> Refined[Solution]:
        """The answer and its error, from the last `levels` solutions."""

    @abstractmethod
    def aim(self, grids: list[Grid], solutions: list[Solution]) -> tuple[float, float]:
        """The powers of the growth factor for r and for z, in the next step."""


def refine[Solution](problem: Problem[Solution], settings: Settings) -> Refined[Solution]:
    """Refine until the tolerance is met, or else warn, or raise if the result is of no use."""
    best = best_effort(problem, settings)
    if not best.error <= max(problem.usable, settings.tol) and settings.resolution is None:
        raise ConvergenceError(
            f"even an error of {problem.usable:g} is out of reach in {settings.memory / 1e9:.3g} "
            f"GB (the estimate is {best.error:.2g}): raise memory, or {problem.remedy}"
            + limit_note(settings.memory)
        )
    warn_if_missed(best.error, settings)
    return best


def warn_if_missed(error: float, settings: Settings, note: str = "") -> None:
    """One warning for all the reasons."""
    reasons = [note] if note else []
    if not error <= settings.tol:
        reasons.append(f"the error is {error:.2g}, above tol = {settings.tol:g}")
    if reasons:
        limit = "resolution" if settings.resolution else f"memory from {settings.memory / 1e9:g} GB"
        advice = f"raise tol, or {limit}{limit_note(settings.memory)}"
        warn(f"{'; '.join(reasons)}: {advice}", ToleranceWarning)


@isolated
def best_effort[Solution](problem: Problem[Solution], settings: Settings) -> Refined[Solution]:
    """Refine until the tolerance is met, the budget is spent, or no grid within it could do."""
    budget, done = Budget(problem.layout, problem.cost, settings.memory, problem.work), 0.0
    remedy = "lower resolution" if settings.resolution else problem.remedy
    grids = budget.start(problem.levels, settings.resolution, remedy)
    count = StateCount(problem.solve, problem.distance, budget, settings.tol)

    def solve(grid: Grid) -> Solution:
        nonlocal done
        # Nobody knows which grid will be the last, so each takes a part of what is left.
        before, done = done, done + (1 - done) * min(math.sqrt(budget.share(grid)), 0.6)
        with stage(before, done):
            return problem.solve(grid)

    with reporting(settings.progress):
        with stage(0, 0):
            states = count.enough(budget.scaled(grids[0], 1 / GROWTH), grids[-1])
        grids = [replace(grid, states=states) for grid in grids]
        solutions = [solve(grid) for grid in grids]
        aims: list[tuple[float, float]] = []
        least = 0.0
        while True:
            found = problem.estimate(grids, solutions)
            best, least = found.at_least(least), found.error / problem.steepest_fall
            if settings.resolution or best.error <= count.left_for_grid:
                break
            room, useful = budget.room(grids[-1]), max(problem.usable, settings.tol)
            if room < LEAST_GROWTH or math.inf > best.error > useful * room**_BEST_ORDER:
                break
            with stage(done, done):
                # Aiming may take a solve, so an aim that came out twice alike serves once more.
                if len(aims) == 2 and aims[0] == aims[1]:
                    aims = aims[1:]
                else:
                    aims = [*aims[-1:], problem.aim(grids, solutions)]
                finer = budget.next(grids[-1], aims[-1])
                states = count.enough(grids[-1], finer)
            grids, solutions = [*grids[1:], finer], solutions[1:]
            if states != finer.states:
                grids, solutions = [replace(grid, states=states) for grid in grids], []
            solutions += [solve(grid) for grid in grids[len(solutions) :]]
        advance(1.0)
    return replace(best, error=best.error + count.error, state_error=count.error)
