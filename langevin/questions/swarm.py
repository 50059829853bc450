"""A finite swarm in its stationary state."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from langevin import checks
from langevin.checks.machine import usable_threads
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import observables
from langevin.model import Floats, Model
from langevin.planning import swarm as planning
from langevin.planning.confinement import is_free
from langevin.planning.swarm import BATCHES, COARSER, Schedule
from langevin.questions.stationary import checked_bins
from langevin.results.swarm import SWARM_MOMENTS, SwarmSample, independent_batches, is_settled

if TYPE_CHECKING:
    from langevin.ensembles.swarm import Flock

_MOST_SEARCHERS = 10**9  # the cell lists count in 32 bits
_SAMPLES_PER_BATCH, _STEPS_PER_SAMPLE = 16, 24
_FILM_FRAMES, _FILM_SEARCHERS, _FRAME_TIME = 60, 1000, 0.25  # the last in units of 1 / rate
_STEPS_PER_REPORT = 32
_BINS = 32
_NARROWEST_BIN = 1e-3  # as a share of r; all who sit on a sliding wall share one bin
_WIDEST = 1e12  # times the swarm's size; a wider radius acts alike, and so with its inverse
_SIN_Z = SWARM_MOMENTS.index("mean_sin_z")


@checks.usual_float_errors
def swarm(
    model: Model,
    *,
    alignment: float,
    sensing_radius: float,
    n: int | None = None,
    seed: int | None = None,
    duration: float | None = None,
    dt: float | None = None,
    bins: ArrayLike | None = None,
    burn_in: float | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
) -> SwarmSample:
    """Averages over time for n searchers that align, with errors from batches in time.

    Each moves as in `simulate`, and its turning rate gains `alignment` times the mean of
    sin(theta_j - theta) over the others within `sensing_radius`, or nothing if there are none.
    They start out circling the home, anticlockwise unless a lone searcher prefers the other sense.

    sensing_radius: above 0, and perhaps infinite.
    n: the number of searchers, 2000 by default.
    duration: for how long they are sampled. The default is lengthened once if that was too short.
    dt: the step. A short run in longer steps follows, and measures its bias.
    bins: increasing edges in r; the last may be infinite. By default they follow the quantiles.
    burn_in: the time before sampling starts.
    model, seed, progress, threads: as in `simulate`. The result does not depend on the threads.
    """
    ensemble = Ensemble(model, seed, "splitting", progress, threads, None)
    alignment = checks.within("alignment", alignment, 0)
    radius = _checked_radius(sensing_radius)
    n = 2000 if n is None else checks.integer("n", n, 2, _MOST_SEARCHERS)
    edges = None if bins is None else checked_bins(bins)
    dynamics = ensemble.limit_range(0, ensemble.dynamics.extent_from(0), 0)
    scales = planning.swarm_scales(dynamics, radius)
    schedule = planning.schedule_for(dynamics, scales, alignment, radius, (dt, burn_in, duration))
    sensed = min(max(radius, scales.extent / _WIDEST), scales.extent * _WIDEST)

    from langevin.ensembles.swarm import Flock, useful_threads  # loads Numba

    threads = useful_threads(n, ensemble.workers.threads or usable_threads())
    seconds = planning.seconds_for(dynamics, scales, n, sensed, schedule.all_steps) / threads**0.5
    planning.require_affordable(n, seconds)
    confined, is_mirrored = not is_free(dynamics), planning.is_mirrored(model, scales.extent)
    may_lengthen = duration is None and confined and planning.is_brief(4 * seconds)
    sense = 1.0 if is_mirrored else planning.preferred_sense(dynamics, scales)
    start = planning.ordered_start(dynamics, scales, n, sense, ensemble.start_generator())
    report = _reporter(progress, schedule.all_steps * (1 + may_lengthen / 4))

    with ThreadPoolExecutor(max(threads - 1, 1)) as pool:
        flock = Flock(dynamics, start, ensemble.seed, alignment, sensed, pool, threads)
        run, burn_steps = _watch(flock, schedule, edges, report), schedule.burn_steps
        if may_lengthen and not is_settled(independent_batches(run.moments)):
            burn_steps, schedule = burn_steps + schedule.steps, schedule.longer
            run = _watch(flock, schedule, edges, report)
        coarse = _watch(flock, schedule.for_bias, run.edges, report)
    if progress:
        progress(1.0)
    if is_mirrored:
        run, coarse = run.anticlockwise(), coarse.anticlockwise()
    x, y, theta = run.last
    return SwarmSample(
        **ensemble.provenance,
        alignment=alignment,
        sensing_radius=radius,
        n=n,
        dt=schedule.dt,
        burn_in=burn_steps * schedule.dt,
        duration=schedule.steps * schedule.dt,
        confined=confined,
        bins=run.edges,
        group_moments=run.moments,
        group_probability=run.probability,
        coarse_dt=COARSER * schedule.dt,
        coarse_moments=coarse.moments,
        x=x,
        y=y,
        theta=theta,
        film=run.film,
        film_times=run.film_times,
    )


def _checked_radius(radius: float) -> float:
    if isinstance(plain := checks.scalar(radius), float) and plain == math.inf:
        return plain
    allowed = "a number > 0, or infinite (only the mean field takes 0)"
    return checks.number("sensing_radius", radius, allowed, lambda x: x > 0)


def _reporter(progress: Progress | None, expected: float) -> Callable[[int], None]:
    """Counts steps. A run that goes beyond those expected closes in on the end."""
    done = 0.0

    def report(steps: int) -> None:
        nonlocal done
        done += steps / expected
        if progress:
            progress(done if done < 0.8 else 1 - 0.04 / (done - 0.6))

    return report


class _Run(NamedTuple):
    """moments, probability: by batch. last: x, y and theta in rows. film: the same by frame."""

    moments: Floats
    edges: Floats
    probability: Floats
    last: Floats
    film: Floats
    film_times: Floats

    def anticlockwise(self) -> _Run:
        """The mirror image, if they have mostly circled the other way."""
        if self.moments[:, _SIN_Z].mean() >= 0:
            return self
        moments, mirror = self.moments.copy(), np.array([[1], [-1], [-1]], np.int8)
        moments[:, _SIN_Z] *= -1
        return self._replace(moments=moments, last=mirror * self.last, film=mirror * self.film)


def _watch(
    flock: "Flock", schedule: Schedule, edges: Floats | None, report: Callable[[int], None]
) -> _Run:
    """Run a schedule, with samples all along its sampled part, and a film of its end."""

    def advance(steps: int) -> None:
        for first in range(0, steps, _STEPS_PER_REPORT):
            flock.advance(some := min(_STEPS_PER_REPORT, steps - first), schedule.dt)
            report(some)

    advance(schedule.burn_steps)
    steps, batches = schedule.steps, min(BATCHES, max(schedule.steps // 8, 2))
    count = batches * min(max(steps // (batches * _STEPS_PER_SAMPLE), 1), _SAMPLES_PER_BATCH)
    sampled = {steps * (k + 1) // count for k in range(count)}
    filmed = range(steps, 0, -math.ceil(_FRAME_TIME / (schedule.rate * schedule.dt)))[:_FILM_FRAMES]
    moments, counts, film, done = [], [], [], 0
    for step in sorted({*sampled, *filmed}):
        advance(step - done)
        done = step
        if step in filmed:
            film.append(_with_angle(flock.frame(_FILM_SEARCHERS)).astype(np.float32))
        if step in sampled:
            values, r = _measured(flock)
            edges = _quantile_edges(r) if edges is None else edges
            moments.append(values)
            counts.append(np.diff(np.searchsorted(np.sort(r), edges)) / flock.n)
    assert edges is not None
    by_batch = (np.reshape(each, (batches, count // batches, -1)) for each in (moments, counts))
    means, shares = (each.mean(axis=1) for each in by_batch)
    times = schedule.dt * np.array(filmed[::-1], float)
    return _Run(means, edges, shares, _with_angle(flock.frame()), np.array(film), times)


def _measured(flock: "Flock") -> tuple[list[float], Floats]:
    """The SWARM_MOMENTS at this moment, and each searcher's r."""
    x, y, cos, sin = frame = flock.frame()
    values = observables(frame)
    clumping = math.hypot(np.mean(x / values[0]), np.mean(y / values[0]))
    polarization = math.hypot(cos.mean(), sin.mean())
    return [*values.mean(axis=1), clumping, polarization, flock.mean_neighbours], values[0]


def _quantile_edges(r: Floats) -> Floats:
    levels = np.sin(np.linspace(0, math.pi / 2, _BINS + 1)[1:-1]) ** 2
    rungs = np.ceil(np.log(np.quantile(r, levels)) / _NARROWEST_BIN + 0.01)
    return np.unique([0, *np.exp(_NARROWEST_BIN * rungs), math.inf])


def _with_angle(frame: Floats) -> Floats:
    return np.array([frame[0], frame[1], np.arctan2(frame[3], frame[2])])
