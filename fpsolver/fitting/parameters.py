"""The table of all that a fit can estimate. A new parameter is a row.

The fit works in its own units: a length of 1 is a step, and a time of 1 is the time of a step.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fpsolver.fitting.inference.statistics import Statistics, Topic

LOWEST_ALPHA = 0.4
FASTEST = 5.0  # a rate per step, beyond which successive chords are unrelated
WIDEST_GAMMA = math.pi / 2 - 1e-9

Motion = Mapping[str, float]  # the parameters by name, in the fit's units


class Scale(NamedTuple):
    """The function of a parameter in which the statistics are nearly linear, and its inverse."""

    forward: Callable[[Any], Any]
    back: Callable[[Any], Any]


LINEAR = Scale(np.asarray, np.asarray)
LOGARITHM = Scale(np.log, lambda value: np.exp(np.minimum(value, 700)))
SQUARE = Scale(np.square, lambda value: np.sqrt(np.maximum(value, 0)))


@dataclass(frozen=True)
class Parameter:
    """A keyword of `SearchModel`, or a property of the recording. Its unknown is its `scale`.

    unit: its powers of length and of time.
    allowed: its range, which also ends its interval.
    bounds: those of its unknown.
    topic: the statistics that decide it alone if the model is wrong.
    span: a change of its unknown over which the statistics are still roughly linear.
    start: its unknown before the first step.
    term: the word in `terms=` that adds it, if it is not always fitted.
    tuned: whether match="curves" moves it.
    moves: whether it changes the speed, so that only time can measure the distance walked.
    """

    unit: tuple[int, int]
    allowed: tuple[float, float]
    bounds: tuple[float, float]
    topic: Topic
    span: Callable[[Statistics, Motion], float]
    start: Callable[[Statistics], float] = lambda statistics: 0.0
    scale: Scale = LINEAR
    term: str | None = None
    tuned: bool = False
    moves: bool = False


def _wall_strength(name: str, index: int) -> Parameter:
    """Its unknown is the strength times the range, which the tracks tell far better."""
    return Parameter(
        unit=_RATE,
        allowed=_ANY,
        bounds=_ANY,
        topic=Topic.WALL,
        span=lambda s, motion: (s.turning + abs(motion[name]) / 4) * motion["wall_range"],
        start=lambda s: s.wall_regression[index] * s.wall_regression[2],
        term="wall",
        tuned=True,
    )


_NUMBER, _LENGTH, _RATE = (0, 0), (1, 0), (0, -1)
_ANY, _POSITIVE = (-math.inf, math.inf), (0.0, math.inf)
_HOME = Parameter(
    unit=_LENGTH,
    allowed=_ANY,
    bounds=_ANY,
    topic=Topic.HOME,
    span=lambda s, motion: s.distance * s.turning / max(motion["kappa"], 3 * s.turning),
    term="home",  # added by home="free"
)

PARAMETERS = {
    "alpha": Parameter(
        unit=_NUMBER,
        allowed=(LOWEST_ALPHA, 2),
        bounds=(LOWEST_ALPHA, 2),
        topic=Topic.SPREAD,
        span=lambda s, motion: 0.4,
        start=lambda s: 1.6,
    ),
    # Its unknown is the logarithm of the turns' width at the main lag, which alpha hardly moves.
    "noise": Parameter(
        unit=_RATE,
        allowed=_POSITIVE,
        bounds=(-16, 2),
        topic=Topic.SPREAD,
        span=lambda s, motion: 0.5,
        start=lambda s: math.log(s.regression.width),
        scale=LOGARITHM,
        tuned=True,
    ),
    # The unknowns of these two are kappa cos(gamma) and kappa sin(gamma). The first may be
    # negative, so that an estimate near 0 is unbiased.
    "kappa": Parameter(
        unit=_RATE,
        allowed=_POSITIVE,
        bounds=(-FASTEST, FASTEST),
        topic=Topic.STEERING,
        span=lambda s, motion: s.turning,
        start=lambda s: s.regression.rates[0],
        tuned=True,
    ),
    "gamma": Parameter(
        unit=_NUMBER,
        allowed=(-math.pi / 2, math.pi / 2),
        bounds=(-FASTEST, FASTEST),
        topic=Topic.STEERING,
        span=lambda s, motion: s.turning,
        start=lambda s: s.regression.rates[1],
    ),
    "v0": Parameter(
        unit=(1, -1),
        allowed=_POSITIVE,
        bounds=(-1, 1),
        topic=Topic.SPEED,
        span=lambda s, motion: 0.1,
        scale=LOGARITHM,
        tuned=True,
    ),
    "position_error": Parameter(
        unit=_LENGTH,
        allowed=_POSITIVE,
        bounds=(0, 4),
        topic=Topic.SPREAD,
        span=lambda s, motion: s.jitter_variance / 2,
        start=lambda s: s.jitter_variance * (s.main_lag > 1),
        scale=SQUARE,
    ),
    "home_x": _HOME,
    "home_y": _HOME,
    "wall_avoidance": _wall_strength("wall_avoidance", 0),
    "wall_following": _wall_strength("wall_following", 1),
    "wall_range": Parameter(
        unit=_LENGTH,
        allowed=_POSITIVE,
        bounds=(math.log(0.2), math.inf),  # and at most the arena's radius
        topic=Topic.WALL,
        span=lambda s, motion: 0.8,
        start=lambda s: math.log(s.wall_regression[2]),
        scale=LOGARITHM,
        term="wall",
    ),
    "trap": Parameter(
        unit=_RATE,
        allowed=_POSITIVE,
        bounds=(0, 1),
        topic=Topic.DRIFT,
        span=lambda s, motion: 0.1 / s.distance,
        term="trap",
        tuned=True,
        moves=True,
    ),
    "diffusion": Parameter(
        unit=(2, -1),
        allowed=_POSITIVE,
        bounds=(0, 4),
        topic=Topic.LENGTHS,
        span=lambda s, motion: s.jitter_variance / 2,
        term="diffusion",
        tuned=True,
        moves=True,
    ),
    "turning_memory": Parameter(
        unit=(0, 1),
        allowed=_POSITIVE,
        bounds=(0, 50),
        topic=Topic.MEMORY,
        span=lambda s, motion: 0.2 + 0.4 * motion["turning_memory"],
        start=lambda s: 0.5,
        term="turning_memory",
    ),
}
HOME = ("home_x", "home_y")
TERMS = tuple(dict.fromkeys(row.term for row in PARAMETERS.values() if row.term and row != _HOME))


def names_of(terms: tuple[str, ...]) -> tuple[str, ...]:
    """The parameters that are fitted with these terms."""
    return tuple(name for name, row in PARAMETERS.items() if row.term in (None, *terms))


def of_the_model(values: Mapping[str, float]) -> dict[str, Any]:
    """Those values that are keywords of `SearchModel`."""
    return {name: value for name, value in values.items() if name not in ("position_error", *HOME)}
