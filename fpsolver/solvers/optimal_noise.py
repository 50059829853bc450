"""The noise that finds a target soonest."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.scales import turning_length
from fpsolver.model import Model, checked_model
from fpsolver.results.optimum import OptimalNoise
from fpsolver.solvers.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.solvers.passage import simulator_hint
from fpsolver.solvers.refinement import MEMORY, Progress, Settings, one_blas_thread, refine
from fpsolver.solvers.search import Search
from fpsolver.solvers.target import Target

_RATIO = 1.5
_RANGE = (0.03, 30.0)  # in units of the turning rate
_SEARCH_TOL = 2e-3  # the minimum is flat, so the times must be far more precise than the noise


def optimal_noise(
    model: Model,
    *,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = 0.1,
    tol: float = 0.05,
    memory: float = MEMORY,
    progress: Progress | None = None,
) -> OptimalNoise:
    """The noise that minimises `search_time`. The model's own noise is not used.

    tol is the relative error to reach in the noise. The other arguments are those of `search_time`.
    """
    settings = Settings(tol, memory, None, progress)
    model, target = checked_model(model), Target(distance, radius)
    starts = np.array([checks.non_negative("start", start)])
    noises = _bracket(model, target, starts, settings.memory)
    # One layout for all noises makes the errors alike, so that they hardly move the minimum.
    search = Search.prepare(replace(model, noise=noises[-1]), target, starts, _SEARCH_TOL)

    def solve(grid: Grid) -> Numbers:
        solved = [search.solve(replace(model, noise=noise), grid) for noise in noises]
        means = np.array([numbers.values[0] for numbers in solved])
        (noise, mean), (rougher, _) = (_minimum(noises, means, degree) for degree in (4, 3))
        # The change with the degree bounds the fit's error, which moves the noise alone.
        misfit = np.append(0.3 * abs(rougher - noise), np.zeros(1 + means.size))
        defect = max(numbers.defect for numbers in solved)
        return Numbers(np.r_[noise, mean, means], solved[0].resolution, defect, misfit)

    remedy = f"scan the noise with {simulator_hint('search').removeprefix('use ')}"
    best = refine(ExtrapolatedProblem(search.layout, solve, search.cost, remedy), settings).fine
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


def _bracket(model: Model, target: Target, starts: Floats, memory: float) -> Floats:
    """Five noises about the minimum, found by walking downhill on a coarse grid."""
    rate = model.v0 / (turning_length(model) or 1.0)

    @cache
    def mean(step: int) -> float:
        noisy = replace(model, noise=0.4 * rate * _RATIO**step)
        if not _RANGE[0] * rate <= noisy.noise <= _RANGE[1] * rate:
            raise ConvergenceError(
                f"the search time has no minimum for noise from {_RANGE[0] * rate:.3g} to "
                f"{_RANGE[1] * rate:.3g}, where the PDE reaches: {simulator_hint('search')}"
            )
        search = Search.prepare(noisy, target, starts, 5 * _SEARCH_TOL)
        if search.cost(search.layout.first) > memory:
            raise ValueError(f"memory is too small for distance = {target.distance:g}")
        return search.solve(noisy, search.layout.first).values[0]

    step = 0
    with one_blas_thread():
        while (best := min(step, step + 1, step - 1, key=mean)) != step:
            step = best
    return 0.4 * rate * _RATIO ** (step + np.arange(-2.0, 3.0))


def _minimum(noises: Floats, means: Floats, degree: int) -> tuple[float, float]:
    """The lowest point of a polynomial in log(noise), or NaN if it lies at either end."""
    if not np.isfinite(means).all():
        return math.nan, math.nan
    logs, fitted = Polynomial.fit(np.log(noises), means, degree).linspace(4001)
    lowest = int(fitted.argmin())
    return (math.exp(logs[lowest]), fitted[lowest]) if 0 < lowest < 4000 else (math.nan, math.nan)
