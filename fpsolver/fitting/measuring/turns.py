"""The turns between successive chords of a route, and the step at which to take them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.measuring.wall import Wall

FEWEST_TURNS = 60  # with fewer, the estimates are too far from normal for their intervals to hold
_STEPS_ACROSS = 8  # the fewest steps to an arena's radius, so that some turns are clear of its wall
_WHITE = 0.33  # successive chords share noise, which correlates their turns by 0.25 to 0.3
_LARGEST_TURN = 0.35  # radians, as a median: longer steps would hide how the animal turns
_LARGEST_JITTER = 0.75  # radians, as a median: a position error of about 0.4 steps
_FEWEST_PIXELS = 2.5  # to a step: shorter chords have only a few directions
_SAMPLE = 100_000  # points from which a step is chosen


@dataclass(frozen=True)
class Turns:
    """Each turn's `angle` at its `vertex`, between chords of the mean `length`.

    `heading` is that of the chord into the vertex. Turns within reach of a wall are left out.
    """

    angle: Floats
    vertex: Array
    heading: Floats
    length: Floats
    run: Array
    animal: Array

    @classmethod
    def of(cls, route: Route, arena: Wall | None) -> Self:
        chords, lengths, joined = np.diff(route.position), np.diff(route.distance), route.joined
        vertex, kept = route.position[1:-1], joined[1:] & joined[:-1]
        if arena:
            kept &= arena.depth(vertex) > np.maximum(lengths[1:], lengths[:-1])
        angle, heading = np.angle(chords[1:] * chords[:-1].conj()), np.angle(chords[:-1])
        length = (lengths[1:] + lengths[:-1]) / 2
        run, animal = np.cumsum(~kept)[kept], route.animal[1:-1][kept]
        return cls(angle[kept], vertex[kept], heading[kept], length[kept], run, animal)

    @property
    def spread(self) -> float:
        return float(np.median(np.abs(self.angle)))

    def z(self, home: complex) -> Floats:
        """The heading from the outward direction, in the middle of each turn."""
        return self.heading + self.angle / 2 - np.angle(self.vertex - home)

    def residuals(self, home: complex) -> Floats:
        """The angles less the steering."""
        return steering_regression(self.angle, self.z(home), self.length)[1]


def steering_regression(angle: Floats, z: Floats, length: Floats) -> tuple[Floats, Floats]:
    """The robust fit of angle = (a sin z + b cos z) length: (a, b), and the residuals."""
    return robust_regression(angle, np.stack([np.sin(z), np.cos(z)]) * length)


def robust_regression(angle: Floats, terms: Floats) -> tuple[Array, Floats]:
    """The factors of the rows of `terms`, and the residuals."""
    residuals = angle
    for _ in range(6):
        weighted = terms / (1 + (residuals / _outlying(residuals)) ** 2)
        rates = np.linalg.lstsq(weighted @ terms.T, weighted @ angle)[0]
        residuals = angle - rates @ terms
    return rates, residuals


def bounded(angle: Floats) -> Floats:
    """Proportional to small angles, while a rare large one counts little."""
    return angle / (1 + (angle / _outlying(angle)) ** 2)


def _outlying(angle: Floats) -> float:
    size = np.abs(angle)
    return 4 * float(max(np.median(size), size.mean() / 10, 1e-9))


def correlation(values: Floats, run: Array, lag: int = 1) -> float:
    pairs = run[lag:] == run[:-lag]
    if not pairs.any() or not values.any():
        return 0.0
    return float(np.mean((values[lag:] * values[:-lag])[pairs]) / np.mean(values**2))


def _growing_steps(route: Route, arena: Wall | None) -> Iterator[tuple[float, Turns]]:
    """Steps that grow by about 1.4, with their turns, for as long as there are enough of those."""
    multiple = first = max(round(_FEWEST_PIXELS * route.pixel / route.spacing), 1)
    while True:
        step = multiple * route.spacing
        stretch = route.take(slice(_SAMPLE * multiple)).thinned(step)
        turns = Turns.of(stretch, arena)
        cramped = arena is not None and step * _STEPS_ACROSS > arena.radius
        if turns.angle.size < FEWEST_TURNS * (1 + (multiple > first)) or (
            cramped and multiple > first
        ):
            return
        yield step, turns
        multiple = math.ceil(1.33 * multiple)


@dataclass(frozen=True)
class Scales:
    """The turns at a range of steps, of which `steps[clearest]` has the smallest.

    Below that step position errors make the turns, and above it the animal does.
    """

    steps: list[float]
    turns: list[Turns]
    clearest: int

    @classmethod
    def of(cls, route: Route, arena: Wall | None) -> Self | None:
        """None if there are too few turns."""
        steps, rungs, spreads = [], [], []
        for step, turns in _growing_steps(route, arena):
            steps.append(step)
            rungs.append(turns)
            # Along a row of pixels most turns are 0, so the median would mislead.
            spreads.append(max(turns.spread, route.pixel / step / 2))
            if spreads[-1] > max(1.5 * min(spreads), _LARGEST_TURN):
                break
        return cls(steps, rungs, int(np.argmin(spreads))) if steps else None

    def coarse(self) -> int:
        """The index of the last step, from the clearest on, whose median turn is not too large."""
        rung = self.clearest
        while rung + 1 < len(self.steps) and self.turns[rung + 1].spread <= _LARGEST_TURN:
            rung += 1
        return rung

    def step(self, home: complex) -> tuple[float, bool]:
        """The shortest useful step, and whether the turning is smooth at shorter ones."""
        for rung in range(self.clearest, self.coarse() + 1):
            turns = self.turns[rung]
            memory = correlation(bounded(turns.residuals(home)), turns.run)
            if memory < _WHITE + 2 / math.sqrt(turns.angle.size):
                break
        if rung > self.clearest:
            return self.steps[rung], True
        # The longest chords of the fit, of 8 steps, must reach beyond the position errors.
        usable = (
            step
            for step, turns in zip(self.steps[:rung], self.turns, strict=False)
            if 6 * step >= self.steps[rung] and turns.spread < _LARGEST_JITTER
        )
        return next(usable, self.steps[rung]), False
