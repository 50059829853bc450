"""The hard jobs of the solver's benchmark. Models are named (alpha, noise, gamma)."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

import fpsolver
from fpsolver import Ring, SearchModel, Spot

_SPOT = Spot(x=2, y=0, width=0.3, theta=1.5, spread=0.5)
_DRIFTING = SearchModel(alpha=2, noise=0.3, gamma_spread=0.5, gamma_memory=2)


def _model(alpha: float, noise: float, gamma: float = 0.0) -> SearchModel:
    return SearchModel(alpha=alpha, noise=noise, gamma=gamma)


def _relative(time: Any) -> float:
    return float(time.error / time.mean)


def _largest(history: Any) -> float:
    return float(history.errors.max())


# Each job, and how to read the error estimate from its result.
HARD_JOBS: dict[str, tuple[Callable[[], Any], Callable[[Any], float]]] = {
    "stationary (0.5, 0.01, 1.2)": (
        partial(fpsolver.stationary, _model(0.5, 0.01, 1.2)),
        attrgetter("error"),
    ),
    "stationary (0.9, 0.03, 0.3) to 1e-6": (
        partial(fpsolver.stationary, _model(0.9, 0.03, 0.3), tol=1e-6),
        attrgetter("error"),
    ),
    "the same, for its moments only": (
        partial(fpsolver.stationary, _model(0.9, 0.03, 0.3), tol=1e-6, moments_only=True),
        attrgetter("error"),
    ),
    "stationary (2, 0.3, 0), gamma drifting by 0.5 with a memory of 2": (
        partial(fpsolver.stationary, _DRIFTING),
        attrgetter("error"),
    ),
    "return_time with that drift": (partial(fpsolver.return_time, _DRIFTING), _relative),
    "search_time with that drift": (partial(fpsolver.search_time, _DRIFTING), _relative),
    "search_time (1, 0.1, 0)": (partial(fpsolver.search_time, _model(1, 0.1)), _relative),
    "search_time (2, 0.025, 0)": (partial(fpsolver.search_time, _model(2, 0.025)), _relative),
    "optimal_noise at alpha = 2": (
        partial(fpsolver.optimal_noise, _model(2, 1)),
        lambda best: best.error / best.noise,
    ),
    "evolve (2, 0.4, 0), a ring at 0.1, 0.01 wide, to t = 1 and 5": (
        partial(fpsolver.evolve, _model(2, 0.4), Ring(distance=0.1, width=0.01), [1, 5], tol=1e-3),
        _largest,
    ),
    "evolve (1, 0.01, 0.6), a ring at 2, 0.3 wide, to t = 1, 5 and 20": (
        partial(
            fpsolver.evolve, _model(1, 0.01, 0.6), Ring(distance=2, width=0.3), [1, 5, 20], tol=3e-3
        ),
        _largest,
    ),
    "evolve (1.5, 0.3, 0.6), a spot at 2, 0.3 wide, to t = 1 and 4": (
        partial(fpsolver.evolve, _model(1.5, 0.3, 0.6), _SPOT, [1, 4], tol=1e-3),
        _largest,
    ),
    "correlation (1.5, 0.3, 0.6) at t = 1, 3 and 10": (
        partial(fpsolver.correlation, _model(1.5, 0.3, 0.6), [1, 3, 10]),
        attrgetter("error"),
    ),
    "exit_time (1.5, 0.3, 0.6), its distribution": (
        partial(fpsolver.exit_time, _model(1.5, 0.3, 0.6), distribution=True),
        attrgetter("survival_error"),
    ),
    "return_time (2, 0.4, 0) to 0.3 from one heading, its distribution": (
        partial(fpsolver.return_time, _model(2, 0.4), radius=0.3, heading=2.5, distribution=True),
        attrgetter("survival_error"),
    ),
    "escape_probability (2, 0.4, 0) between 0.3 and 2.5": (
        partial(fpsolver.escape_probability, _model(2, 0.4), inner=0.3, outer=2.5),
        attrgetter("error"),
    ),
}
