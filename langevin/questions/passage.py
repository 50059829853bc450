"""First-passage times: to a target, back to the home, and out of a circle."""

import math
from concurrent.futures import Executor
from functools import partial
from typing import TypedDict, Unpack

import numpy as np

from langevin import checks, step_size
from langevin.block import Block, load_kernel
from langevin.dynamics import Dynamics
from langevin.geometry import Points
from langevin.initial import Initial, kind_of, particle_count, starting_points
from langevin.kernels.layout import Circles, Integers
from langevin.model import Floats, Model
from langevin.pilot import pilot_start, steering_rate
from langevin.results.passage import PassageSample
from langevin.streams import Purpose, checked_seed, generator, pilot_generator
from langevin.workers import Chunk, Progress, Workers, run_pilot, spans

_SCOUTS = 64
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

    Runs start on the circle r = start, with uniform angles. For the keywords see `Options`.
    """
    return _passage(
        model, "search", checks.within("distance", distance, 0), radius, start, **options
    )


def return_time(
    model: Model, start: float = 1.0, radius: float = 0.1, **options: Unpack[Options]
) -> PassageSample:
    """The time from r = start, with a uniform heading, in to r = radius. See `Options`."""
    return _passage(model, "return", 0.0, radius, start, **options)


def exit_time(
    model: Model, start: float = 1.0, radius: float = 3.0, **options: Unpack[Options]
) -> PassageSample:
    """The time from r = start, with a uniform heading, out to r = radius. See `Options`."""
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
    dt = _step(dynamics, points, circles, dt)

    times = np.zeros(n)
    if under_way.any():
        points = points.take(under_way)
        max_time = _time_limit(dynamics, circles, points, dt, max_time, workers)
        arrivals = _arrivals(dynamics, circles, points, dt, math.ceil(max_time / dt), seed, workers)
        times[under_way] = np.where(arrivals <= max_time, arrivals, np.inf)
    elif progress:
        progress(1.0)
    return PassageSample(
        model=model,
        seed=seed,
        dt=dt,
        method=method,
        times=times,
        question=question,
        distance=distance,
        radius=radius,
        start=start,
        initial=kind_of(initial),
        reset=reset,
        home_radius=home_radius,
        max_time=max_time or dt,
    )


def _outside_goal(points: Points, circles: Circles, with_edge: bool) -> np.ndarray:
    beyond = np.hypot(points.x - circles.goal_x, points.y) - circles.goal_radius
    margin = _MARGIN * circles.goal_radius
    return circles.goal_side * beyond > (-margin if with_edge else margin)


def _step(dynamics: Dynamics, points: Points, circles: Circles, dt: float | None) -> float:
    to_edge = circles.goal_radius / dynamics.v0
    leaving = circles.goal_side < 0
    extent = to_edge + (circles.goal_x + float(points.r.max())) / dynamics.v0
    rate = steering_rate(dynamics, points, (2 if leaving else 30) * extent)
    if dt is not None:
        return step_size.checked(dynamics, rate, dt)
    return step_size.for_passage(dynamics, rate, points.x.size, to_edge if leaving else 10 * extent)


def _time_limit(
    dynamics: Dynamics,
    circles: Circles,
    points: Points,
    dt: float,
    max_time: float | None,
    workers: Workers,
) -> float:
    """The user's limit if it can be afforded, or a default one. A few scouts go ahead to tell."""
    n, quick = points.x.size, dynamics.work(50_000, 1)
    patience = math.ceil(3e10 / quick)  # in steps
    if max_time is not None and dynamics.work(n, max_time / dt) < 1e10:
        return max_time
    load_kernel(dynamics)
    scout = partial(_run, dynamics, circles, dt, patience, pilot_start(points, _SCOUTS))
    times = run_pilot(partial(scout, pilot_generator()))
    ends = bool(np.isfinite(times).all())
    if max_time is None:
        max_time = dt * (10 * patience if ends else math.ceil(patience / 20))
    max_time = min(max_time, 2.0**62 * dt)
    expected = float(np.minimum(times, max_time).mean())
    workers.afford(dynamics.work(n, expected / dt), "lower n or max_time, or raise dt")
    return max_time


def _arrivals(
    dynamics: Dynamics,
    circles: Circles,
    points: Points,
    dt: float,
    steps: int,
    seed: int,
    workers: Workers,
) -> Floats:
    load_kernel(dynamics)
    run = partial(_run, dynamics, circles, dt, steps)
    times = np.empty(points.x.size)
    # Chunks are wide because each ends with a few stragglers, which fill no vector.
    chunks = (
        Chunk(span, partial(run, points.take(span), generator(seed, Purpose.MOTION, number)))
        for number, span in spans(times.size, 4 * dynamics.chunk_size)
    )
    workers.run(chunks, times.size, steps, times.__setitem__)
    return times


def _run(
    dynamics: Dynamics,
    circles: Circles,
    dt: float,
    steps: int,
    start: Points,
    rng: np.random.Generator,
    status: Integers,
) -> Floats:
    return Block(dynamics, start, rng, status, circles).arrival_times(steps, dt)
