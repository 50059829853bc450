"""The statistics of the stationary state, gathered in constant memory."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from langevin import checks
from langevin.ensembles.block import FRAMES_AT_ONCE, Block, Legs, load_kernel
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import Progress
from langevin.geometry import observables
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import Initial, Start, checked_restart_rate
from langevin.kernels.layout import Integers
from langevin.model import Floats, Model
from langevin.planning.relaxation import spread_start
from langevin.planning.restarts import Lives
from langevin.planning.schedule import (
    GROUPS,
    Planner,
    Schedule,
    has_settled,
    quantile_bins,
    still_drifting,
)
from langevin.results.stationary import FIRST_BIN, StationarySample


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
    restart_rate: float = 0.0,
    initial: Initial = None,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> StationarySample:
    """The stationary moments and the binned P(r), with errors from independent particles.

    They are averages over time of the motion that `simulate` describes. The searcher must be held
    by its steering, a trap or an arena, and mixed by noise, tumbles or diffusion; or else restart.

    n: the number of particles, rounded up to fill 256 equal groups.
    duration: for how long each is sampled, about twice in each relaxation time.
    dt: the step. The default keeps the bias below the statistical error.
    bins: increasing edges in r; the last may be infinite. By default they follow the quantiles.
    burn_in: the time before sampling starts. If the moments still drift after it, the default is
        lengthened and a given one is refused.
    restart_rate, initial: the rate at which a searcher is put back to a fresh draw of a start, and
        that start, as in `simulate`. The lives between restarts are followed, and need no burn-in.
    model, seed, method, progress, threads, executor: as in `simulate`.

    Returns mean_r, mean_r2, mean_cos_z, mean_sin_z and each bin's probability, each with `_error`.
    For a `SwitchingModel`, `state(name)` gives the same within one state, and its `share`.
    """
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    edges = None if bins is None else checked_bins(bins)
    if restart_rate := checked_restart_rate(restart_rate):
        if burn_in is not None:
            checks.within("burn_in", burn_in, 0)
        return _with_restarts(ensemble, restart_rate, initial, edges, (n, duration, dt))
    if initial is not None:
        raise ValueError(
            "initial must be None without a restart_rate, since the start is forgotten"
        )
    dynamics = ensemble.limit_range(0, ensemble.dynamics.extent_from(0), 0)
    planner = Planner(dynamics, ensemble.workers, n, duration, dt, burn_in)
    planned = planner.schedule()
    edges = planner.quantile_bins() if edges is None else edges
    for schedule in planner.attempts(planned):
        means, drifts = _group_means(ensemble, schedule, edges)
        if has_settled(drifts, schedule.extent):
            settings = {
                name: getattr(schedule, name) for name in ("dt", "n", "burn_in", "duration")
            }
            return _result(ensemble, edges, means, settings)
    raise still_drifting(schedule.burn_in)


def _result(
    ensemble: Ensemble, edges: Floats, means: Floats, settings: dict[str, Any]
) -> StationarySample:
    whole = means.sum(axis=1)
    return StationarySample(
        **ensemble.provenance,
        **settings,
        bins=edges,
        group_moments=whole[:, 1:FIRST_BIN],
        group_probability=whole[:, FIRST_BIN:],
        group_states=means if hasattr(ensemble.model, "states") else None,
    )


def checked_bins(bins: ArrayLike) -> Floats:
    edges = checks.array("bins", bins, 0, infinite=True)
    if edges.ndim != 1 or not 2 <= edges.size <= 4097 or not np.all(edges[1:] > edges[:-1]):
        raise ValueError("bins must be from 2 to 4097 increasing edges in r")
    return edges


def _group_means(ensemble: Ensemble, schedule: Schedule, edges: Floats) -> list[Floats]:
    load_kernel(ensemble.dynamics)
    gather = partial(_gather, ensemble.dynamics, schedule, edges)
    sums: list[Any] = [0.0, 0.0]

    def collect(_: slice, parts: tuple[Floats, Floats]) -> None:
        sums[:] = [total + part for total, part in zip(sums, parts, strict=True)]

    ensemble.run(
        lambda span: partial(gather, span.stop - span.start), schedule.n, schedule.steps, collect
    )
    return [total / (schedule.frames * schedule.n // GROUPS) for total in sums]


def _gather(
    dynamics: Dynamics,
    schedule: Schedule,
    edges: Floats,
    size: int,
    rng: np.random.Generator,
    status: Integers,
) -> tuple[Any, Any]:
    """For each group, the sums of `_tally`, and those of the moments' drift."""
    block = Block(dynamics, spread_start(schedule.extent, size, rng, dynamics.arena), rng, status)
    block.advance(Legs.equal(1, schedule.burn_steps, schedule.dt))
    sums: Any = 0.0
    drifts: Any = 0.0
    for contrast in _drift_contrasts(schedule.frames):
        legs = Legs.equal(contrast.size, schedule.frame_steps, schedule.dt)
        frames = block.frames(legs, len(dynamics.states) > 1)
        if block.stopped:
            break
        frames = frames.reshape(*frames.shape[:2], -1, GROUPS)
        values = observables(frames)
        sums += _tally(dynamics, frames, values, edges, np.ones(contrast.size))
        drifts += np.einsum("mfpg,f->gm", values, contrast)
    return sums, drifts


