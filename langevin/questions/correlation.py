"""How the stationary state forgets its position and its heading."""

from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from langevin import checks
from langevin.checks.machine import fits_in_memory
from langevin.ensembles.block import FRAMES_AT_ONCE, Block, Legs, load_kernel
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import observables
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import Integers
from langevin.model import Floats, Model
from langevin.planning.confinement import is_free
from langevin.planning.paths import default_steps, legs_to, whole_steps
from langevin.planning.pilot import known_rate
from langevin.planning.relaxation import Scales, spread_start
from langevin.planning.schedule import GROUPS, Planner, Schedule, has_settled, still_drifting
from langevin.results.correlation import QUANTITIES, CorrelationSample

_COPIES_OF_SUMS = 40  # chunks that are done may wait for an earlier one


@checks.usual_float_errors
def correlation(
    model: Model,
    times: ArrayLike,
    *,
    seed: int | None = None,
    n: int | None = None,
    dt: float | None = None,
    burn_in: float | None = None,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> CorrelationSample:
    """The mean squared displacement and two autocorrelations, in the stationary state.

        msd = <|x(t) - x(0)|^2>,  position = <x(t) . x(0)>,  heading = <cos(theta(t) - theta(0))>

    times: the lags t, in order, from 0 on.
    n: the number of particles, rounded up to fill 256 equal groups; by default up to 65,536.
    dt: the longest step. The default keeps the bias below the statistical error.
    burn_in: the time in which they settle first, as in `stationary`.
    model, seed, method, progress, threads, executor: as in `simulate`.

    Returns `msd`, `position` and `heading` at each time, each with `_error`. A searcher that
    nothing holds or steers is anywhere in the plane, so its `position` is infinite.
    """
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    times = checks.times("times", checks.array("times", times, 0, checks.LARGEST))
    fits_in_memory(_COPIES_OF_SUMS * GROUPS * len(QUANTITIES) * times.size, "ask for fewer times")
    dynamics = ensemble.limit_range(0, ensemble.dynamics.extent_from(0), 0)
    free = is_free(dynamics)
    scales = Scales(known_rate(dynamics), 0.0, 0.0) if free else None
    planner = Planner(dynamics, ensemble.workers, n, None, dt, burn_in, scales)
    planned = planner.for_one_sample(float(times[-1]), times.size)
    steps = np.diff(times, prepend=0) / planned.dt
    if dt is None:
        steps = np.maximum(steps, default_steps(dynamics, planner.scales.rate, planned.n, times)[1])
    legs = legs_to(times, whole_steps(steps))
    for schedule in planner.attempts(planned):
        drifts, means = _group_means(ensemble, schedule, legs)
        if free:
            means[:, QUANTITIES.index("position")] = np.inf
        if free or has_settled(drifts, schedule.extent):
            return CorrelationSample(
                **ensemble.provenance,
                dt=schedule.dt,
                n=schedule.n,
                burn_in=schedule.burn_in,
                times=times,
                group_means=means,
            )
    raise still_drifting(schedule.burn_in)


def _group_means(ensemble: Ensemble, schedule: Schedule, legs: Legs) -> list[Floats]:
    load_kernel(ensemble.dynamics)
    gather = partial(_gather, ensemble.dynamics, schedule, legs)
    means: list = [0.0, 0.0]

    def collect(_: slice, sums: tuple[Floats, Floats]) -> None:
        means[:] = [
            mean + part * GROUPS / schedule.n for mean, part in zip(means, sums, strict=True)
        ]

    steps = schedule.steps + int(legs.steps.sum())
    ensemble.run(lambda span: partial(gather, span.stop - span.start), schedule.n, steps, collect)
    return means


def _gather(
    dynamics: Dynamics,
    schedule: Schedule,
    legs: Legs,
    size: int,
    rng: np.random.Generator,
    status: Integers,
) -> tuple[Floats, Floats]:
    """For each group, the sums of the moments' drift just before t = 0, and of the QUANTITIES."""
    block = Block(dynamics, spread_start(schedule.extent, size, rng, dynamics.arena), rng, status)
    settling = Legs.equal(2, schedule.frame_steps, schedule.dt)
    settling.steps[0] = schedule.burn_steps
    frames = block.frames(settling)
    sums = np.zeros((GROUPS, len(QUANTITIES), legs.steps.size))
    if block.stopped:
        return sums, sums
    drifts = np.diff(observables(frames), axis=1).reshape(4, -1, GROUPS).sum(axis=1).T
    x0, y0, cos0, sin0 = frames[:, -1]
    for first in range(0, legs.steps.size, FRAMES_AT_ONCE):
        batch = slice(first, first + FRAMES_AT_ONCE)
        x, y, cos, sin = block.frames(Legs(legs.steps[batch], legs.dt[batch]))
        # In this form the heading's correlation is exactly 1 at t = 0.
        heading = 1 - ((cos - cos0) ** 2 + (sin - sin0) ** 2) / 2
        values = np.stack([(x - x0) ** 2 + (y - y0) ** 2, x * x0 + y * y0, heading])
        sums[:, :, batch] = np.einsum("qtpg->gqt", values.reshape(*values.shape[:2], -1, GROUPS))
    return drifts, sums
