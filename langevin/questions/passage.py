"""First-passage times: to a target, back to the home, and out of a circle."""

from typing import Unpack

from langevin import checks
from langevin.kernels.layout import Circles
from langevin.model import Model
from langevin.questions.arrivals import Options, Passage, arrivals
from langevin.results.passage import PassageSample

_DEFAULTS = {
    "search": {"distance": 1.0, "radius": 0.1, "start": 0.1},
    "return": {"start": 1.0, "radius": 0.1},
    "exit": {"start": 1.0, "radius": 3.0},
}


def search_time(
    model: Model,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = 0.1,
    heading: float | None = None,
    distribution: bool = False,
    **options: Unpack[Options],
) -> PassageSample:
    """The first time at which |(x, y) - (distance, 0)| <= radius, for the motion of `simulate`.

    start: runs begin on the circle r = start, at a uniform bearing within the arena.
    heading: z at the start, in radians; 0 points away from the home. None gives uniform headings.
    distribution: has no effect, since a sample always has its distribution; the PDE needs it.
    n: the number of runs; by default 50,000, or the length of the arrays in `initial`.
    dt: the longest step. The default keeps the bias below the statistical error.
    max_time: when a run counts as unfinished. By default a trial run decides: it is far beyond the
        longest time if the trial ends, and short if it does not.
    initial: a start as in `simulate`, in place of `start` and `heading`. A point on the goal's edge
        that heads away from the goal has not arrived yet, unless it diffuses.
    restart_rate: the rate at which the searcher is put back to a fresh draw of its whole start,
        while the clock runs on. Of given points, one is drawn at random.
    model, seed, reset, home_radius, method, progress, threads, executor: as in `simulate`.

    Returns the `times` with their `mean`, `error`, `std`, `survival`, `density` and `quantile`.
    """
    distance = checks.within("distance", distance, 0)
    return _passage(model, "search", distance, radius, start, heading, distribution, options)


def return_time(
    model: Model,
    start: float = 1.0,
    radius: float = 0.1,
    heading: float | None = None,
    distribution: bool = False,
    **options: Unpack[Options],
) -> PassageSample:
    """The first time at which r <= radius, from r = start.

    heading: z at the start, in radians; 0 points away from the home. None gives uniform headings.
    n, seed, dt, max_time, initial and the other keywords: as in `search_time`.

    Returns the `times` with their `mean`, `error`, `std`, `survival`, `density` and `quantile`.
    """
    return _passage(model, "return", 0.0, radius, start, heading, distribution, options)


def exit_time(
    model: Model,
    start: float = 1.0,
    radius: float = 3.0,
    heading: float | None = None,
    distribution: bool = False,
    **options: Unpack[Options],
) -> PassageSample:
    """The first time at which r >= radius, from r = start.

    heading: z at the start, in radians; 0 points away from the home. None gives uniform headings.
    n, seed, dt, max_time, initial and the other keywords: as in `search_time`.

    Returns the `times` with their `mean`, `error`, `std`, `survival`, `density` and `quantile`.
    """
    return _passage(model, "exit", 0.0, radius, start, heading, distribution, options)


def _passage(
    model: Model,
    question: str,
    distance: float,
    radius: float,
    start: float,
    heading: float | None,
    distribution: bool,
    options: Options,
) -> PassageSample:
    radius, start = checks.within("radius", radius), checks.within("start", start, 0)
    checks.flag("distribution", distribution)
    goals = Circles(exit_radius=radius) if question == "exit" else Circles(distance, radius)
    given = {"distance": distance, "radius": radius, "start": start}
    passage = Passage(f"{question}_time", goals, given, _DEFAULTS[question], heading)
    times, settings = arrivals(model, passage, options)
    return PassageSample(times=times.min(axis=0), question=question, **settings)
