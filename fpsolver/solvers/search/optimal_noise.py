"""The noise that finds a target soonest."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.geometry.lengths import turning_length
from fpsolver.model import Model, Searcher, SwitchingModel, checked_model
from fpsolver.numerics.budget import Budget
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers, richardson
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import reporting, stage
from fpsolver.numerics.refinement import MEMORY, Progress, Refined, Settings, refine
from fpsolver.results.optimum import SOUGHT, OptimalNoise
from fpsolver.solvers.passage.mean_time import simulator_hint
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.search.question import CORRECTION_SHARE, Search
from fpsolver.solvers.search.target import Target

# In turning rates. Nearer neighbours would drown the curvature in errors.
_NOISES = np.geomspace(*SOUGHT, 18)
_FIRST = 6  # about the best of them, for a target one turning length away
_BRACKET_SHARE = 0.3  # of the progress bar
_TIME_WEIGHT = 25  # on the relative error of the time, against that of the noise
_FAILED = 0.01  # a solve that leaves this relative error says nothing
_SEARCH_TOL = 5e-4  # the minimum is flat, so the times must be far more precise than the noise


@isolated
def optimal_noise(
    model: Model,
    *,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = 0.1,
    restart_rate: float = 0.0,
    tol: float = 0.25,
    memory: float = MEMORY,
    progress: Progress | None = None,
) -> OptimalNoise:
    """The noise at which the mean `search_time` T is least, dT/d(noise) = 0, as an `OptimalNoise`.

    It is sought from 0.03 to 30 times the turning rate, kappa. Only the simulator reaches lower.
    If the time is least at an end of that range, that end is the answer, and its `end` says which.

    model: as for `search_time`, but with one noise. That is not used; all else is kept.
    distance, radius: of the target, which must not cover the home.
    start: the searcher starts anywhere on this circle about the home, with any heading.
    restart_rate: how often it is put back there.
    tol: the relative error to reach in the noise. The minimum is so flat that 25% in the noise
        costs about 0.1% in the time.
    memory: the budget in bytes, which also bounds the time.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, None, progress, loosest=0.5)
    model, target = checked_model(model), Target(distance, radius)
    if isinstance(model, SwitchingModel) or callable(model.noise):
        raise ValueError(
            "model must have one number for its noise, and not several states or a function: "
            "sweep search_time over what you want to vary"
        )
    begin = Start.checked(model, Start(start, None, restart_rate), settings.tol)
    with reporting(settings.progress), stage(0, _BRACKET_SHARE):
        noises, end = _bracket(model, target, begin, settings.memory)
    # One layout for all noises makes the errors alike, so that they hardly move the minimum.
    search = Search.prepare(replace(model, noise=noises[-1]), target, begin, _SEARCH_TOL)

    def solve(grid: Grid) -> Numbers:
        solved = []
        for index, noise in enumerate(noises):
            with stage(index / noises.size, (index + 1) / noises.size):
                solved.append(search.solve(replace(model, noise=noise), grid))
        means = np.array([numbers.values[0] for numbers in solved])
        return Numbers(means, solved[0].resolution, max(numbers.defect for numbers in solved))

    problem = _Minimum(
        search.layout,
        solve,
        search.cost,
        simulator_hint("optimum"),
        noises,
        end,
        usable=0.5,
        work=lambda grid: noises.size * search.work(grid),
        correction_share=CORRECTION_SHARE,
    )
    refined = refine(problem, settings.for_part(_BRACKET_SHARE, 1))
    best = refined.fine
    errors = best.errors + refined.state_error / _TIME_WEIGHT * best.values
    return OptimalNoise(
        model=replace(model, noise=best.values[0]),
        error=float(refined.error * best.values[0]),
        mean=float(best.values[1]),
        mean_error=float(errors[1]),
        noises=noises,
        means=best.values[2:],
        mean_errors=errors[2:],
        start=begin.radius,
        restart_rate=begin.restart_rate or None,
        end=end if best.values[0] in noises[[0, -1]] else "",
        tol=settings.tol,
        resolution=best.resolution,
        **vars(target),
    )


