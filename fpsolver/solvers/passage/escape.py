"""The chance of reaching an outer circle about the home before an inner one."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.model import Model, checked_model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import MEMORY, Progress, Refined, Settings, refine
from fpsolver.results.escape import Escape
from fpsolver.solvers.passage.departure import Departure, departures
from fpsolver.solvers.passage.mean_time import (
    backward_rate,
    backward_solver,
    by_start,
    remedy,
    solve_bytes,
    solve_seconds,
    within_arena,
)
from fpsolver.solvers.passage.region import Region, checked_heading


@isolated
def escape_probability(
    model: Model,
    *,
    start: float = 1.0,
    inner: float = 0.1,
    outer: float = 3.0,
    heading: float | None = None,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Escape:
    """The chance of reaching the circle r = `outer` about the home before the circle r = `inner`.

    With A the Fokker-Planck operator that absorbs on both circles, the chance E(r, z) obeys
    A^T E = 0, with E = 1 for those who leave by the outer circle and E = 0 by the inner one.

    model: it need not be confined, and its steering is needed only between the circles.
    start: the distance from the home at the start, from `inner` to `outer`.
    inner, outer: the two radii. The outer one may be that of the arena.
    heading: z at the start, in radians: 0 is straight outward and pi is straight at the home. None
        is a uniform heading.
    tol: the absolute error to reach.
    memory: the budget in bytes, which bounds the work too.
    resolution: (r nodes, z nodes), to use one fixed grid instead of refining.
    progress: a function that is called with the fraction done.

    Returns an `Escape`, with the `probability` and its `error`.
    """
    settings = Settings(tol, memory, resolution, progress)
    model, heading = checked_model(model), checked_heading(heading)
    inner, outer = checks.positive("inner", inner), checks.positive("outer", outer)
    if checks.reaches(inner, outer):
        raise ValueError(f"inner must be less than outer, got {inner:g} and {outer:g}")
    outer = within_arena(model, "outer", outer)
    allowed = f"from inner = {inner:g} to outer = {outer:g}"
    start = checks.number("start", start, allowed, low=inner, high=outer)
    escaped = checks.reaches(start, outer)
    starts, best = np.array([start]), Numbers(np.array([float(escaped)]), (), 0.0)
    if not (escaped or checks.reaches(inner, start)):
        region = Region.inside(model, start, heading, outer, inner)
        leaving = departures(region, settings.tol, partial(_between, inner, outer))
        starts = np.array([departure.start for departure in leaving])
        advice = remedy(region.landscape, "escape", start=start, inner=inner, outer=outer)
        solve = partial(_chances, region, leaving)
        problem = ChanceProblem(region.layout(), solve, solve_bytes, advice, work=solve_seconds)
        best = refine(problem, settings).fine
    chances = best.values.clip(0, 1)
    starts, probabilities = by_start(starts, chances)
    return Escape(
        model=model,
        start=start,
        inner=inner,
        outer=outer,
        heading=heading,
        probability=float(chances[0]),
        error=float(np.ravel(best.errors)[0]),
        tol=settings.tol,
        resolution=tuple(best.resolution),
        starts=starts,
        probabilities=probabilities,
    )


@dataclass(frozen=True)
class ChanceProblem(ExtrapolatedProblem):
    """The error is absolute, since a chance may be as good as 0."""

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        best = super().estimate(grids, solutions)
        error = float(np.ravel(best.fine.errors)[0])
        return replace(best, error=error if error >= 0 else math.inf)


def _between(inner: float, outer: float, count: int) -> Floats:
    """Radii that crowd towards both circles, where the chance changes fastest."""
    return inner * (outer / inner) ** (np.sin(np.linspace(0, np.pi / 2, count + 2)[1:-1]) ** 2)


def _chances(region: Region, leaving: list[Departure], grid: Grid) -> Numbers:
    operator, ones = region.operator(grid), np.ones(math.prod(grid.shape))
    solve = backward_solver(operator)
    escaping = -backward_rate(operator, ones)  # the rate of loss, at either circle
    escaping[: -grid.z.size] = 0
    chances, values = solve(escaping), []
    for departure in leaving:
        handover, arrival = departure.on(grid), departure.arrival
        unturned = arrival.chance * (arrival.r > (region.inner + region.outer) / 2)
        values.append(handover.chances @ handover.read(chances) + unturned)
    return Numbers(np.array(values), grid.shape, region.defect(grid, solve(ones)))
