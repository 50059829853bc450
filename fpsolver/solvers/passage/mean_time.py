"""What the first-passage questions share.

The mean time T to an absorbing wall, as a function of the starting point, obeys the transposed
equation: operator^T T = -1.
"""

import math
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.model import Model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem
from fpsolver.numerics.refinement import Settings, refine
from fpsolver.results.passage import PassageTime


def round_off(landscape: Landscape, times: Floats) -> float:
    """The relative error from the leak that round-off opens in the operator."""
    return 1e-13 * landscape.rate * float(np.abs(times).max()) if times.max() > 0 else math.inf


def simulator_hint(question: str) -> str:
    return f"use the simulator, langevin.{question}_time (--method mc)"


def confined(model: Model, question: str, tol: float) -> tuple[Landscape, float]:
    """Without confinement the mean time to a disc is infinite."""
    try:
        return confining_landscape(model, 0.1 * tol)
    except ValueError as error:
        raise ValueError(f"{error}; or {simulator_hint(question)}") from None


def passage_time(
    model: Model,
    problem: ExtrapolatedProblem | None,
    settings: Settings,
    starts: Floats,
    **asked: Any,
) -> PassageTime:
    """The refined times from `starts`, of which the first is the one asked for.

    No `problem` stands for a start that is already at the goal.
    """
    if problem is None:
        starts, means, error, resolution = starts[:1], np.zeros(1), 0.0, tuple[int, ...]()
    else:
        best = refine(problem, settings)
        means, error, resolution = best.fine.values, best.error, best.fine.resolution
    distinct, where = np.unique(starts, return_index=True)
    return PassageTime(
        model=model,
        start=float(starts[0]),
        mean=float(means[0]),
        error=float(error * abs(means[0])),
        tol=settings.tol,
        resolution=tuple(resolution),
        starts=distinct,
        means=means[where],
        **asked,
    )
