"""Times to reach a circle about the home, from outside and from inside."""

import math
from functools import partial
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.model import Model, checked_model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.results.passage import PassageTime
from fpsolver.results.passage.curve import SurvivalCurve
from fpsolver.solvers.passage.departure import Departure, departures
from fpsolver.solvers.passage.distribution import with_distribution
from fpsolver.solvers.passage.mean_time import (
    backward_rate,
    backward_solver,
    passage_time,
    remedy,
    round_off,
    solve_bytes,
    solve_seconds,
    with_std,
    within_arena,
)
from fpsolver.solvers.passage.region import Region, checked_heading

_MEAN_SHARE = 0.1  # of the progress, since a survival curve takes far longer


def return_time(
    model: Model,
    *,
    start: float = 1.0,
    radius: float = 0.1,
    heading: float | None = None,
    distribution: bool = False,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The time to come in from the distance `start` to the circle r = `radius` about the home.

    With A the Fokker-Planck operator that absorbs on the circle, the mean time T(r, z) obeys
    A^T T = -1, and the chance S(r, z, t) of being still under way obeys dS/dt = A^T S from S = 1.

    model: it must be confined, by its steering, a trap or an arena, or the mean is infinite.
    start, radius: distances from the home. A start within the circle takes no time.
    heading: z at the start, in radians: 0 is straight outward and pi is straight at the home. None
        is a uniform heading.
    distribution: whether to compute `survival`, `density` and `quantile` too.
    tol: the relative error to reach in the mean, and the absolute one in the survival curve.
    memory: the budget in bytes, which bounds the work too.
    resolution: (r nodes, z nodes), to use one fixed grid instead of refining.
    progress: a function that is called with the fraction done.

    Returns a `PassageTime`, with the `mean`, its `error` and the standard deviation `std`.
    """
    settings = Settings(tol, memory, resolution, progress)
    return _radial_time("return", model, start, radius, heading, distribution, settings)


def exit_time(
    model: Model,
    *,
    start: float = 1.0,
    radius: float = 3.0,
    heading: float | None = None,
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
    distribution: whether to compute `survival`, `density` and `quantile` too.
    tol: the relative error to reach in the mean, and the absolute one in the survival curve.
    memory: the budget in bytes, which bounds the work too.
    resolution: (r nodes, z nodes), to use one fixed grid instead of refining.
    progress: a function that is called with the fraction done.

    Returns a `PassageTime`, with the `mean`, its `error` and the standard deviation `std`.
    """
    settings = Settings(tol, memory, resolution, progress)
    return _radial_time("exit", model, start, radius, heading, distribution, settings)


@isolated
def _radial_time(
    question: str,
    model: Model,
    start: float,
    radius: float,
    heading: float | None,
    distribution: bool,
    settings: Settings,
) -> PassageTime:
    model, heading = checked_model(model), checked_heading(heading)
    if not isinstance(checks.scalar(distribution), bool):
        raise ValueError(f"distribution must be True or False, got {distribution!r}")
    start = within_arena(model, "start", checks.non_negative("start", start))
    radius = within_arena(model, "radius", checks.positive("radius", radius))
    asked: dict[str, Any] = {"question": question, "radius": radius, "heading": heading}
    if question == "return" and not checks.reaches(radius, start):
        region = Region.outside(model, start, heading, radius, settings.tol)
        farthest = min(2 * start, region.high)
        leaving = departures(
            region, settings.tol, lambda count: np.geomspace(radius, farthest, count + 1)[1:]
        )
    elif question == "exit" and not checks.reaches(start, radius):
        region = Region.inside(model, start, heading, radius)
        leaving = departures(region, settings.tol, partial(np.linspace, 0, radius, endpoint=False))
    else:
        curve = SurvivalCurve(np.zeros(1), np.zeros(1), np.zeros(1), 0.0) if distribution else None
        return passage_time(model, None, settings, np.array([start]), curve=curve, **asked)
    if not distribution:
        return _mean_time(region, leaving, settings, asked)
    time = _mean_time(region, leaving, settings.for_part(0, _MEAN_SHARE), asked)
    return with_distribution(time, leaving[0], settings.for_part(_MEAN_SHARE, 1))


def _mean_time(
    region: Region, leaving: list[Departure], settings: Settings, asked: dict[str, Any]
) -> PassageTime:
    landscape, solved = region.landscape, []

    def solve(grid: Grid) -> Numbers:
        solved.append(_moments(region, leaving, grid))
        return solved[-1]

    advice = remedy(landscape, asked["question"], start=region.start, radius=asked["radius"])
    problem = ExtrapolatedProblem(region.layout(), solve, solve_bytes, advice, work=solve_seconds)
    starts = np.array([each.start for each in leaving])
    try:
        return passage_time(landscape.model, problem, settings, starts, **asked)
    except ConvergenceError:
        if not solved or round_off(landscape, np.abs(solved[-1].values[:1])) < problem.usable:
            raise
    raise ConvergenceError(
        f"the goal is reached so rarely that round-off would decide the mean time: {advice}"
    )


def _moments(region: Region, leaving: list[Departure], grid: Grid) -> Numbers:
    operator = region.operator(grid)
    solve = backward_solver(operator)
    times = solve(np.ones(math.prod(grid.shape)))
    correction = solve(1 + backward_rate(operator, times))
    defect = np.abs(correction).max() / np.abs(times).max() + region.defect(grid, times)
    squares, moments = solve(2 * times), []
    for departure in leaving:
        (chances, before, _, read), arrival = departure.on(grid), departure.arrival
        after = read(times)
        tumbled = np.array([before + after, before**2 + 2 * before * after + read(squares)])
        moments.append(tumbled @ chances + arrival.chance * arrival.time ** np.array([1, 2]))
    means, mean_squares = np.transpose(moments)
    return Numbers(with_std(means, mean_squares[0]), grid.shape, float(defect))
