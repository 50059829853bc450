"""Where an ensemble of particles is at given times."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from langevin import checks
from langevin.checks.machine import fits_in_memory
from langevin.ensembles.block import Block, Legs, load_kernel
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import Points
from langevin.inputs import lengths
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import START_RADIUS, Initial, Start
from langevin.kernels.layout import Circles, Integers
from langevin.model import Floats, Model
from langevin.planning import step_size
from langevin.planning.paths import default_steps, legs_to, whole_steps
from langevin.planning.pilot import motion_rate
from langevin.results.paths import Paths


@checks.usual_float_errors
def simulate(
    model: Model,
    n: int | None = None,
    *,
    times: ArrayLike,
    seed: int | None = None,
    dt: float | None = None,
    initial: Initial = None,
    reset: bool = False,
    home_radius: float = lengths.HOME_RADIUS,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Paths:
    """Follow an ensemble of searchers, and record them at the given times.

        d(x, y) = (v0 (cos theta, sin theta) - trap (x, y)) dt + sqrt(2 diffusion) dW
        d(theta) = b(r, z) dt + noise^(1/alpha) dL + tumbles

    model: an `fpsolver.SearchModel`, `SteeredModel` or `SwitchingModel`, or an object like them.
    n: the number of particles; by default 10,000, or the length of the arrays in `initial`.
    times: when to record them, in order, from 0 on.
    seed: gives the same bits on any threads or executor. By default one is drawn and recorded.
    dt: the longest step; each interval between two times is cut into equal steps. The default
        keeps the bias below the statistical error.
    initial: None for the circle r = 0.1 with uniform angles, or the whole of an arena that lies
        elsewhere; (x, y, theta) as numbers or arrays; an `fpsolver.Spot`; or a density of (r, z)
        in dr dz, for z in (-pi, pi], which may have `support = (r_low, r_high)`.
    reset: whether to redraw the heading at each inward crossing of r = home_radius.
    method: "splitting", of second order, or "euler", of first.
    progress: a function that is called with the fraction done.
    threads: by default NUMBA_NUM_THREADS, or else all the cores that this process may use.
    executor: a `concurrent.futures.Executor` to run the particles on, in place of threads.

    Returns x, y, theta, r and z by time and particle, with their `moments()`.
    """
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    times, release = (
        checks.times("times", checks.array("times", times, 0, checks.LARGEST)),
        Start(initial, n, default=10_000, fewest=1),
    )
    reset, home_radius = checks.flag("reset", reset), checks.within("home_radius", home_radius)
    n, arena, circles = release.n, ensemble.dynamics.arena, Circles(home_radius=home_radius * reset)
    fits_in_memory(n * (10 * times.size + 8), "lower n, or ask for fewer times")
    start = release.points(release.default_sampler(arena), ensemble.start_generator())
    farthest, duration = start.farthest, max(float(times[-1]), checks.SMALLEST)
    dynamics = ensemble.limit_range(0, ensemble.dynamics.extent_from(farthest, duration), farthest)
    lengths.warn_of_idle_reset(dynamics, circles, farthest)
    defaults = {"initial's radius": START_RADIUS} if release.kind == "circle" else {}
    with lengths.naming_defaults(dynamics, defaults, circles):
        dt, steps = _steps(dynamics, motion_rate(dynamics, start, duration), n, times, dt)
        remedy = "lower n, the last time or the noise, or raise dt"
        ensemble.workers.afford(dynamics.work(n, steps.sum()), remedy)

    load_kernel(dynamics, circles)
    trace = partial(_trace, dynamics, circles, legs_to(times, steps))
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
        initial=release.kind,
        reset=reset,
        home_radius=home_radius,
    )


def _steps(
    dynamics: Dynamics, rate: float, n: int, times: Floats, dt: float | None
) -> tuple[float, Floats]:
    """The longest step, and the number of steps from each time to the next."""
    if dt is None:
        dt, steps = default_steps(dynamics, rate, n, times)
    else:
        dt = step_size.checked(dynamics, rate, dt)
        steps = np.diff(times, prepend=0) / dt
    return dt, whole_steps(steps)


def _trace(
    dynamics: Dynamics,
    circles: Circles,
    legs: Legs,
    start: Points,
    rng: np.random.Generator,
    status: Integers,
) -> Floats:
    return np.stack(Points.from_frames(Block(dynamics, start, rng, status, circles).frames(legs)))
