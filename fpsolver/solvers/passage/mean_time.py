"""What the first-passage questions share.

The mean time T to an absorbing wall, as a function of the starting point, obeys the transposed
equation: operator^T T = -1. Its mean square obeys operator^T T2 = -2 T.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.model import Model
from fpsolver.numerics.elimination import elimination_bytes, factorised
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.refinement import Settings, refine
from fpsolver.results.passage import PassageTime

_LEAK = 1e-13  # what round-off leaves of a column's sum, in units of the landscape's rate
_SECONDS_PER_ENTRY = 1.04e-6  # of the blocks in z
_USUAL_LENGTHS = (1e-3, 15)  # in the model's own length


def backward_solver(operator: BlockOperator) -> Callable[[Floats], Floats]:
    """Solves operator^T x = -source, for flat fields."""
    solve = factorised(operator, 0.0, transposed=True)
    return lambda source: solve(source.reshape(operator.grid.shape)).ravel()


def backward_rate(operator: BlockOperator, field: Floats) -> Floats:
    """operator^T field, for a flat field."""
    return operator.transposed(field.reshape(-1, 1, operator.grid.z.size)).ravel()


def solve_bytes(grid: Grid) -> float:
    """The factors, and the operator's blocks."""
    return elimination_bytes(grid) + 8 * grid.r.size * grid.z.size**2


def solve_seconds(grid: Grid) -> float:
    """On a typical core, with the coarser grids before this one."""
    return _SECONDS_PER_ENTRY * grid.r.size * grid.z.size**2


def round_off(landscape: Landscape, times: Floats) -> float:
    """The relative error from the leak that round-off opens in the operator."""
    return _LEAK * landscape.rate * float(np.abs(times).max()) if times.max() > 0 else math.inf


def simulator_hint(question: str) -> str:
    function = "escape_probability" if question == "escape" else f"{question}_time"
    return f"use the simulator, langevin.{function} (--method mc)"


def remedy(landscape: Landscape, question: str, **lengths: float) -> str:
    """What to change when a solve fails. A length far from the model's may be a default."""
    ratios = {name: value / landscape.length for name, value in lengths.items() if value}
    far = [
        f"{name} = {lengths[name]:g}"
        for name, ratio in ratios.items()
        if not _USUAL_LENGTHS[0] <= ratio <= _USUAL_LENGTHS[1]
    ]
    if not far:
        return f"raise noise, or {simulator_hint(question)}"
    return (
        f"check {' and '.join(far)} against the length of {landscape.length:.3g} within which the "
        f"searcher turns, or {simulator_hint(question)}"
    )


def within_arena(model: Model, name: str, distance: float) -> float:
    """A distance from the home, which must not lie beyond the wall by more than round-off."""
    wall = model.equation.wall.radius
    return checks.number(name, distance, f"within the arena, at most {wall:g}", high=wall)


def confined(model: Model, question: str, tol: float) -> tuple[Landscape, float]:
    """Without confinement the mean time to a disc is infinite."""
    try:
        return confining_landscape(model, 0.1 * tol)
    except ValueError as error:
        raise ValueError(f"{error}; or {simulator_hint(question)}") from None


def with_std(means: Floats, mean_square: float) -> Floats:
    """The values to refine: the mean time from each start, then the first one's deviation."""
    return np.append(means, math.sqrt(max(mean_square - means[0] ** 2, 0)))


def by_start(starts: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The distinct starts in increasing order, and their values."""
    distinct, where = np.unique(starts, return_index=True)
    return distinct, values[where]


def passage_time(
    model: Model,
    problem: ExtrapolatedProblem | None,
    settings: Settings,
    starts: Floats,
    **asked: Any,
) -> PassageTime:
    """The refined times from `starts`, of which the first is the one asked for.

    problem: refines the values that `with_std` gives. None stands for a start at the goal.
    """
    if problem is None:
        starts, best, error = starts[:1], Numbers(np.zeros(2), (), 0.0), 0.0
    else:
        refined = refine(problem, settings)
        best, error = refined.fine, refined.error
    means, errors = best.values[: starts.size], np.broadcast_to(best.errors, best.values.shape)
    if best.values.size > starts.size:
        # Refinement watches the mean, so a smaller relative error in the deviation is chance.
        std = max(float(best.values[-1]), 0.0)
        asked |= {"std": std, "std_error": max(float(errors[-1]), float(error * std))}
    distinct, in_order = by_start(starts, means)
    return PassageTime(
        model=model,
        start=float(starts[0]),
        mean=float(means[0]),
        error=float(error * abs(means[0])),
        tol=settings.tol,
        resolution=tuple(best.resolution),
        starts=distinct,
        means=in_order,
        **asked,
    )
