"""The chance of reaching an outer circle about the home before an inner one."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.geometry.start import Initial
from fpsolver.model import Model, checked_model
from fpsolver.model.starts import Spot
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import MEMORY, Progress, Refined, Settings, refine
from fpsolver.results.escape import Escape
from fpsolver.solvers.passage.mean_time import by_start, remedy, within_arena
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.series import Taylor
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.passage.transform import Launch
from langevin import checks


@isolated
def escape_probability(
    model: Model,
    *,
    start: float = 1.0,
    inner: float = 0.1,
    outer: float = 3.0,
    heading: float | None = None,
    initial: Initial | Spot | None = None,
    restart_rate: float = 0.0,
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
    initial: a `Ring`, a `Spot` or a density P(r, z), in place of `start` and `heading`.
    restart_rate: how often the searcher is put back to a fresh draw of its whole start.
    tol: the absolute error to reach.
    memory: the budget in bytes, which bounds the work too.
    resolution: (r nodes, z nodes), to use one fixed grid instead of refining.
    progress: a function that is called with the fraction done.

    Returns an `Escape`, with the `probability` and its `error`.
    """
    settings = Settings(tol, memory, resolution, progress)
    model = checked_model(model)
    inner, outer = checks.positive("inner", inner), checks.positive("outer", outer)
    if checks.reaches(inner, outer):
        raise ValueError(f"inner must be less than outer, got {inner:g} and {outer:g}")
    outer = within_arena(model, "outer", outer)
    if initial is None:
        allowed = f"from inner = {inner:g} to outer = {outer:g}"
        start = checks.number("start", start, allowed, low=inner, high=outer)
    begin = Start.checked(model, Start(start, heading, restart_rate, initial), settings.tol)
    escaped, starts = begin.has_arrived(model, outer, -1), np.array([begin.radius])
    best, error = Numbers(np.array([float(escaped)]), (), 0.0), 0.0
    if not (escaped or begin.has_arrived(model, inner, 1)):
        passage = Passage(Region.inside(model, begin, outer, inner), begin, settings.tol)
        starts = np.append(starts, others := _between(inner, outer))
        advice = remedy(passage.region.scales, "escape", start=starts[0], inner=inner, outer=outer)
        solve = partial(_chances, passage, (passage.launch, passage.from_circles(others)))
        cost, work = partial(passage.cost, 1), partial(passage.work, 1)
        refined = refine(ChanceProblem(passage.layout, solve, cost, advice, work=work), settings)
        best, error = refined.fine, refined.error
    chances, places = best.values.clip(0, 1), slice(initial is not None and starts.size > 1, None)
    starts, probabilities = by_start(starts[places], chances[places])
    return Escape(
        model=model,
        start=begin.radius,
        inner=inner,
        outer=outer,
        probability=float(chances[0]),
        error=error,
        tol=settings.tol,
        resolution=tuple(best.resolution),
        starts=starts,
        probabilities=probabilities,
        **begin.record,
    )


@dataclass(frozen=True)
class ChanceProblem(ExtrapolatedProblem):
    """The error is absolute, since a chance may be as good as 0."""

    def distance(self, first: Numbers, second: Numbers) -> float:
        return float(abs(first.values[0] - second.values[0]))

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        best = super().estimate(grids, solutions)
        error = float(np.ravel(best.fine.errors)[0])
        return replace(best, error=error if error >= 0 else math.inf)


def _between(inner: float, outer: float) -> Floats:
    """Radii that crowd towards both circles, where the chance changes fastest."""
    return inner * (outer / inner) ** (np.sin(np.linspace(0, np.pi / 2, 42)[1:-1]) ** 2)


def _chances(passage: Passage, launches: tuple[Launch, ...], grid: Grid) -> Numbers:
    rate = passage.start.restart_rate
    transform = passage.transform(grid, Taylor(rate, terms=1))
    times, escapes = transform.field(), transform.field(escape=True)
    restarts = rate * np.hstack([transform.total(times, each)[0] for each in launches])
    chances = np.hstack([transform.total(escapes, each, escape=True)[0] for each in launches])
    attempts = 1 / (1 - restarts[0])
    chances += restarts * attempts * chances[0]
    return Numbers(chances, grid.resolution, passage.defect(transform, times[0], abs(attempts)))
