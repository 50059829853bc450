"""Where an ensemble of particles is at given times."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from langevin.ensembles.block import Block, Legs
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import Points
from langevin.inputs import checks
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import Initial, kind_of, particle_count, starting_points
from langevin.kernels.layout import Circles, Integers
from langevin.model import Floats, Model
from langevin.planning import step_size
from langevin.planning.pilot import steering_rate
from langevin.results.paths import Paths

_START_RADIUS = 0.1


def simulate(
    model: Model,
    n: int | None = None,
    *,
    times: ArrayLike,
    seed: int | None = None,
    dt: float | None = None,
    initial: Initial = None,
    reset: bool = False,
    home_radius: float = 0.1,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Paths:
    """Follow dx = v0 cos(theta) dt, dy = v0 sin(theta) dt, d(theta) = b dt + noise^(1/alpha) dL.

    n: the number of particles; by default 10,000, or the length of the arrays in `initial`.
    times: when to record them, in order, from 0 on.
    dt: the longest step; each interval between two times is cut into equal steps. The default
        keeps the bias below the statistical error.
    initial: None for the circle r = 0.1 with uniform angles, a tuple (x, y, theta) of numbers or
        arrays, or a density of (r, z) in dr dz, which may have `support = (r_low, r_high)`.
    reset: whether to redraw the heading at each inward crossing of r = home_radius.
    """
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    dynamics, workers = ensemble.dynamics, ensemble.workers
    times = _checked_times(times)
    n = particle_count(initial, n, default=10_000, fewest=1)
    reset, home_radius = checks.flag("reset", reset), checks.within("home_radius", home_radius)
    checks.fits_in_memory(n * (10 * times.size + 8), "lower n, or ask for fewer times")
    start = starting_points(initial, n, _START_RADIUS, ensemble.start_generator())
    dt, steps = _steps(dynamics, start, times, dt)
    workers.afford(
        dynamics.work(n, steps.sum()), "lower n, the last time or the noise, or raise dt"
    )
    legs = Legs(steps.astype(np.int64), np.diff(times, prepend=0) / np.maximum(steps, 1))

    trace = partial(_trace, dynamics, Circles(home_radius=home_radius * reset), legs)
    states = np.empty((3, times.size, n))
    ensemble.run(
        lambda span: partial(trace, start.take(span)),
        n,
        int(steps.sum()),
        lambda span, part: np.copyto(states[:, :, span], part),
    )
    x, y, theta = states
    return Paths(
        **ensemble.provenance,
        dt=dt,
        times=times,
        x=x,
        y=y,
        theta=theta,
        initial=kind_of(initial),
        reset=reset,
        home_radius=home_radius,
    )


def _checked_times(times: ArrayLike) -> Floats:
    values = np.atleast_1d(checks.reals("times", times, 0))
    if values.ndim > 1 or values.size == 0 or np.any(np.diff(values) < 0):
        raise ValueError("times must be one or more numbers in increasing order")
    return values


def _steps(
    dynamics: Dynamics, start: Points, times: Floats, dt: float | None
) -> tuple[float, Floats]:
    """The longest step, and the number of steps from each time to the next."""
    n, intervals = start.x.size, np.diff(times, prepend=0)
    rate = steering_rate(dynamics, start, max(float(times[-1]), checks.SMALLEST))
    if dt is None:
        dt = min(step_size.for_paths(dynamics, rate, n), float(times[-1]) or math.inf)
        share = np.divide(intervals, times, out=np.zeros_like(times), where=times > 0)
        steps = np.maximum(intervals / dt, share * step_size.fewest_steps(n))
    else:
        dt = step_size.checked(dynamics, rate, dt)
        steps = intervals / dt
    return dt, np.ceil(steps * (1 - 1e-9))  # round-off must not add a step


def _trace(
    dynamics: Dynamics,
    circles: Circles,
    legs: Legs,
    start: Points,
    rng: np.random.Generator,
    status: Integers,
) -> Floats:
    return np.stack(Points.from_frames(Block(dynamics, start, rng, status, circles).frames(legs)))