def _drift_contrasts(frames: int) -> Iterator[Floats]:
    """In batches, weights that subtract the mean of the later frames from that of the first few."""
    early = min(max(frames // 8, 1), 4)
    for first in range(0, frames, FRAMES_AT_ONCE):
        numbers = np.arange(first, min(first + FRAMES_AT_ONCE, frames))
        yield np.where(numbers < early, 1 / early, -1 / (frames - early))


def _tally(
    dynamics: Dynamics, frames: Floats, values: Floats, edges: Floats, weights: Floats
) -> Floats:
    """By group and state, the weighted sums of 1, of the observables and of being in each bin.

    frames, values: by quantity, frame, particle and group. weights: by frame.
    """
    states, groups = len(dynamics.states), values.shape[-1]
    cells = states * np.arange(groups) + (frames[4].astype(int) if states > 1 else 0)
    slots = edges.size + 1  # the bins, and what lies below and above them
    indices = np.searchsorted(edges, values[0], side="right") + slots * cells
    each = np.repeat(weights, values[0, 0].size)
    counts = np.bincount(indices.ravel(), each, slots * states * groups).reshape(groups, states, -1)
    within = [values] if states == 1 else (values * (frames[4] == k) for k in range(states))
    moments = np.stack([np.einsum("mfpg,f->gm", part, weights) for part in within], axis=1)
    return np.concatenate([counts.sum(axis=2, keepdims=True), moments, counts[..., 1:-1]], axis=2)


def _with_restarts(
    ensemble: Ensemble,
    rate: float,
    initial: Initial,
    edges: Floats | None,
    given: tuple[int | None, float | None, float | None],
) -> StationarySample:
    release, arena = Start(initial, None, default=4096, fewest=1), ensemble.dynamics.arena
    sample = release.default_sampler(arena)
    farthest = release.farthest(release.points(sample, pilot_generator()))
    dynamics = ensemble.limit_range(0, ensemble.dynamics.extent_from(farthest), farthest)
    lives = Lives.planned(dynamics, ensemble.workers, (rate, sample), given)
    edges = quantile_bins(lives.pilot_distances(dynamics), arena) if edges is None else edges
    sums = np.zeros((GROUPS, len(dynamics.states), FIRST_BIN + edges.size - 1))

    def collect(span: slice, part: Floats) -> None:
        sums[span.start // lives.in_group] += part

    load_kernel(dynamics)
    live = partial(_live, dynamics, lives, edges)
    ensemble.run(lambda _: live, GROUPS * lives.in_group, lives.steps, collect, lives.block_size)
    settings = {"dt": lives.dt, "n": lives.n, "burn_in": 0.0, "duration": lives.each / rate}
    restarts = {"restart_rate": rate, "initial": release.kind}
    return _result(ensemble, edges, sums / lives.in_group, settings | restarts)


def _live(
    dynamics: Dynamics, lives: Lives, edges: Floats, rng: np.random.Generator, status: Integers
) -> Floats:
    legs, weights = lives.ages(rng)
    block = Block(dynamics, lives.sample(lives.block_size, rng), rng, status)
    frames = block.frames(legs, len(dynamics.states) > 1)[..., None]
    return _tally(dynamics, frames, observables(frames), edges, weights)[0]
