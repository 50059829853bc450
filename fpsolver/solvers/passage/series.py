"""Laplace transforms in time, each held as the first terms of a power series in a variable w.

With s = center + step w / (1 - bend w), every term of (s - A)^-1 takes one solve with the same
factors. A Taylor series gives the moments of a time, and a Laguerre series its distribution.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, exprel, hyp1f1

from fpsolver.arrays import Floats

_POLE = 0.45  # times terms / horizon, which shares the detail evenly among the last decade
_TAPER = 8.0  # the steepness of the filter, which is within 1e-8 of 1 and of 0 at its ends


@dataclass(frozen=True)
class Series(ABC):
    """Coefficients run along the first axis of an array."""

    center: float
    step: float
    bend: float
    terms: int

    @abstractmethod
    def delayed(self, lags: Floats) -> Floats:
        """exp(-s lag), which delays a function by that lag."""

    @abstractmethod
    def waiting(self, lags: Floats) -> Floats:
        """(1 - exp(-s lag)) / s, the transform of a function that is 1 until the lag."""


class Taylor(Series):
    """At s = `rate` - w. For a survival at rate 0, the terms are the mean and half the square."""

    def __init__(self, rate: float, terms: int = 2) -> None:
        super().__init__(rate, -1.0, 0.0, terms)

    def delayed(self, lags: Floats) -> Floats:
        return np.exp(-self.center * lags) * np.array([lags**0, lags])[: self.terms]

    def waiting(self, lags: Floats) -> Floats:
        x = -self.center * lags
        return np.array([lags * exprel(x), lags**2 / 2 * hyp1f1(2, 3, x)])[: self.terms]


class Laguerre(Series):
    """At s = `rate` + p (1 + w) / (1 - w), with a pole p that suits the times up to `horizon`.

    The partial sums of the terms are the coefficients of exp(-p t) L_n(2 p t) in time.
    """

    def __init__(self, rate: float, terms: int, horizon: float) -> None:
        pole = _POLE * terms / horizon
        super().__init__(rate + pole, 2 * pole, 1.0, terms)

    def delayed(self, lags: Floats) -> Floats:
        functions = self._functions(lags) * np.exp((self.step / 2 - self.center) * lags)
        return np.diff(functions, axis=0, prepend=0)

    def waiting(self, lags: Floats) -> Floats:
        terms = -np.diff(self.delayed(lags), axis=0, prepend=0)
        terms[:2] += [[1], [-1]]
        for n in range(self.terms):  # a division by (1 - w) s
            terms[n] -= (self.step - self.center) * terms[n - 1] * (n > 0)
            terms[n] /= self.center
        return terms

    def times_s(self, series: Floats) -> Floats:
        return self.center * series + self.step * (np.cumsum(series) - series)

    def arrived(self, density: Floats, times: Floats, share: float = 1.0) -> Floats:
        """The integral up to `times` of the function whose transform is `density`.

        A smooth filter keeps the lower frequencies of those that this `share` of the terms holds.
        It blurs each time over a few times t / terms, and so leaves no trace of any other time.
        """
        pole, signs = self.step / 2, (-1.0) ** np.arange(self.terms)
        middles = np.arange(self.terms)[:, None] + 0.5
        frequencies = np.sqrt(np.maximum(2 * middles - pole * times, 0))
        highest = np.sqrt(2 * share * self.terms - pole * times)
        kernel = (
            signs[:, None] * self._functions(times) * erfc(_TAPER * (frequencies / highest - 0.5))
        )
        return np.asarray(np.cumsum(signs * density) @ kernel / kernel.sum(axis=0))

    def _functions(self, times: Floats) -> Floats:
        x, rows = self.step * times, np.zeros((self.terms + 1, times.size))
        rows[0] = np.exp(-x / 2)
        for n in range(self.terms - 1):
            rows[n + 1] = ((2 * n + 1 - x) * rows[n] - n * rows[n - 1]) / (n + 1)
        return rows[:-1]
