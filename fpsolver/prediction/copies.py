"""Simulated copies of tracks, which start as they do and are recorded at their times."""

import math
import secrets
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.numerics.progress import Progress, advance, reporting, require_progress
from fpsolver.prediction.frames import Frames
from fpsolver.prediction.placing import PlacedModel, drawn_inside, way_out
from fpsolver.results.fit import Fit
from fpsolver.tracks import Tracks, as_tracks
from fpsolver.tracks.cleaning import MOST_POINTS
from langevin import checks

_TICKS = 8  # to a frame. Between ticks a path is taken to be straight.
_ON_A_TICK = 0.01  # ticks
_RECORDS = 2**21  # positions from one call of the simulator
_CLEAR_MOVE = 6.0  # position errors: a chord this long has a direction


def simulate(
    fit: Fit,
    tracks: Any,
    copies: int = 20,
    *,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Tracks:
    """For each of these tracks, `copies` that the fitted model makes, named "NAME/1" and so on.

    A copy sets out from the track's first point, in the direction of its first move, and has its
    labels and times. It keeps within the fit's arena, and has the fitted position error.
    """
    tracks, copies = as_tracks(tracks), checks.integer("copies", copies, 1, MOST_POINTS)
    if copies * tracks.t.size > MOST_POINTS:
        raise ValueError(
            f"copies must be at most {MOST_POINTS // tracks.t.size:,} for these {tracks.t.size:,} "
            f"points, since tracks hold up to {MOST_POINTS:,}, got {copies:,}"
        )
    require_progress(progress)
    placed = placed_for(fit, tracks)
    copier = Copier(tracks, placed.position_error)
    with reporting(progress):
        positions = copier.positions(placed, copies, checked_seed(seed)).ravel()
    names = np.array([[f"{n}/{copy + 1}" for n in tracks.names] for copy in range(copies)], object)
    times, labels = np.tile(tracks.t, copies), names[:, copier.frames.track].ravel()
    made = Tracks(times, positions.real, positions.imag, labels, keep_filled=True)
    source = dict(zip(names.ravel(), copies * tracks.names, strict=True))
    return made.labelled(
        **{
            kind: {name: own[original] for name, original in source.items() if original in own}
            for kind, own in tracks.labels.items()
        }
    )


def checked_seed(seed: int | None) -> int:
    return secrets.randbits(63) if seed is None else checks.integer("seed", seed, 0, 2**128)


def placed_for(fit: Fit, tracks: Tracks) -> PlacedModel:
    """The fitted model, unless these tracks plainly lie in another arena."""
    points = (tracks.x + 1j * tracks.y)[:: 1 + tracks.t.size // 10_000]
    if fit.arena and (outside := np.mean(way_out(fit.arena, points) > 1.1)) > 0.1:
        raise ValueError(
            f"tracks must lie in the fit's arena, but {outside:.0%} of the points are outside it. "
            "Read them with the same scale and flip_y as the tracks that were fitted"
        )
    return PlacedModel.of(fit)


class _Batch(NamedTuple):
    """Tracks that are simulated together, at `times`.

    The point in `rows[i]` belongs to `tracks[column[i]]`, and lies a `share[i]` of the way from
    `times[before[i]]` to the next time.
    """

    tracks: Array
    times: Floats
    rows: Array
    column: Array
    before: Array
    share: Floats


class Copier:
    """Makes copies of these tracks. Their `position_error` says how long a first move must be."""

    def __init__(self, tracks: Tracks, position_error: float = 0.0) -> None:
        self.frames = frames = Frames.of(tracks)
        points = tracks.x + 1j * tracks.y
        self._start = points[frames.first]
        moves = points - self._start[frames.track]
        rows = np.where(
            np.abs(moves) > _CLEAR_MOVE * position_error,
            np.arange(points.size),
            frames.last[frames.track],
        )
        self._heading = np.angle(moves[np.minimum.reduceat(rows, frames.first)])
        self._batches = [self._batch(chosen) for chosen in self._of_like_duration()]

    def positions(
        self, placed: PlacedModel, copies: int, seed: int, dt: float | None = None
    ) -> Array:
        """x + iy by copy and point. With one `seed` and `dt`, all models meet the same noise."""
        from langevin import simulate

        rng, done = np.random.default_rng(seed), 0
        start = drawn_inside(placed.model.arena, self._start - placed.home)
        positions = rng.standard_normal((copies, self.frames.track.size, 2)).view(complex)[..., 0]
        positions *= placed.position_error
        positions += placed.home
        for batch in self._batches:
            at_once = max(_RECORDS // (batch.times.size * batch.tracks.size), 1)
            for first in range(0, copies, at_once):
                some = positions[first : first + at_once]
                chosen = np.tile(batch.tracks, len(some))
                paths = simulate(
                    placed.model,
                    times=batch.times,
                    initial=(start.real[chosen], start.imag[chosen], self._heading[chosen]),
                    dt=dt,
                    seed=int(rng.integers(2**63)),
                    threads=1,
                )
                places = batch.before * chosen.size + batch.column
                places = places + batch.tracks.size * np.arange(len(some))[:, None]
                path = paths.x + 1j * paths.y
                found = path.take(places)
                if batch.share.any():
                    found += batch.share * (path.take(places + chosen.size, mode="clip") - found)
                some[:, batch.rows] += found
                advance((done := done + found.size) / positions.size)
        return positions

    def _of_like_duration(self) -> Iterator[Array]:
        """All tracks of a batch run for as long as its longest."""
        frames = self.frames.durations / self.frames.frame + 1
        left = np.argsort(-frames, kind="stable")
        while left.size:
            alike = np.count_nonzero(frames[left] > frames[left[0]] / 4)
            count = min(alike, math.ceil(_RECORDS / (_TICKS * frames[left[0]])))
            yield np.sort(left[:count])
            left = left[count:]

    def _batch(self, tracks: Array) -> _Batch:
        frames, tick = self.frames, self.frames.frame / _TICKS
        rows = np.concatenate([np.arange(frames.first[i], frames.last[i] + 1) for i in tracks])
        ticks = frames.elapsed[rows] / tick
        before = np.floor(ticks + _ON_A_TICK)
        share = np.where(ticks - before > _ON_A_TICK, ticks - before, 0.0)
        needed = np.union1d(before, before + (share > 0))
        column = np.searchsorted(tracks, frames.track[rows])
        return _Batch(tracks, needed * tick, rows, column, np.searchsorted(needed, before), share)
