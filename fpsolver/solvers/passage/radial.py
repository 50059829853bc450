"""Mean times to reach a circle about the home, from outside and from inside."""

import math

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import fokker_planck
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import Layout
from fpsolver.geometry.scales import in_range, turning_length
from fpsolver.geometry.walls import SMALLEST_RADIUS, ring_grid
from fpsolver.model import Model, checked_model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.numerics.resolvent import Resolvent, resolvent_bytes
from fpsolver.results.passage import PassageTime
from fpsolver.solvers.passage.mean_time import (
    confined,
    passage_time,
    round_off,
    simulator_hint,
    with_std,
)


def return_time(
    model: Model,
    *,
    start: float = 1.0,
    radius: float = 0.1,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The mean time from the distance `start`, with a uniform heading, in to r = `radius`.

    tol is the relative error to reach. The other arguments are those of `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    model, problem = checked_model(model), None
    start, radius = checks.non_negative("start", start), checks.positive("radius", radius)
    starts = np.append(start, np.geomspace(radius, 2 * max(start, radius), 41)[1:])
    if start > radius:
        landscape, reach = confined(model, "return", settings.tol)
        landscape.require_length("start", start)
        landscape.require_length("radius", radius, least=SMALLEST_RADIUS)
        bulk, gap = 0.1 * reach + 0.3 * start, start - radius
        grid = ring_grid(landscape, radius, 2 * start + reach, radius, bulk, gap)
        problem = _problem(landscape, Layout(grid, landscape.limit), starts, "return")
    return passage_time(model, problem, settings, starts, question="return", radius=radius)


def exit_time(
    model: Model,
    *,
    start: float = 1.0,
    radius: float = 3.0,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The mean time from the distance `start`, with a uniform heading, out to r = `radius`.

    tol is the relative error to reach. The other arguments are those of `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    model, problem = checked_model(model), None
    start, radius = checks.non_negative("start", start), checks.positive("radius", radius)
    starts = np.append(start, np.linspace(0, radius, 40, endpoint=False))
    if start < radius:
        landscape = Landscape(
            model, min(turning_length(model) or math.inf, in_range("radius", radius))
        )
        landscape.require_length("radius", radius)
        landscape.require_noise(f": {simulator_hint('exit')}")
        grid = ring_grid(landscape, 0.0, radius, radius, bulk=0.3 * radius, gap=radius - start)
        problem = _problem(landscape, Layout(grid, limit=radius), starts, "exit")
    return passage_time(model, problem, settings, starts, question="exit", radius=radius)


def _problem(
    landscape: Landscape, layout: Layout, starts: Floats, question: str
) -> ExtrapolatedProblem:
    def solve(grid: Grid) -> Numbers:
        inner = question == "return"
        operator = fokker_planck(landscape.model, grid, absorb_inner=inner, absorb_outer=not inner)
        resolvent = Resolvent(operator)
        times = resolvent(np.ones(math.prod(grid.shape)), transposed=True)
        correction = resolvent(1 + operator.matrix.T @ times, transposed=True)
        defect = np.abs(correction).max() / np.abs(times).max() + round_off(landscape, times)
        moments = np.reshape([times, resolvent(2 * times, transposed=True)], (2, *grid.shape))
        by_radius = moments @ grid.z.weights / grid.z.weights.sum()
        means, squares = grid.r.interpolate(by_radius.T, np.clip(starts, *grid.r.nodes[[0, -1]])).T
        return Numbers(with_std(means, squares[0]), grid.shape, float(defect))

    remedy = f"raise noise, or {simulator_hint(question)}"
    return ExtrapolatedProblem(layout, solve, resolvent_bytes, remedy)
