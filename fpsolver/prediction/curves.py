"""The curves by which tracks are compared with their copies.

    occupancy   the share of the time in each of ten rings about the home
    msd         <|x(t + lag) - x(t)|^2>
    heading     <c(t + lag) . c(t)> / <|c(t + lag)| |c(t)|>,  for short chords c along the path

The rings and the lags are chosen from the tracks alone, so every model meets the same test.
Long chords weigh most in the heading's correlation, and the jitter of a resting animal least.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.prediction.frames import Frames
from fpsolver.tracks import Tracks

_RINGS, _MSD_LAGS, _HEADING_LAGS = 10, 6, 10
# In crossing times, in which an animal gets as far as its positions are spread.
_CHORD, _SHORTEST_LAG, _LONGEST_LAG = 1 / 16, 1 / 8, 4.0
_MOMENTS = 20_000  # more would be too close together to add anything
_BLOCKS = 8  # into which a lone track is cut


class Ratio(NamedTuple):
    """Sums by part of the data and by bin. Their totals have the ratio `value`."""

    top: Floats
    bottom: Floats

    @property
    def value(self) -> Floats:
        return self.of(np.ones(len(self.top)))

    def of(self, weights: Array) -> Floats:
        """The value if the parts have these weights, or one for each row of weights."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return (weights @ self.top) / (weights @ self.bottom)


class Curves:
    """Measures these tracks, or copies of them, in parts: each track, or the blocks of a lone one.

    rows: the points from which it measures, and `part` the part of each.
    track: the track of each part.
    edges: the radii between the rings, which hold equal shares of the tracks' time.
    lags: the times, for "msd" and "heading".
    observed: the sums of the tracks themselves.
    """

    def __init__(self, tracks: Tracks, home: complex) -> None:
        self.frames = frames = Frames.of(tracks)
        self.home, points = home, tracks.x + 1j * tracks.y
        stride = 1 + points.size // _MOMENTS
        self.rows = rows = np.arange(0, points.size, stride)
        lone = len(tracks) == 1
        self.track = np.zeros(_BLOCKS, int) if lone else np.arange(len(tracks))
        self.part = rows * _BLOCKS // points.size if lone else frames.track[rows]
        r, shares = np.abs(points[rows] - home), np.arange(1, _RINGS) / _RINGS
        self.edges = np.quantile(r, shares, weights=frames.weight[rows], method="inverted_cdf")

        crossing = self._crossing_time(points)
        chord = float(self._whole_frames(_CHORD * crossing)[0])
        span = _SHORTEST_LAG * crossing, _LONGEST_LAG * crossing
        self._pairs = {
            lag: pair
            for lag in self._whole_frames(np.geomspace(*span, _MSD_LAGS))
            if (pair := self._chain(lag)).size
        }
        self._chords = {
            lag: ends
            for lag in self._whole_frames(np.geomspace(*span, _HEADING_LAGS))
            if (ends := self._chain(chord, lag, lag + chord)).size
        }
        if not self._pairs or not self._chords:
            raise ValueError("tracks must have at least a few points in a row, to be compared")
        self.lags = {"msd": np.array([*self._pairs]), "heading": np.array([*self._chords])}
        self.observed = self.sums(points[None])

    def sums(self, positions: Array) -> dict[str, Ratio]:
        """The curves of x + iy, by copy and point, as means over the copies."""
        ring = np.searchsorted(self.edges, np.abs(positions[:, self.rows] - self.home))
        rings = [(self.rows, (ring == k).mean(axis=0), 1.0) for k in range(_RINGS)]
        squares = (
            (start, np.mean(np.abs(positions[:, end] - positions[:, start]) ** 2, axis=0), 1.0)
            for start, end in self._pairs.values()
        )
        products = (
            (a, (positions[:, b] - positions[:, a]).conj() * (positions[:, d] - positions[:, c]))
            for a, b, c, d in self._chords.values()
        )
        cosines = ((a, each.real.mean(axis=0), np.abs(each).mean(axis=0)) for a, each in products)
        return {
            "occupancy": self.ratio(rings),
            "msd": self.ratio(squares),
            "heading": self.ratio(cosines),
        }

    def ratio(self, bins: Iterable[tuple[Array, Floats, Floats | float]]) -> Ratio:
        """For each bin: some of the `rows`, and what each adds to the top and to the bottom."""
        sums = []
        for rows, *terms in bins:
            part, weight = self.part[np.searchsorted(self.rows, rows)], self.frames.weight[rows]
            sums.append([np.bincount(part, weight * each, self.track.size) for each in terms])
        return Ratio(*np.transpose(sums, (1, 2, 0)))

    def _chain(self, *lags: float) -> Array:
        """The rows from which all these lags can be measured, and then the rows at those lags."""
        chain = np.array([self.rows, *(self.frames.later(self.rows, lag) for lag in lags)])
        return chain[:, (chain >= 0).all(axis=0)]

    def _whole_frames(self, times: Floats | float) -> Floats:
        return self.frames.frame * np.unique(np.rint(times / self.frames.frame).clip(1))

    def _crossing_time(self, points: Array) -> float:
        """When the msd reaches the variance of the positions, if the tracks are long enough."""
        longest = self.frames.usual_duration / 2 / _LONGEST_LAG
        variance, lag = points.var(), self.frames.frame
        while lag < longest:
            start, end = self._chain(lag)
            if start.size and np.mean(np.abs(points[end] - points[start]) ** 2) >= variance:
                break
            lag *= 2**0.5
        return min(lag, longest)


def distance(name: str, first: Floats, second: Floats) -> Floats:
    """How far two values of a curve are apart, along their last axis, without empty bins.

    For the occupancy it is the share of the time that is misplaced, for the heading the root mean
    square difference, and for the msd and the wait the mean of |log(first / second)|.
    """
    if name == "occupancy":
        return np.abs(first - second).sum(axis=-1) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = (first - second) ** 2 if name == "heading" else np.abs(np.log(first / second))
        mean = np.nansum(gaps, axis=-1) / np.sum(~np.isnan(gaps), axis=-1)
    return np.sqrt(mean) if name == "heading" else mean
