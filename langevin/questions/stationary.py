"""The statistics of the stationary state, gathered in constant memory."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from langevin import checks
from langevin.ensembles.block import FRAMES_AT_ONCE, Block, Legs, load_kernel
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import MOMENTS, observables
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import Integers
from langevin.model import Floats, Model
from langevin.planning.relaxation import spread_start
from langevin.planning.schedule import GROUPS, Planner, Schedule, has_settled, still_drifting
from langevin.results.stationary import StationarySample

_DRIFTS, _BINS = len(MOMENTS), 2 * len(MOMENTS)  # where they begin among the columns of sums


@checks.usual_float_errors
def stationary(
    model: Model,
    *,
    seed: int | None = None,
    n: int | None = None,
    duration: float | None = None,
    dt: float | None = None,
    bins: ArrayLike | None = None,
    burn_in: float | None = None,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> StationarySample:
    """The stationary moments and the binned P(r), with errors from independent particles.

    They are averages over time of the motion that `simulate` describes. The searcher must be held
    by its steering, a trap or an arena, and mixed by noise, tumbles or diffusion.

    n: the number of particles, rounded up to fill 256 equal groups.
    duration: for how long each is sampled, about twice in each relaxation time.
    dt: the step. The default keeps the bias below the statistical error.
    bins: increasing edges in r; the last may be infinite. By default they follow the quantiles.
    burn_in: the time before sampling starts. If the moments still drift after it, the default is
        lengthened and a given one is refused.
    model, seed, method, progress, threads, executor: as in `simulate`.

    Returns mean_r, mean_r2, mean_cos_z, mean_sin_z and each bin's probability, each with `_error`.
    """
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    edges = None if bins is None else _checked_bins(bins)
    dynamics = ensemble.limit_range(0, ensemble.dynamics.reach(0), 0)
    planner = Planner(dynamics, ensemble.workers, n, duration, dt, burn_in)
    planned = planner.schedule()
    edges = planner.quantile_bins() if edges is None else edges
    for schedule in planner.attempts(planned):
        means = _group_means(ensemble, schedule, edges)
        if has_settled(means[:, _DRIFTS:_BINS], schedule.reach):
            return StationarySample(
                **ensemble.provenance,
                dt=schedule.dt,
                n=schedule.n,
                burn_in=schedule.burn_in,
                duration=schedule.duration,
                bins=edges,
                group_moments=means[:, :_DRIFTS],
                group_probability=means[:, _BINS:],
            )
    raise still_drifting(schedule.burn_in)


def _checked_bins(bins: ArrayLike) -> Floats:
    edges = checks.array("bins", bins, 0, infinite=True)
    if edges.ndim != 1 or not 2 <= edges.size <= 4097 or not np.all(edges[1:] > edges[:-1]):
        raise ValueError("bins must be from 2 to 4097 increasing edges in r")
    return edges


def _group_means(ensemble: Ensemble, schedule: Schedule, edges: Floats) -> Floats:
    load_kernel(ensemble.dynamics)
    gather = partial(_gather, ensemble.dynamics, schedule, edges)
    sums = np.zeros((GROUPS, _BINS + edges.size - 1))
    ensemble.run(
        lambda span: partial(gather, span.stop - span.start),
        schedule.n,
        schedule.steps,
        lambda _, part: np.copyto(sums, sums + part),
    )
    return sums / (schedule.frames * schedule.n // GROUPS)


def _gather(
    dynamics: Dynamics,
    schedule: Schedule,
    edges: Floats,
    size: int,
    rng: np.random.Generator,
    status: Integers,
) -> Floats:
    """For each group, the sums of the observables, of their drift, and of the bins' counts."""
    block = Block(dynamics, spread_start(schedule.reach, size, rng, dynamics.arena), rng, status)
    block.frames(Legs.equal(1, schedule.burn_steps, schedule.dt))
    sums = np.zeros((GROUPS, _BINS + edges.size - 1))
    for contrast in _drift_contrasts(schedule.frames):
        frames = block.frames(Legs.equal(contrast.size, schedule.frame_steps, schedule.dt))
        if block.stopped:
            break
        values = observables(frames).reshape(len(MOMENTS), contrast.size, -1, GROUPS)
        sums[:, :_DRIFTS] += np.einsum("mfpg->gm", values)
        sums[:, _DRIFTS:_BINS] += np.einsum("mfpg,f->gm", values, contrast)
        sums[:, _BINS:] += _counts(values[0], edges)
    return sums


def _drift_contrasts(frames: int) -> Iterator[Floats]:
    """In batches, weights that subtract the mean of the later frames from that of the first few."""
    early = min(max(frames // 8, 1), 4)
    for first in range(0, frames, FRAMES_AT_ONCE):
        numbers = np.arange(first, min(first + FRAMES_AT_ONCE, frames))
        yield np.where(numbers < early, 1 / early, -1 / (frames - early))


def _counts(r: Floats, edges: Floats) -> Integers:
    """A histogram for each group, which is the last axis of r."""
    slots = edges.size + 1  # the bins, and what lies below and above them
    indices = np.searchsorted(edges, r, side="right") + slots * np.arange(GROUPS)
    return np.bincount(indices.ravel(), minlength=slots * GROUPS).reshape(GROUPS, slots)[:, 1:-1]
