"""Bounded statistics of the turns between chords, by which tracks and simulations are compared.

Each is a sum over the turns of a piece. Most are functions of the residual: the turn less the
steering that a plain regression finds in the data. That regression may be biased, since the
simulations are reduced with the very same numbers.
"""

from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.measuring.pieces import Pieces
from fpsolver.fitting.measuring.precision import QUARTILE
from fpsolver.fitting.measuring.turns import FEWEST_TURNS, robust_regression, steering_regression

LAGS = (1, 2, 4, 8)  # the lengths of the chords, in steps
_WIDTHS = (1.0, 3.0, 8.0)  # median residuals, at which the peak, flanks and tails are measured
_WALL_RANGES = (0.03, 0.1, 0.3)  # of the arena's radius, at which turning near it is measured
_SAMPLE = 50_000  # points for the plain regression
_ROUND_OFF = 1e-4  # radians: ten times what single precision leaves in a turn
_TURN = np.float32(2 * np.pi)


class Topic(StrEnum):
    """What a statistic tells about, in words for the user."""

    SPREAD = "how the sizes of the turns are distributed"
    MEMORY = "how each turn depends on those before it"
    STEERING = "how the turns depend on the direction of the home"
    HOME = "where the turns lead"
    LAW = "the form of the steering law, which may change with the distance"
    SIDE = "a preference for turning to one side"
    SPEED = "the lengths of the chords"
    LENGTHS = "how the lengths of the chords vary"
    DRIFT = "how the speed depends on the direction of the home"
    WALL = "how they turn, and how long they stay, near the wall"


# For precise tracks these statistics hardly vary, and the simulation's own small errors would count
# as a misfit. So they are trusted only to this much for each turn.
_FLOORS = {Topic.LENGTHS: 0.001, Topic.DRIFT: 0.002}


class Chords(NamedTuple):
    """The turns at one lag. Where they are long, successive turns overlap by half a chord."""

    angle: Array
    z: Array  # of the chord into the vertex
    heading: Array  # of the same
    vertex: Array
    span: Array  # the distance along the route, as a mean of both chords
    counted: Array
    length: Array  # of the chord into the vertex
    shift: int  # rows to the next turn that does not overlap


class Regression(NamedTuple):
    rates: Floats  # of turning, in proportion to sin z and cos z
    width: float  # the median size of the residuals


