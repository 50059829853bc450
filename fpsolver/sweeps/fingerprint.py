"""Whether two functions are the same law, for a worker and for a resumed sweep.

Their text would miss closures, globals and helpers, and their exact bits differ between
processors. So their values are averaged over each octave of r, about the lengths of the problem,
and compared with a tolerance.
"""

import math
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.sweeps.plan import Plan
from langevin.checks import functions
from langevin.geometry import GOLDEN
from langevin.model import Field

_POINTS = 2**17  # a feature of a thousandth of its radius gets a few
_ALL_OCTAVES = (-110, 110)  # every unit of length that a model may have
_MARGIN = 12  # octaves beyond the problem's lengths; no grid spans more
_TOLERANCE = 2e-7  # above the averaged round-off of single precision, and below any tol in use
_LARGEST = 1e200  # keeps the sums finite
_LENGTHS = ("start", "radius", "distance", "width", "inner", "outer", "arena")


class Fingerprint(NamedTuple):
    """For each octave from 2^first on, the mean of |f| and a weighted mean of f.

    typical: the size of f at its own length. Where f is far smaller, so is the effect of a change.
    """

    first: int
    typical: float
    means: list[list[float]]

    @classmethod
    def of(cls, name: str, function: Field, speed: float, lengths: list[float]) -> Self:
        """Its own length is where r |f| first reaches the speed, or half of its own maximum."""
        sizes = _means(name, function, *_ALL_OCTAVES)[:, 0]
        radii = 2.0 ** np.arange(*_ALL_OCTAVES)
        reached = radii * sizes >= min(speed, (radii * sizes).max() / 2)
        onset = np.flatnonzero(reached[1:] & ~reached[:-1])[:1] + 1
        octaves = np.log2([*radii[onset], *lengths] or [1.0])
        ends = np.clip([octaves.min() - _MARGIN, octaves.max() + _MARGIN], *_ALL_OCTAVES)
        first, last = int(ends[0]), int(ends[1]) + 1
        return cls(first, float(sizes[onset].sum()), _means(name, function, first, last).tolist())

    def matches(self, name: str, function: Field) -> bool:
        then = np.array(self.means)
        now = _means(name, function, self.first, self.first + len(then))
        return bool((np.abs(now - then) <= _TOLERANCE * (then[:, :1] + self.typical)).all())


def fingerprints(plan: Plan) -> dict[str, Fingerprint]:
    """Those of the options that are functions."""

    def extremes(name: str) -> list[float]:
        values: list[Any] = plan.axes.get(name, [plan.fixed.get(name)])
        positive = [x for x in values if isinstance(x, float) and x > 0]
        return [min(positive), max(positive)] if positive else []

    speeds = extremes("v0") or [1.0]
    lengths = [length for name in _LENGTHS for length in extremes(name)]
    lengths += [speed / noise for speed in speeds for noise in extremes("noise")]
    return {
        name: Fingerprint.of(name, value, math.inf if name == "initial" else speeds[0], lengths)
        for name, value in functions_in(plan.fixed).items()
    }


def functions_in(options: dict[str, Any]) -> dict[str, Field]:
    """By name, with a state's own as in "run.steering"."""
    states = options.get("states", {}).items()
    named = options | {f"{state}.{k}": value for state, own in states for k, value in own.items()}
    return {name: value for name, value in named.items() if callable(value)}


def _means(name: str, function: Field, first: int, last: int) -> Floats:
    """The points come from plain arithmetic, which gives the same bits on every processor."""
    count, octaves = _POINTS // (last - first), np.arange(first, last)[:, None]
    within = 1 + (np.arange(count) + 0.5) / count
    r, z = np.ldexp(within, octaves), 2 * np.pi * (np.arange(1, count + 1) * GOLDEN % 1 - 0.5)
    if name.rpartition(".")[2] == "v0":
        function = partial(_of_radius, function)
    if name == "initial":
        function = functions.checked(name, function, r, z, any_scale=True)
    values = np.nan_to_num(functions.probe(name, function, r, z)).clip(-_LARGEST, _LARGEST)
    weights = within * np.exp(z / 2)  # has every harmonic, in both phases
    return np.column_stack([np.abs(values).mean(axis=1), values @ weights / weights.sum()])


def _of_radius(function: Any, r: Any, z: Any) -> Any:
    return function(r)
