"""First-passage times: to a target, back to the home, and out of a circle."""

from concurrent.futures import Executor
from functools import partial
from typing import TypedDict, Unpack

import numpy as np

from langevin import checks
from langevin.block import load_kernel
from langevin.course import Course, plan_course, to_goal
from langevin.dynamics import Dynamics
from langevin.geometry import Points
from langevin.initial import Initial, kind_of, particle_count, starting_points
from langevin.kernels.layout import Circles
from langevin.model import Floats, Model
from langevin.results.passage import PassageSample
from langevin.streams import Purpose, checked_seed, generator
from langevin.workers import Chunk, Progress, Workers, spans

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
    dynamics, workers = Dynamics.of(model, method), Workers(threads, executor, progress)
    radius, start = checks.within("radius", radius), checks.within("start", start, 0)
    reset, home_radius = checks.flag("reset", reset), checks.within("home_radius", home_radius)
    max_time = None if max_time is None else checks.within("max_time", max_time)
    n, seed = particle_count(initial, n, default=50_000, fewest=2), checked_seed(seed)
    checks.fits_in_memory(14 * n, "lower n")
    circles = Circles(-1.0 if question == "exit" else 1.0, distance, radius, home_radius * reset)
    points = starting_points(initial, n, start, generator(seed, Purpose.START))
    under_way = _outside_goal(points, circles, with_edge=kind_of(initial) == "points")
    course = plan_course(dynamics, circles, points, under_way, dt, max_time, workers)
    times = np.zeros(n)
    times[under_way] = _arrivals(course, points.take(under_way), seed, workers)
    return PassageSample(
        model=model,
        seed=seed,
        dt=course.dt,
        method=method,
        times=times,
        question=question,
        distance=distance,
        radius=radius,
        start=start,
        initial=kind_of(initial),
        reset=reset,
        home_radius=home_radius,
        max_time=course.max_time,
    )


def _outside_goal(points: Points, circles: Circles, with_edge: bool) -> np.ndarray:
    margin = _MARGIN * circles.goal_radius
    return to_goal(points, circles) > (-margin if with_edge else margin)


def _arrivals(course: Course, points: Points, seed: int, workers: Workers) -> Floats:
    load_kernel(course.dynamics)
    times = np.empty(points.x.size)
    chunks = (
        Chunk(span, partial(course.run, points.take(span), generator(seed, Purpose.MOTION, number)))
        for number, span in spans(times.size, course.dynamics.chunk_size(times.size))
    )
    workers.run(chunks, times.size, course.steps, times.__setitem__)
    return times
