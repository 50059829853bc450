"""The user's own steering, rate or speed, made ready for one question."""

import math

import numpy as np

from langevin import checks
from langevin.checks.functions import SINGLE_PRECISION, UserFunction
from langevin.checks.periodicity import require_periodic
from langevin.geometry import GOLDEN
from langevin.inputs import steering
from langevin.inputs.tables import Tabulation
from langevin.kernels.layout import UNKNOWN
from langevin.model import Floats

_LEAST_RATE = 0.1  # of v0 / length: errors are measured against this where the law is weaker
_SLOW_SHARE = 0.5  # of a table's cells without a value
_EVIDENCE = 2048  # the points at which a worker's law is compared with the caller's


class OwnLaw:
    """A checked function with its table.

    turning_length: see `steering.turning_length`.
    length: that, or else `fallback`, within the range of r that the question needs.
    farthest: the largest distance at which a searcher starts.
    """

    def __init__(self, function: UserFunction, v0: float, fallback: float, farthest: float) -> None:
        self.function, self._v0 = function, v0
        radii = self._measure(fallback)
        if function.check_each_point(radii):
            radii = self._measure(fallback)
        require_periodic(function, radii)
        if function.name == "steering":
            steering.check_pull(function, v0, self.length)

        self._least = _LEAST_RATE * (v0 if function.name == "v0" else v0 / self.length)
        tabulation = Tabulation(function, self.length, self._least, farthest)
        self.table, self.cells = tabulation.table, tabulation.cells
        self.complete = tabulation.complete
        unknown = np.mean(self.cells[..., 0, 0] == UNKNOWN)
        if function.pointwise and not self.complete and unknown > _SLOW_SHARE:
            checks.warn(
                f"{function.name} takes one point at a time and fits no table, which is slow: "
                "write it with NumPy functions"
            )
        self._span = 1e-3 * self.length, max(100 * self.length, 2 * farthest)
        self._evidence = self._sample()

    def rates(self, r: Floats, z: Floats, ahead: float) -> Floats:
        """f(r, z + ahead f(r, z)), which for ahead = dt / 2 is the midpoint rule."""
        rates = self.function(r, z)
        if (
            name := self.function.name
        ) != "steering" and rates.min() < -SINGLE_PRECISION * self._least:
            worst = rates.argmin()
            place = f"r = {r[worst]:.4g}, z = {z[worst]:.4g}"
            raise ValueError(f"{name} must be >= 0, but is {rates[worst]:.3g} at {place}")
        return self.function(r, z + ahead * rates) if ahead else rates

    def prove(self) -> None:
        """On a worker: make sure that the function is still the one that the caller has."""
        slack = SINGLE_PRECISION * self._least
        with np.errstate(all="ignore"):
            same = np.isclose(self._sample(), self._evidence, SINGLE_PRECISION, slack, True)
        if not same.all():
            raise ValueError(
                f"{self.function.name} gives other values on a worker than here. A worker imports "
                "its module afresh, without the globals that you have set: bind them with "
                "functools.partial, or leave out the executor"
            )

    def _measure(self, fallback: float) -> Floats:
        """Find the lengths, and return the radii around them at which the law is checked."""
        low, high = self.function.low, self.function.high
        is_rate = self.function.name != "v0"
        self.turning_length = steering.turning_length(self.function, self._v0) if is_rate else None
        self.length = min(self.turning_length or fallback, high)
        return np.unique(np.clip(self.length * np.geomspace(1e-3, 30, 200), low, high))

    def _sample(self) -> Floats:
        z = math.tau * (GOLDEN * np.arange(1, _EVIDENCE + 1) % 1) - math.pi
        return self.function.probe(np.geomspace(*self._span, _EVIDENCE), z)
