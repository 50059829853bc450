"""The noise that finds a target soonest."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.lengths import turning_length
from fpsolver.model import Model, checked_model
from fpsolver.numerics.budget import Ladder
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers, richardson
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import reporting, stage
from fpsolver.numerics.refinement import MEMORY, Progress, Refined, Settings, refine
from fpsolver.results.optimum import SOUGHT, OptimalNoise
from fpsolver.solvers.passage.mean_time import simulator_hint
from fpsolver.solvers.search.question import CORRECTION_SHARE, Search
from fpsolver.solvers.search.target import Target
from langevin import checks

_FIRST_NOISE = 0.4  # in turning rates: about the best noise for a target one turning length away
_RATIO = 1.5  # between neighbouring noises; nearer ones would drown the curvature in errors
_LOWEST_STEP = -6  # the last such step down that stays within SOUGHT
_BRACKET_SHARE = 0.3  # of the progress bar
_FAILED = 0.01  # a solve that leaves this relative error says nothing
_SEARCH_TOL = 5e-4  # the minimum is flat, so the times must be far more precise than the noise


@isolated
def optimal_noise(
    model: Model,
    *,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = 0.1,
    tol: float = 0.25,
    memory: float = MEMORY,
    progress: Progress | None = None,
) -> OptimalNoise:
    """The noise at which the mean `search_time` T is least, dT/d(noise) = 0, as an `OptimalNoise`.

    It is sought from 0.03 to 30 times the turning rate, kappa. Only the simulator reaches lower.
    If the time is least at an end of that range, a `ConvergenceError` says so.

    model: as for `search_time`. Its own noise is not used; its diffusion and tumbles are kept.
    distance, radius: of the target, which must not cover the home.
    start: the searcher starts anywhere on this circle about the home, with any heading.
    tol: the relative error to reach in the noise. The minimum is so flat that 25% in the noise
        costs about 0.1% in the time.
    memory: the budget in bytes, which also bounds the time.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, None, progress, loosest=0.5)
    model, target = checked_model(model), Target(distance, radius)
    starts = np.array([checks.non_negative("start", start)])
    with reporting(settings.progress), stage(0, _BRACKET_SHARE):
        noises = _bracket(model, target, starts, settings.memory)
    # One layout for all noises makes the errors alike, so that they hardly move the minimum.
    search = Search.prepare(replace(model, noise=noises[-1]), target, starts, _SEARCH_TOL)

    def solve(grid: Grid) -> Numbers:
        solved = []
        for index, noise in enumerate(noises):
            with stage(index / noises.size, (index + 1) / noises.size):
                solved.append(search.solve(replace(model, noise=noise), grid))
        means = np.array([numbers.values[0] for numbers in solved])
        return Numbers(means, solved[0].resolution, max(numbers.defect for numbers in solved))

    remedy = "sweep the noise with the simulator (--method mc)"
    problem = _Minimum(
        search.layout,
        solve,
        search.cost,
        remedy,
        noises,
        usable=0.5,
        work=lambda grid: noises.size * search.work(grid),
        correction_share=CORRECTION_SHARE,
    )
    best = refine(problem, settings.for_part(_BRACKET_SHARE, 1)).fine
    errors = np.asarray(best.errors)
    return OptimalNoise(
        model=replace(model, noise=best.values[0]),
        error=float(errors[0]),
        mean=float(best.values[1]),
        mean_error=float(errors[1]),
        noises=noises,
        means=best.values[2:],
        mean_errors=errors[2:],
        start=float(starts[0]),
        tol=settings.tol,
        resolution=best.resolution,
        **vars(target),
    )


@dataclass(frozen=True)
class _Minimum(ExtrapolatedProblem):
    """Puts the best noise and its time in front of the extrapolated times at `noises`."""

    noises: Floats

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        times = super().estimate(grids, solutions)
        earlier, latest = richardson(grids, solutions)
        noise, mean = _minimum(self.noises, latest)
        # The best noise by the earlier extrapolation, by none, and by a rougher fit.
        rivals = [(earlier, 4), (solutions[-1].values, 4), (latest, 3)]
        moves = [abs(_minimum(self.noises, *rival)[0] - noise) for rival in rivals]
        error = float(np.dot([1.0, 0.3, 1.0], moves))
        inside = self.noises[0] < noise < self.noises[-1] and math.isfinite(times.error)
        errors = np.r_[error, np.interp(noise, self.noises, times.fine.errors), times.fine.errors]
        best = replace(times.fine, values=np.r_[noise, mean, latest], errors=errors)
        return replace(times, fine=best, error=error / noise if inside else math.inf)


def _bracket(model: Model, target: Target, starts: Floats, memory: float) -> Floats:
    """Five noises about the minimum, found by walking downhill on coarse grids."""
    rate = model.equation.speed / (turning_length(model) or 1.0)

    @cache
    def solved(step: int) -> tuple[float, float]:
        """The mean time and a generous error; both are infinite where the solve fails."""
        noisy = replace(model, noise=_FIRST_NOISE * rate * _RATIO**step)
        if not SOUGHT[0] * rate <= noisy.noise <= SOUGHT[1] * rate:
            raise ConvergenceError(
                f"the search time is least at the {'low' if step < 0 else 'high'} end of the noise "
                f"that the PDE reaches, {SOUGHT[0] * rate:.3g} to {SOUGHT[1] * rate:.3g}: "
                f"{simulator_hint('search')}"
            )
        search = Search.prepare(noisy, target, starts, 5 * _SEARCH_TOL)
        ladder = Ladder(search.layout, search.cost, memory, search.work)
        grids = ladder.start(2, None, search.remedy)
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

    step = downhill(0)
    # With gamma != 0 the time can fall again towards small noise, and end up lower.
    if sum(solved(_LOWEST_STEP)) < solved(step)[0]:
        step = downhill(_LOWEST_STEP)
    return _FIRST_NOISE * rate * _RATIO ** (step + np.arange(-2.0, 3.0))


def _minimum(noises: Floats, means: Floats, degree: int = 4) -> tuple[float, float]:
    """The lowest point of a polynomial in log(noise), between the first and the last noise."""
    if not np.isfinite(means).all():
        return math.nan, math.nan
    logs, fitted = Polynomial.fit(np.log(noises), means, degree).linspace(4001)
    lowest = int(fitted.argmin())
    return float(np.geomspace(noises[0], noises[-1], logs.size)[lowest]), float(fitted[lowest])