class Statistics:
    """The statistics that suit these pieces, with their `data` values for each piece.

    `wanted` are the topics of the parameters. Some topics are measured only for these.
    """

    def __init__(self, pieces: Pieces, wanted: set[Topic]) -> None:
        self.pieces, self._wanted = pieces, wanted
        self.regressions: dict[int, Regression] = {}
        self.random = False  # whether the turns have any random part
        stride = 1 + pieces.position.size // _SAMPLE
        self._sample = columns = np.arange(0, pieces.count, stride)
        for lag, chords in self.chords(pieces.moved(columns), columns, LAGS):
            counted = chords.counted > 0
            if stride * counted.sum() < FEWEST_TURNS * chords.shift:
                break
            angle = chords.angle[counted].astype(float)
            rates, residuals = steering_regression(
                angle, chords.z[counted] + angle / 2, chords.span[counted]
            )
            width = float(np.median(np.abs(residuals)))
            self.random |= width > _ROUND_OFF
            width = max(width, pieces.pixel / lag / 2, _ROUND_OFF / 10)
            self.regressions[lag] = Regression(rates, width)
        if not self.regressions:
            return
        # The first lag at which the animal's own turning outweighs the position errors.
        self.main_lag = min(
            self.regressions, key=lambda lag: self.regressions[lag].width * lag**0.2
        )
        self.distance = float(np.median(np.abs(pieces.position[pieces.present])))
        parts = [self._sums(pieces.moved(columns), columns) for columns in self.batches(1)]
        sums, counts = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
        self.means = sums.sum(axis=0) / counts.sum(axis=0)
        self.data, self.turns = sums - counts * self.means, counts[:, 0]
        self.counts = counts.sum(axis=0)

    @property
    def regression(self) -> Regression:
        return self.regressions[self.main_lag]

    @property
    def turning(self) -> float:
        """The usual random turn, per step."""
        return self.regression.width / self.main_lag

    @cached_property
    def wall_regression(self) -> tuple[float, float, float]:
        """The wall's two strengths and their range, from a plain regression."""
        wall, chords = self.pieces.wall, self._main_chords()
        assert wall
        distance, outward, sideways = self._at_the_wall(chords)
        kept, fits = (chords.counted > 0) & (distance > chords.span), []
        if kept.sum() < FEWEST_TURNS:  # too few that cannot have bounced
            return 0.0, 0.0, _WALL_RANGES[0] * wall.radius
        for reach in wall.radius * np.array(_WALL_RANGES):
            near = np.exp(-distance / reach) * sideways
            terms = np.stack([near, 2 * near * outward, np.sin(chords.z), np.cos(chords.z)])
            rates, left = robust_regression(chords.angle[kept], (terms * chords.span)[:, kept])
            avoidance, following = rates[:2].clip(-1, 1).tolist()
            fits.append((np.abs(left).mean(), avoidance, following, float(reach)))
        return min(fits)[1:]

    def _at_the_wall(self, chords: Chords) -> tuple[Array, Array, Array]:
        """The distance from it, and the cosine and sine of the heading from its outward normal."""
        assert self.pieces.wall
        distance, normal = self.pieces.wall.nearest(chords.vertex)
        cos, sin, x, y = np.cos(chords.heading), np.sin(chords.heading), normal.real, normal.imag
        return distance.clip(0), cos * x + sin * y, sin * x - cos * y

    @property
    def jitter_variance(self) -> float:
        """The variance of a position error that alone would make the turns of the first lag."""
        return (self.regressions[1].width / QUARTILE) ** 2 / 6

    @property
    def floors(self) -> Floats:
        """For each statistic, an error of its total that more data do not shrink."""
        return self.turns.sum() * np.array([_FLOORS.get(topic, 0.0) for topic in self.topics])

    def batches(self, copies: int, points: int = 2**16) -> list[Array]:
        """The numbers of the pieces, `copies` times over, in batches that fit in the cache."""
        columns = np.tile(np.arange(self.pieces.count), copies)
        size = max(1, points // (256 * len(self.pieces.position))) * 256
        return np.split(columns, range(size, columns.size, size))

    def of(self, moved: Array, columns: Array) -> tuple[Floats, Floats]:
        """A row of sums for each column of `moved`, and the total number of turns in each sum.

        From each sum, the data's mean for as many turns is taken away.
        """
        sums, counts = self._sums(moved, columns)
        return sums - counts * self.means, counts.sum(axis=0)

    def _sums(self, moved: Array, columns: Array) -> tuple[Floats, Floats]:
        sums, counts, labels = [], [], []
        for lag, chords in self.chords(moved, columns, tuple(self.regressions)):
            count = chords.counted.sum(axis=0)
            for topic, first, second in self._products(lag, chords):
                sums.append(np.einsum("tp,tp->p", first, second))
                counts.append(count)
                labels.append((topic, lag))
        self.topics, self.lags = map(np.array, zip(*labels, strict=True))
        return np.array(sums, float).T, np.array(counts, float).T

    def chords(
        self, moved: Array, columns: Array, lags: tuple[int, ...]
    ) -> Iterator[tuple[int, Chords]]:
        pieces, moved = self.pieces, moved.astype(np.complex64)
        position = moved + pieces.position[0, columns].astype(np.complex64)
        x, y = np.ascontiguousarray(moved.real), np.ascontiguousarray(moved.imag)
        bearing = np.arctan2(position.imag.copy(), position.real.copy())
        distance, present = pieces.distance[:, columns].astype("f"), pieces.present[:, columns]
        if pieces.left_out:
            depth = pieces.left_out.depth(position)
            clear = np.ones_like(present)
            clear[1:-1] = depth[1:-1] > np.diff(distance[1:], axis=0)
            depth *= np.logical_and.accumulate(clear)
        for lag in lags:
            shift = min(lag, 2)
            rows = slice(None, None, lag // shift)
            dx, dy, span = (v[rows][shift:] - v[rows][:-shift] for v in (x, y, distance))
            heading, middle = np.arctan2(dy, dx), slice(shift, -shift)
            angle = heading[shift:] - heading[:-shift]
            angle -= _TURN * np.rint(angle / _TURN)
            counted = present[rows][2 * shift :]
            if pieces.left_out:
                counted = counted & (depth[rows][middle] > span[shift:])
            yield (
                lag,
                Chords(
                    angle=angle,
                    z=heading[:-shift] - bearing[rows][middle],
                    heading=heading[:-shift],
                    vertex=position[rows][middle],
                    span=(span[shift:] + span[:-shift]) / 2,
                    counted=counted.astype("f"),
                    length=np.sqrt(dx * dx + dy * dy)[:-shift],
                    shift=shift,
                ),
            )

    def _products(self, lag: int, chords: Chords) -> Iterator[tuple[str, Array, Array]]:
        """Each statistic's topic, and the two factors whose product it sums."""
        (a, b), width = self.regressions[lag].rates.tolist(), self.regressions[lag].width
        middle, counted, shift = chords.z + chords.angle / 2, chords.counted, chords.shift
        residual = chords.angle - (a * np.sin(middle) + b * np.cos(middle)) * chords.span
        size = np.tan(residual / 2) * (2 / width)  # the tangent joins the turns by pi and -pi
        peak, flanks, tails = (counted / (1 + size * size * (1 / w**2)) for w in _WIDTHS)
        turn = size * flanks
        sin, cos = np.sin(chords.z), np.cos(chords.z)
        for weight in (peak, flanks, tails):
            yield Topic.SPREAD, weight, counted
        for wave in (sin, cos):
            yield Topic.STEERING, turn, wave
            # The chord into a turn shares its noise. The chord before that does not.
            yield Topic.STEERING, turn[shift:], wave[:-shift]
        yield Topic.MEMORY, turn[shift:], turn[:-shift]
        yield Topic.MEMORY, turn[2 * shift :], turn[: -2 * shift]
        if Topic.LENGTHS in self._wanted:  # diffusion makes the chords uneven in length
            excess = _excess(chords)
            change = (excess[shift:] - excess[:-shift]) / width
            yield Topic.LENGTHS, 1 / (1 + change * change), counted[shift:]
        if lag != self.main_lag:
            return
        yield Topic.SPEED, chords.length - chords.span, counted
        yield Topic.SIDE, turn, counted
        r = np.abs(chords.vertex)
        near = turn / (1 + r / self.distance)
        for wave in (sin, cos):
            yield Topic.LAW, near, wave
        yield Topic.LAW, turn, sin * cos
        yield Topic.LAW, turn, cos * cos - sin * sin
        if Topic.HOME in self._wanted:  # how the steering changes as the home moves along x and y
            slope = turn * (a * cos - b * sin) / (np.hypot(a, b).item() + 1e-12)
            slope *= self.distance / (r * r + (self.distance / 2) ** 2)
            yield Topic.HOME, slope, chords.vertex.real
            yield Topic.HOME, slope, chords.vertex.imag
        if wall := self.pieces.wall:
            distance, outward, sideways = self._at_the_wall(chords)
            for share in _WALL_RANGES:
                near = np.exp(distance * (-1 / (share * wall.radius)))
                yield Topic.WALL, near, counted
                yield Topic.WALL, turn * near, sideways
                yield Topic.WALL, turn * near, sideways * outward
        if Topic.DRIFT in self._wanted:  # a trap shortens the outward chords
            outward, (mean, slope) = self._outward(chords), self._drift_regression
            yield Topic.DRIFT, (_excess(chords) - mean - slope * outward) * counted, outward

    def _outward(self, chords: Chords) -> Array:
        return np.abs(chords.vertex) * np.cos(chords.z) / self.distance

    @cached_property
    def _drift_regression(self) -> list[float]:
        chords = self._main_chords()
        outward, excess = (v[chords.counted > 0] for v in (self._outward(chords), _excess(chords)))
        return list(robust_regression(excess, np.stack([outward**0, outward]))[0].tolist())

    def _main_chords(self) -> Chords:
        """Those of a sample of the data."""
        return next(self.chords(self.pieces.moved(self._sample), self._sample, (self.main_lag,)))[1]


def _excess(chords: Chords) -> Array:
    """The share by which each chord is longer than the route along it."""
    return chords.length / np.maximum(chords.span, 0.1) - 1
