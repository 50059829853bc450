"""Times to reach a circle about the home, from outside and from inside."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.start import Initial
from fpsolver.model import Model, checked_model
from fpsolver.model.starts import Spot
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.results.passage import PassageTime
from fpsolver.results.passage.curve import SurvivalCurve
from fpsolver.solvers.passage.distribution import survival_curve
from fpsolver.solvers.passage.mean_time import (
    HEADINGS,
    passage_time,
    remedy,
    round_off,
    with_restarts,
    within_arena,
)
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.series import Taylor
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.passage.transform import GridTransform
from langevin import checks

_OTHER_STARTS = 40  # enough for a smooth plot
_MEAN_SHARE = 0.1  # of the progress, since a survival curve takes far longer


@isolated
def return_time(
    model: Model,
    *,
    start: float = 1.0,
    radius: float = 0.1,
    heading: float | None = None,
    initial: Initial | Spot | None = None,
    restart_rate: float = 0.0,
    distribution: bool = False,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The time to come in from the distance `start` to the circle r = `radius` about the home.

    With A the Fokker-Planck operator that absorbs on the circle, the mean time T(r, z) obeys
    A^T T = -1, and the chance S(r, z, t) of being still under way obeys dS/dt = A^T S from S = 1.

    model: unless it restarts, its steering, a trap or an arena must confine it.
    start, radius: distances from the home. A start within the circle takes no time, nor does one
        on it, unless its `heading` leads away.
    heading: z at the start, in radians: 0 is straight outward and pi is straight at the home. None
        is a uniform heading.
    initial: a `Ring`, a `Spot` or a density P(r, z), in place of `start` and `heading`.
    restart_rate: how often the searcher is put back to a fresh draw of its whole start.
    distribution: whether to compute `survival`, `density` and `quantile` too.
    tol: the relative error to reach in the mean, and the absolute one in the survival curve.
    memory: the budget in bytes, which bounds the work too.
    resolution: (r nodes, z nodes), to use one fixed grid instead of refining.
    progress: a function that is called with the fraction done.

    Returns a `PassageTime`, with the `mean`, its `error` and the standard deviation `std`.
    """
    settings = Settings(tol, memory, resolution, progress)
    begin = Start(start, heading, restart_rate, initial)
    return _radial_time("return", model, begin, radius, distribution, settings)


@isolated
def exit_time(
    model: Model,
    *,
    start: float = 1.0,
    radius: float = 3.0,
    heading: float | None = None,
    initial: Initial | Spot | None = None,
    restart_rate: float = 0.0,
    distribution: bool = False,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The time to get out from the distance `start` to the circle r = `radius` about the home.

    With A the Fokker-Planck operator that absorbs on the circle, the mean time T(r, z) obeys
    A^T T = -1, and the chance S(r, z, t) of being still under way obeys dS/dt = A^T S from S = 1.

    model: it need not be confined, and its steering is needed only within the circle.
    start, radius: distances from the home. A start beyond the circle takes no time. The radius may
        be that of the arena, which gives the time until the searcher first meets the wall.
    heading: z at the start, in radians: 0 is straight outward and pi is straight at the home. None
        is a uniform heading.
    initial: a `Ring`, a `Spot` or a density P(r, z), in place of `start` and `heading`.
    restart_rate: how often the searcher is put back to a fresh draw of its whole start.
    distribution: whether to compute `survival`, `density` and `quantile` too.
    tol: the relative error to reach in the mean, and the absolute one in the survival curve.
    memory: the budget in bytes, which bounds the work too.
    resolution: (r nodes, z nodes), to use one fixed grid instead of refining.
    progress: a function that is called with the fraction done.

    Returns a `PassageTime`, with the `mean`, its `error` and the standard deviation `std`.
    """
    settings = Settings(tol, memory, resolution, progress)
    begin = Start(start, heading, restart_rate, initial)
    return _radial_time("exit", model, begin, radius, distribution, settings)


def _radial_time(
    question: str, model: Model, start: Start, radius: float, distribution: bool, settings: Settings
) -> PassageTime:
    model = checked_model(model)
    if not isinstance(checks.scalar(distribution), bool):
        raise ValueError(f"distribution must be True or False, got {distribution!r}")
    start = Start.checked(model, start, settings.tol)
    radius = within_arena(model, "radius", checks.positive("radius", radius))
    asked = {"question": question, "radius": radius, **start.record}
    if start.has_arrived(model, radius, 1 if question == "return" else -1):
        curve = SurvivalCurve(np.zeros(1), np.zeros(1), np.zeros(1), 0.0) if distribution else None
        return passage_time(model, None, settings, np.array([start.radius]), curve=curve, **asked)
    if question == "return":
        region = Region.outside(model, start, radius, settings.tol)
        # The grids end where nobody goes, and the times near that end mean nothing.
        end = region.high if region.high == region.boundary else (region.farthest + region.high) / 2
        others = np.geomspace(radius, end, _OTHER_STARTS + 1)[1:]
    else:
        region = Region.inside(model, start, radius)
        others = np.linspace(0, radius, _OTHER_STARTS, endpoint=False)
    passage = Passage(region, start, settings.tol)
    if not distribution:
        return _mean_time(passage, others, settings, asked)
    time = _mean_time(passage, others, settings.for_part(0, _MEAN_SHARE), asked)
    curve = survival_curve(passage, time.mean, settings.for_part(_MEAN_SHARE, 1))
    return replace(time, curve=curve)


def _mean_time(
    passage: Passage, others: Floats, settings: Settings, asked: dict[str, Any]
) -> PassageTime:
    scales, rate, solved = passage.region.scales, passage.start.restart_rate, []
    starts = np.append(passage.start.radius, others)
    launches = passage.launch, passage.from_circles(others)

    def solve(grid: Grid) -> Numbers:
        transform = passage.transform(grid, Taylor(rate))
        field = transform.field()
        times, halves = np.hstack([transform.total(field, launch) for launch in launches])
        if isinstance(transform, GridTransform):
            times = np.append(times, transform.by_heading(field[0], starts, HEADINGS))
        solved.append(values := with_restarts(rate, times, halves[0]))
        defect = passage.defect(transform, field[0], 1 + rate * abs(values[0]))
        return Numbers(values, grid.resolution, defect)

    advice = remedy(scales, asked["question"], start=starts[0], radius=asked["radius"])
    cost, work = partial(passage.cost, 2), partial(passage.work, 2)
    problem = ExtrapolatedProblem(passage.layout, solve, cost, advice, work=work).balanced(settings)
    try:
        return passage_time(scales.model, problem, settings, starts, **asked)
    except ConvergenceError:
        if not solved or round_off(scales, np.abs(solved[-1][:1])) < problem.usable:
            raise
    raise ConvergenceError(
        f"the goal is reached so rarely that round-off would decide the mean time: {advice}"
    )
