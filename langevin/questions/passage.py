"""First-passage times: to a target, back to the home, and out of a circle."""

from concurrent.futures import Executor
from functools import partial
from typing import TypedDict, Unpack

import numpy as np

from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import Points
from langevin.inputs import checks
from langevin.inputs.initial import Initial, kind_of, particle_count, starting_points
from langevin.kernels.layout import Circles
from langevin.model import Floats, Model
from langevin.planning.passage import PassagePlan, plan_passage, to_goal
from langevin.results.passage import PassageSample

_MARGIN = 1e-12  # a point this close to the goal's edge is on it


class Options(TypedDict, total=False):
    """The keywords that the three passage times share.

    n: the number of runs; by default 50,000, or the length of the arrays in `initial`.
    max_time: when a run counts as unfinished. By default a trial run decides: it is far beyond the
        longest time if the trial ends, and short if it does not.
    initial: a tuple (x, y, theta) or a density, as in `simulate`, in place of the circle `start`.
        A point on the goal's edge that heads away from the goal has not arrived yet.
    reset: whether to redraw the heading at each inward crossing of r = home_radius.
    """

    n: int | None
    seed: int | None
    dt: float | None
    max_time: float | None
    initial: Initial
    reset: bool
    home_radius: float
    method: str
    progress: Progress | None
    threads: int | None
    executor: Executor | None


def search_time(
    model: Model,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = 0.1,
    **options: Unpack[Options],
) -> PassageSample:
    """The time to come within `radius` of a target at (distance, 0).

    Runs start on the circle r = start, with uniform angles. The keywords are those of
    `langevin.questions.passage.Options`: n, seed, dt, max_time, initial, reset and so on.
    """
    return _passage(
        model, "search", checks.within("distance", distance, 0), radius, start, **options
    )


def return_time(
    model: Model, start: float = 1.0, radius: float = 0.1, **options: Unpack[Options]
) -> PassageSample:
    """The time from r = start, with a uniform heading, in to r = radius. See `search_time`."""
    return _passage(model, "return", 0.0, radius, start, **options)


def exit_time(
    model: Model, start: float = 1.0, radius: float = 3.0, **options: Unpack[Options]
) -> PassageSample:
    """The time from r = start, with a uniform heading, out to r = radius. See `search_time`."""
    return _passage(model, "exit", 0.0, radius, start, **options)


def _passage(
    model: Model,
    question: str,
    distance: float,
    radius: float,
    start: float,
    *,
    n: int | None = None,
    seed: int | None = None,
    dt: float | None = None,
    max_time: float | None = None,
    initial: Initial = None,
    reset: bool = False,
    home_radius: float = 0.1,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> PassageSample:
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    dynamics, workers = ensemble.dynamics, ensemble.workers
    radius, start = checks.within("radius", radius), checks.within("start", start, 0)
    reset, home_radius = checks.flag("reset", reset), checks.within("home_radius", home_radius)
    max_time = None if max_time is None else checks.within("max_time", max_time)
    n = particle_count(initial, n, default=50_000, fewest=2)
    checks.fits_in_memory(14 * n, "lower n")
    circles = Circles(-1.0 if question == "exit" else 1.0, distance, radius, home_radius * reset)
    points = starting_points(initial, n, start, ensemble.start_generator())
    under_way = _outside_goal(points, circles, with_edge=kind_of(initial) == "points")
    plan = plan_passage(dynamics, circles, points, under_way, dt, max_time, workers)
    times = np.zeros(n)
    times[under_way] = _arrivals(plan, points.take(under_way), ensemble)
    return PassageSample(
        **ensemble.provenance,
        dt=plan.dt,
        times=times,
        question=question,
        distance=distance,
        radius=radius,
        start=start,
        initial=kind_of(initial),
        reset=reset,
        home_radius=home_radius,
        max_time=plan.max_time,
    )


def _outside_goal(points: Points, circles: Circles, with_edge: bool) -> np.ndarray:
    margin = _MARGIN * circles.goal_radius
    return to_goal(points, circles) > (-margin if with_edge else margin)


def _arrivals(plan: PassagePlan, points: Points, ensemble: Ensemble) -> Floats:
    times = np.empty(points.x.size)
    ensemble.run(
        lambda span: partial(plan.run, points.take(span)), times.size, plan.steps, times.__setitem__
    )
    return times
