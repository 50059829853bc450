"""How long the animals take to reach a target about the home.

A wait begins at any moment outside the target, and is cut short at a horizon or at the track's end.
The mean wait is the total time waited over the number of arrivals, which allows for those cuts.

If the tracks end on arrival, as training trials do, their length gives the answer away. Then the
only wait is the latency from the start, and the copies may go on as long as the longest track.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.prediction.curves import Curves, Ratio
from fpsolver.prediction.frames import Frames
from fpsolver.tracks import Tracks

_HORIZON = 1 / 3  # of a usual track
_LAST_MOVES = 2  # a recording may be stopped this many frames short of the target
_FEWEST_TRIALS = 3
_TIMES = 60  # at which the share still waiting is given


class Waited(NamedTuple):
    """The sums for the mean wait, and for the chance of arriving between each two `times`."""

    mean: Ratio
    hazard: Ratio

    @property
    def waiting(self) -> Floats:
        """The share that has not arrived at each time, by Kaplan and Meier's product."""
        return np.cumprod(np.append(1, 1 - self.hazard.value))


class Waits:
    """Measures the tracks of these `curves`, or copies of `template`.

    latency: whether the tracks end on arrival.
    observed: the sums of the tracks themselves.
    """

    def __init__(self, tracks: Tracks, curves: Curves, radius: float) -> None:
        self._curves, self.radius, frames = curves, radius, curves.frames
        points = tracks.x + 1j * tracks.y
        r = np.abs(points - curves.home)
        near = r <= radius + _LAST_MOVES * np.median(np.abs(np.diff(points)))
        ends = near[frames.last]
        self.latency = bool(ends.sum() >= _FEWEST_TRIALS and ends.mean() > 1 / 3 + near.mean())
        self.template, horizon = tracks, _HORIZON * frames.usual_duration
        inside = r <= radius
        if self.latency:
            horizon, inside[frames.last] = frames.durations.max(), ends
            self.template = _prolonged(tracks, frames, horizon)
        self.times = np.linspace(0, horizon, _TIMES)
        self.observed = self._sums(inside[None], frames)

    def sums(self, positions: Array, frames: Frames) -> Waited:
        """For x + iy by copy and point, at the `frames` of the template."""
        return self._sums(np.abs(positions - self._curves.home) <= self.radius, frames)

    def _sums(self, inside: Array, frames: Frames) -> Waited:
        curves, horizon = self._curves, self.times[-1]
        rows, part = (frames.first, curves.track) if self.latency else (curves.rows, curves.part)
        arrivals = np.where(inside, np.arange(inside.shape[1]), inside.shape[1])
        following = np.minimum.accumulate(arrivals[:, ::-1], axis=1)[:, ::-1][:, rows]
        last = frames.last[frames.track[rows]]
        waited = frames.elapsed[np.minimum(following, last)] - frames.elapsed[rows]
        weight = ~inside[:, rows] * (1.0 if self.latency else frames.weight[rows])
        arrived = weight * ((following <= last) & (waited <= horizon))
        totals: Iterator[Array] = (
            np.bincount(part, each.mean(axis=0), curves.track.size)[:, None]
            for each in (weight * np.minimum(waited, horizon), arrived)
        )
        ended, ending = (
            np.histogram(waited.clip(max=horizon), self.times, weights=each)[0]
            for each in (arrived, weight)
        )
        return Waited(Ratio(*totals), Ratio(ended[None], np.cumsum(ending[::-1])[None, ::-1]))


def _prolonged(tracks: Tracks, frames: Frames, duration: float) -> Tracks:
    """The tracks, each resting at its last point until it has lasted this long."""
    added = ((duration - frames.durations) / frames.frame + 0.5).astype(int)
    rows = np.append(np.arange(tracks.t.size), np.repeat(frames.last, added))
    rested = np.concatenate([np.zeros(tracks.t.size), *(np.arange(n) + 1 for n in added)])
    times = frames.elapsed[rows] + frames.frame * rested
    return Tracks(times, tracks.x[rows], tracks.y[rows], frames.track[rows], keep_filled=True)