@dataclass(frozen=True)
class _Minimum(ExtrapolatedProblem):
    """Puts the best noise and its time in front of the extrapolated times at `noises`.

    end: "low" or "high", if no further noise can be tried on that side.
    """

    noises: Floats
    end: str

    def distance(self, first: Numbers, second: Numbers) -> float:
        noises = [_minimum(self.noises, each.values)[0] for each in (first, second)]
        return max(abs(noises[0] / noises[1] - 1), _TIME_WEIGHT * super().distance(first, second))

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        times = super().estimate(grids, solutions)
        earlier, latest = richardson(grids, solutions)
        noise, mean = _minimum(self.noises, latest)
        # The best noise by the earlier extrapolation, by none, and by a rougher fit.
        rivals = [(earlier, 4), (solutions[-1].values, 4), (latest, 3)]
        moves = [abs(_minimum(self.noises, *rival)[0] - noise) for rival in rivals]
        error = float(np.dot([1.0, 0.3, 1.0], moves))
        ends = {self.noises[0]: "low", self.noises[-1]: "high"}
        inside = ends.get(noise, self.end) == self.end and math.isfinite(times.error)
        errors = np.r_[error, np.interp(noise, self.noises, times.fine.errors), times.fine.errors]
        best = replace(times.fine, values=np.r_[noise, mean, latest], errors=errors)
        return replace(times, fine=best, error=error / noise if inside else math.inf)


def _bracket(model: Searcher, target: Target, start: Start, memory: float) -> tuple[Floats, str]:
    """Five noises about the minimum, found by walking downhill on coarse grids, and their `end`."""
    length = turning_length(model) or target.distance
    noises = _NOISES * model.equation.top_speed(0, length) / (length or 1)

    @cache
    def solved(step: int) -> tuple[float, float]:
        """The mean time and a generous error; both are infinite where the solve fails."""
        if not 0 <= step < noises.size:
            return math.inf, math.inf
        noisy = replace(model, noise=noises[step])
        search = Search.prepare(noisy, target, start, 5 * _SEARCH_TOL, "optimum")
        grids = Budget(search.layout, search.cost, memory, search.work).start(
            2, None, search.remedy
        )
        done = 1 - 0.8 ** solved.cache_info().currsize  # the number of steps is not known
        with stage(done, done):
            solutions = [search.solve(noisy, grid) for grid in grids]
        mean = richardson(grids, solutions)[0, 0]
        if not (mean > 0 and all(solution.defect < _FAILED for solution in solutions)):
            return math.inf, math.inf
        return mean, 2 * abs(mean - solutions[-1].values[0])

    def downhill(step: int) -> int:
        best = min(step, step + 1, step - 1, key=lambda near: solved(near)[0])
        return step if best == step else downhill(best)

    step = downhill(_FIRST)
    # With gamma != 0 the time can fall again towards small noise, and end up lower.
    if sum(solved(0)) < solved(step)[0]:
        step = downhill(0)
    lowest = step if solved(step - 1)[0] == math.inf else max(step - 2, 0)
    first = min(lowest, noises.size - 5)
    end = "high" if first == noises.size - 5 else "low" if first in (0, step) else ""
    return noises[first : first + 5], end


def _minimum(noises: Floats, means: Floats, degree: int = 4) -> tuple[float, float]:
    """The lowest point of a polynomial in log(noise), between the first and the last noise."""
    if not np.isfinite(means).all():
        return math.nan, math.nan
    logs, fitted = Polynomial.fit(np.log(noises), means, degree).linspace(4001)
    lowest = int(fitted.argmin())
    return float(np.geomspace(noises[0], noises[-1], logs.size)[lowest]), float(fitted[lowest])
