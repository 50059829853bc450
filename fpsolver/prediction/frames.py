"""The times at which tracks were recorded."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks import Tracks

_LONGEST_GAP = 4.5  # usual frames of the track; nothing is known of a longer interval


@dataclass(frozen=True)
class Frames:
    """For each point its `track`, the time `elapsed` in it, and the `weight` of time it stands for.

    first, last: the rows at which each track begins and ends.
    frame: the usual interval between points.
    """

    track: Array
    elapsed: Floats
    weight: Floats
    first: Array
    last: Array
    frame: float

    @classmethod
    def of(cls, tracks: Tracks) -> Self:
        first, last = tracks.offsets[:-1], tracks.offsets[1:] - 1
        track = np.repeat(np.arange(len(tracks)), last - first + 1)
        elapsed = tracks.t - tracks.t[first][track]
        intervals, joined = np.diff(elapsed, append=0), np.diff(track, append=-1) == 0
        if not joined.any():
            raise ValueError("tracks must have more than one point each, to have any motion")
        median = np.quantile(intervals[joined], 0.5, method="lower")
        # Rounded times alternate about the true frame, so their median is off.
        frame = float(intervals[np.abs(intervals / median - 1) < 0.45].mean())
        parts = (intervals[a:b] for a, b in zip(first, last, strict=True))
        own = np.array([np.median(part) if part.size else frame for part in parts])[track]
        weight = np.where(joined & (intervals < _LONGEST_GAP * own), intervals, own)
        return cls(track, elapsed, weight, first, last, frame)

    @property
    def durations(self) -> Floats:
        return self.elapsed[self.last]

    @property
    def usual_duration(self) -> float:
        """That of the track in which a random moment lies, as a median."""
        durations = self.durations
        return float(np.quantile(durations, 0.5, weights=durations, method="inverted_cdf"))

    def later(self, rows: Array, lag: float) -> Array:
        """For each row, that of its track which is `lag` later, to half a frame, or else -1."""
        clock = self.elapsed + np.cumsum(np.append(0, self.durations + 2 * lag))[self.track]
        found = np.searchsorted((clock[1:] + clock[:-1]) / 2, clock[rows] + lag)
        near = np.abs(clock[found] - clock[rows] - lag) < self.weight[found].clip(self.frame) / 2
        return np.where(near & (found > rows) & (self.track[found] == self.track[rows]), found, -1)
