"""What the passages and the search share: their checks, their advice, and their result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.geometry.scales import Scales, confined_scales, free_scales
from fpsolver.model import Model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.refinement import Settings, refine
from fpsolver.results.passage import PassageTime
from langevin import checks

HEADINGS = np.linspace(-np.pi, np.pi, 37)  # at which the mean time is reported
_LEAK = 1e-13  # what round-off leaves of a column's sum, in units of the scales's rate
_USUAL_LENGTHS = (1e-3, 15)  # in the model's own length


def round_off(scales: Scales, times: Floats) -> float:
    """The relative error from the leak that round-off opens in the operator."""
    return _LEAK * scales.rate * float(np.abs(times).max()) if times.max() > 0 else math.inf


def simulator_hint(question: str) -> str:
    if question == "optimum":
        return "sweep the noise of the simulator's langevin.search_time (--method mc)"
    function = "escape_probability" if question == "escape" else f"{question}_time"
    return f"use the simulator, langevin.{function} (--method mc)"


def remedy(scales: Scales, question: str, **lengths: float) -> str:
    """What to change when a solve fails. A length far from the model's may be a default."""
    ratios = {name: value / scales.length for name, value in lengths.items() if value}
    far = [
        f"{name} = {lengths[name]:g}"
        for name, ratio in ratios.items()
        if not _USUAL_LENGTHS[0] <= ratio <= _USUAL_LENGTHS[1]
    ]
    if not far:
        return f"raise noise, or {simulator_hint(question)}"
    return (
        f"check {' and '.join(far)} against the length of {scales.length:.3g} within which the "
        f"searcher turns, or {simulator_hint(question)}"
    )


def within_arena(model: Model, name: str, distance: float) -> float:
    """A distance from the home, which must not lie beyond the wall by more than round-off."""
    wall = model.equation.radius
    return checks.number(name, distance, f"within the arena, at most {wall:g}", high=wall)


def open_scales(
    model: Model, question: str, size: float, restart_rate: float, tol: float
) -> tuple[Scales, float]:
    """The scales for a question of this `size`, and how far the searchers get beyond their start.

    Without confinement or restarts, the mean time to a disc is infinite.
    """
    if restart_rate:
        scales = random_scales(model, question, size, restart_rate)
        if (extent := scales.extent(0.1 * tol)) is not None:
            return scales, extent
    try:
        scales, extent = confined_scales(model, 0.1 * tol)
    except ValueError as error:
        raise ValueError(f"{error}; or {simulator_hint(question)}") from None
    return replace(scales, restart_rate=restart_rate), extent


def random_scales(model: Model, question: str, size: float, restart_rate: float) -> Scales:
    """Restarts stand in for no noise, since every attempt would repeat the same sharp paths."""
    scales = free_scales(model, size, restart_rate)
    replace(scales, restart_rate=0.0).require_noise(f": {simulator_hint(question)}")
    return scales


def with_restarts(rate: float, attempts: Floats, half_square: float) -> Floats:
    """The values to refine: the mean time from each start, then the first one's deviation.

    attempts: the mean time from each start to the goal or the first restart, whichever is sooner.
    half_square: half its mean square from the first start, to which all restarts lead.
    """
    success = 1 - rate * attempts[0]
    means, square = attempts / success, 2 * half_square / success**2
    return np.append(means, math.sqrt(max(square - means[0] ** 2, 0)))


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

    problem: refines the values that `with_restarts` gives: one for each start, perhaps one for
        each pair of a start and a heading, and the deviation. None stands for a start at the goal.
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
    # The mean over a start that is spread out belongs to no radius.
    places = slice(asked.get("initial") is not None and starts.size > 1, None)
    distinct, in_order = by_start(starts[places], means[places])
    if best.values.size > starts.size + 1:
        asked["headings"] = HEADINGS
        for name, values in (("means_by_heading", best.values), ("errors_by_heading", errors)):
            asked[name] = by_start(
                starts[places], values[starts.size : -1].reshape(starts.size, -1)[places]
            )[1]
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
