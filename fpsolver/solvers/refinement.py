"""The refinement loop: solve on finer grids until two in a row agree."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from threadpoolctl import ThreadpoolController

from fpsolver import checks
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.errors import ConvergenceError, ToleranceWarning
from fpsolver.geometry.layout import Layout

Solution = TypeVar("Solution")
Progress = Callable[[float], None]

MEMORY = 1.6e9
USABLE_ERROR = 1e-2
GROWTH = 1.3
_LEAST_GROWTH = 1.15
_BEST_ORDER = 8


@dataclass(frozen=True)
class Settings:
    """What every question takes: a tolerance, a budget in bytes, and perhaps a fixed grid size."""

    tol: float
    memory: float = MEMORY
    resolution: tuple[int, int] | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        tol = checks.number("tol", self.tol, "from 1e-12 to 0.1", lambda x: 1e-12 <= x <= 0.1)
        object.__setattr__(self, "tol", tol)
        checks.positive("memory", self.memory)
        if self.resolution is not None:
            object.__setattr__(self, "resolution", checked_resolution(self.resolution))
        if self.progress is not None and not callable(self.progress):
            raise ValueError(f"progress must be a function or None, got {self.progress!r}")


def checked_resolution(resolution: Any) -> Resolution:
    try:
        radial, angular = resolution
    except (TypeError, ValueError):
        raise ValueError(f"resolution must be (r nodes, z nodes), got {resolution!r}") from None
    radial = checks.integer("resolution's number of r nodes", radial, 16, 10**6)
    angular = checks.integer("resolution's number of z nodes", angular, 16, 10**4)
    if angular % 4:
        raise ValueError(f"resolution's number of z nodes must be a multiple of 4, got {angular}")
    return Resolution(radial, angular)


@dataclass(frozen=True)
class Problem(Generic[Solution]):
    """A question as the loop sees it.

    solve: the solution on a grid.
    change: the distance from a coarse solution to a fine one, in the units of the tolerance.
    cost: the bytes that a solve needs.
    remedy: what else the user can change when the error stays large.
    levels: the fewest grids to use. A single number needs three, since two can agree by chance.
    """

    layout: Layout
    solve: Callable[[Grid], Solution]
    change: Callable[[Solution, Solution], float]
    cost: Callable[[Grid], float]
    remedy: str
    levels: int = 2


@dataclass(frozen=True)
class Refined(Generic[Solution]):
    """The last two solutions. The error of the fine one is `safety` times their distance."""

    coarse: Solution
    fine: Solution
    safety: float
    error: float


def refine(problem: Problem[Solution], settings: Settings) -> Refined[Solution]:
    """Refine until the tolerance is met, or else warn, or raise if the result is of no use."""
    best = best_effort(problem, settings)
    if not best.error <= max(USABLE_ERROR, settings.tol) and settings.resolution is None:
        raise ConvergenceError(
            f"even an error of {USABLE_ERROR:g} is out of reach in {settings.memory / 1e9:.3g} GB "
            f"(the estimate is {best.error:.2g}): raise memory, or {problem.remedy}"
        )
    if not best.error <= settings.tol:
        limit = (
            "resolution" if settings.resolution else f"memory from {settings.memory / 1e9:.3g} GB"
        )
        warn(f"the error is {best.error:.2g}, above tol = {settings.tol:g}: raise tol, or {limit}")
    return best


def warn(message: str) -> None:
    # Points past this function, its caller and the public solver, at the user's line.
    warnings.warn(message, ToleranceWarning, stacklevel=4)


def best_effort(problem: Problem[Solution], settings: Settings) -> Refined[Solution]:
    ladder = _ladder(problem, settings)
    with one_blas_thread():
        for level, best in enumerate(_climb(problem, ladder, settings.progress), start=1):
            if level + 1 < problem.levels or settings.resolution:
                continue
            room = _growth(ladder[level], ladder[-1])
            hopeless = math.inf > best.error > max(USABLE_ERROR, settings.tol) * room**_BEST_ORDER
            if best.error <= settings.tol or hopeless:
                break
    if settings.progress:
        settings.progress(1.0)
    return best


def _climb(
    problem: Problem[Solution], ladder: list[Grid], progress: Progress | None
) -> Iterator[Refined[Solution]]:
    fine, earlier = problem.solve(ladder[0]), 0.0
    for level in range(1, len(ladder)):
        if progress:
            progress(level / len(ladder))
        coarse, fine = fine, problem.solve(ladder[level])
        growth = _growth(ladder[level - 1], ladder[level])
        # Errors that fall at least as fast as h^2 are at most this multiple of the last change.
        safety = max(1.0, (GROWTH**2 - 1) / (growth**2 - 1))
        change = safety * problem.change(coarse, fine)
        change = math.inf if math.isnan(change) else change
        yield Refined(coarse, fine, safety, max(change, earlier / growth**3))
        earlier = change if problem.levels > 2 else 0.0


def _growth(coarse: Grid, fine: Grid) -> float:
    return max(fine.r.size / coarse.r.size, fine.z.size / coarse.z.size, 1.01)


def _ladder(problem: Problem[Solution], settings: Settings) -> list[Grid]:
    """The grids to try, coarsest first, all within the budget."""
    layout = problem.layout
    if settings.resolution:
        radial, angular = settings.resolution
        factors = [GROWTH**power for power in range(1 - problem.levels, 1)]
        ladder = [layout.at(Resolution.about(radial * f, angular * f)) for f in factors]
    else:
        largest = _largest_factor(problem, settings.memory)
        first = min(1.0, largest / GROWTH ** (problem.levels - 1))
        steps = math.ceil(math.log(largest / first / _LEAST_GROWTH, GROWTH))
        factors = [first * GROWTH**power for power in range(steps)] + [largest]
        if len(factors) > 2:  # two even steps end the ladder
            factors[-2] = math.sqrt(factors[-1] * factors[-3])
        ladder = [layout.scaled(factor) for factor in factors]
    if (needed := problem.cost(ladder[-1])) > settings.memory:
        raise ValueError(
            f"memory is {settings.memory / 1e9:.3g} GB, but a resolution of "
            f"{tuple(ladder[-1].shape)} needs {needed / 1e9:.3g} GB: raise memory, or ask for less"
        )
    return ladder


def _largest_factor(problem: Problem[Solution], memory: float) -> float:
    # Much coarser grids than the first guess could agree with each other and miss the answer.
    low, high = 0.7, 50.0
    while high > 1.01 * low:
        middle = math.sqrt(low * high)
        fits = problem.cost(problem.layout.scaled(middle)) <= memory
        low, high = (middle, high) if fits else (low, middle)
    return low


def one_blas_thread() -> AbstractContextManager[Any]:
    """Blocks this small gain nothing from threads, and one thread gives repeatable bits."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
