"""A survival curve, as a table with an exponential tail."""

import math
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from fpsolver.arrays import Array, Floats, read_only

if TYPE_CHECKING:
    from scipy.interpolate import PchipInterpolator

JUMP = 1e-12  # two rows that enclose a jump are apart by this share of their time
_LAST_FALL = 10  # the factor over which the late decay rate is measured
_TAIL_ERROR = 0.1
_HALVINGS = 60  # of an interval of the table, which leaves only round-off


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """The chances `values` of being under way at `times`, with their absolute `errors`.

    The chance is 1 before the first time, and falls at `decay_rate` after the last. In between,
    its logarithm is interpolated so that it never rises.

    density_errors: those of `density` at the times. Files from before version 0.3 have none.
    """

    times: Floats
    values: Floats
    errors: Floats
    decay_rate: float
    density_errors: Floats | None = None

    def __post_init__(self) -> None:
        for column in (self.times, self.values, self.errors, self.density_errors):
            if column is not None:
                read_only(column)

    def __reduce__(self) -> tuple[type, tuple]:
        """Pickling makes arrays writable again."""
        return type(self), astuple(self)

    @classmethod
    def nearest(cls, times: Floats, values: Floats, errors: Floats, density_errors: Floats) -> Self:
        """The curve that never rises and is nearest to these chances, with errors for all times."""
        highest = np.maximum.accumulate(values[::-1])[::-1]
        falling = np.where(highest < 1, (np.minimum.accumulate(values) + highest) / 2, 1)
        falling = np.maximum(falling, abs(values[-1]) + 1e-300)
        row = max(int(np.count_nonzero(falling > _LAST_FALL * falling[-1])) - 1, 0)
        rate = max(math.log(falling[row] / falling[-1]), 1e-3) / (times[-1] - times[row])
        whole = cls(times, falling, errors, rate)
        rows = np.arange(times.size)
        kept = (rows % 2 == 0) | (rows == rows[-1])
        kept[:-1] |= whole._jumps
        kept[1:] |= whole._jumps
        # Half the rows give at least four times the error, wherever the curve is resolved at all.
        halved = cls(times[kept], falling[kept], errors[kept], rate)
        errors = np.maximum(errors, np.abs(falling - values))
        errors = errors + np.abs(halved.survival(times) - falling) / 4
        density_errors = density_errors + np.abs(halved.density(times) - whole.density(times))
        return cls(times, falling, _with_neighbours(errors), rate, _with_neighbours(density_errors))

    @property
    def error(self) -> float:
        return float(self.errors.max())

    @property
    def atom(self) -> tuple[float, float] | None:
        """The time at which a finite share arrives all at once, and that share, if there is one."""
        for row in np.flatnonzero(self._jumps):
            return float(self.times[row + 1]), float(self.values[row] - self.values[row + 1])
        return None

    def survival(self, t: Floats) -> Floats:
        return np.exp(-self._hazard(t))

    def density(self, t: Floats) -> Floats:
        """-d(survival)/dt, without the atom."""
        first, last = self.times[[0, -1]]
        within = self._spline(t.clip(first, last), 1) if last > first else 0.0
        rate = np.where(t < last, np.maximum(within, 0) * (t >= first), self.decay_rate)
        return rate * self.survival(t)

    def density_error(self, t: Floats) -> Floats:
        """Beyond the table the decay may still be slowing, which leaves the rate less sure."""
        if self.density_errors is None:
            if self.times.size == 1:
                return np.zeros(t.shape)
            raise ValueError("density_error is not in files from before version 0.3: solve again")
        beyond = np.minimum(self.survival(t) / self.values[-1], 1)
        errors = np.interp(t, self.times, self.density_errors, left=0) * np.sqrt(beyond)
        return errors + _TAIL_ERROR * self.density(t) * (t > self.times[-1])

    def quantile(self, q: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            hazard, table = -np.log1p(-q), -np.log(self.values)
        row = np.searchsorted(table, hazard).clip(0, table.size - 1)
        early, late = self.times[np.maximum(row - 1, 0)], self.times[row]
        for _ in range(_HALVINGS):
            middle = (early + late) / 2
            reached = self._hazard(middle) >= hazard
            early, late = np.where(reached, early, middle), np.where(reached, middle, late)
        return late + np.maximum(hazard - table[-1], 0) / self.decay_rate

    @cached_property
    def _jumps(self) -> Array:
        return np.diff(self.times) < 2 * JUMP * self.times[1:]

    def _hazard(self, t: Floats) -> Floats:
        """Minus the logarithm of the survival."""
        first, last = self.times[[0, -1]]
        if last == first:  # a searcher that starts at its goal
            return np.full(t.shape, np.inf)
        with np.errstate(over="ignore"):
            return self._spline(t.clip(first, last)) + self.decay_rate * np.maximum(t - last, 0)

    @cached_property
    def _spline(self) -> "PchipInterpolator":
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.times, -np.log(self.values))


def _with_neighbours(errors: Floats) -> Floats:
    padded = np.pad(errors, 1)
    return np.maximum.reduce([padded[2:], errors, padded[:-2]])
