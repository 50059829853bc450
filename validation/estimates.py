"""Measured numbers with their errors, and how far the truth may lie from them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

import fpsolver
import langevin

PDE_ERRORS = 3.0  # the solvers keep the true error within this many estimates
STANDARD_ERRORS = 4.5
FALSE_ALARM = 1e-5  # about the chance of straying that many standard errors


@dataclass(frozen=True)
class Estimate:
    """The truth lies within `coverage` errors of `value`. Arithmetic assumes independent errors."""

    value: NDArray[np.float64]
    error: NDArray[np.float64]
    coverage: float

    @property
    def margin(self) -> NDArray[np.float64]:
        return self.coverage * self.error

    def __getitem__(self, index: Any) -> Self:
        return replace(self, value=self.value[index], error=self.error[index])

    def __iter__(self) -> Iterator[Self]:
        return (self[index] for index in range(len(self.value)))

    def __sub__(self, other: Self | ArrayLike) -> Self:
        value, error = _parts(other)
        return self._with(self.value - value, np.hypot(self.error, error))

    def __truediv__(self, other: Self | ArrayLike) -> Self:
        value, error = _parts(other)
        ratio = self.value / value
        return self._with(ratio, np.hypot(self.error, ratio * error) / np.abs(value))

    def log(self) -> Self:
        return self._with(np.log(self.value), self.error / self.value)

    def _with(self, value: ArrayLike, error: ArrayLike) -> Self:
        return type(self)(*_arrays(value, error), self.coverage)

    def __str__(self) -> str:
        """One number, with the digits that its error supports."""
        value, error = float(self.value), float(self.error)
        if not (math.isfinite(value) and 0 < error < math.inf):
            return f"{value:.7g}"
        decimals = max(1 - math.floor(math.log10(error)), 0)
        if error < 1e-4:
            return f"{value:z.{min(decimals - 1, 12)}f} ± {error:.0e}"
        return f"{value:z.{decimals}f} ± {error:.{decimals}f}"


def solved(value: ArrayLike, error: ArrayLike) -> Estimate:
    """A value from the PDE with its error estimate."""
    return Estimate(*_arrays(value, error), PDE_ERRORS)


def sampled(value: ArrayLike, error: ArrayLike = 0.0) -> Estimate:
    """A value from the simulator with its standard error, which is 0 without noise."""
    return Estimate(*_arrays(value, error), STANDARD_ERRORS)


def stack(estimates: Iterable[Estimate]) -> Estimate:
    """Estimates from one engine as one array."""
    items = list(estimates)
    return items[0]._with([each.value for each in items], [each.error for each in items])


def sample_mean(values: NDArray[Any]) -> Estimate:
    """The mean over the last axis, which holds independent particles."""
    return sampled(values.mean(-1), values.std(-1, ddof=1) / math.sqrt(values.shape[-1]))


def mean_time(result: fpsolver.PassageTime | langevin.PassageSample) -> Estimate:
    if isinstance(result, fpsolver.PassageTime):
        return solved(result.mean, result.error)
    if result.lower_bound:
        raise RuntimeError(f"{result.unfinished} runs did not end, so their mean is unknown")
    return sampled(result.mean, result.error)


def density_mean(density: fpsolver.Density, of: str | Callable[[Any, Any], Any]) -> Estimate:
    """A moment by its name, or the mean of a function of (r, z) whose size is about 1 or more."""
    value = density.moments[of] if isinstance(of, str) else density.expect(of)
    return solved(value, density.error * max(abs(value), 1))


def local_value(density: fpsolver.Density, read: Callable[[fpsolver.Density], Any]) -> Estimate:
    """A peak or a tail, which an L1 error does not bound: its error is its change with the grid."""
    radial, angular = (4 * math.ceil(1.25 * nodes / 4) for nodes in density.resolution)
    finer = fpsolver.stationary(density.model, tol=density.tol, resolution=(radial, angular))
    value = read(finer)
    return solved(value, np.maximum(np.abs(value - read(density)), finer.error * np.abs(value)))


def misplaced(density: fpsolver.Density, law: Callable[[Any, Any], Any]) -> Estimate:
    """The share of the probability that law(model, r) puts elsewhere: half its L1 error.

    Taken from the overlap, it counts what a law puts at r < 0 or beyond the grid too.
    """
    table = density.table()
    overlap = np.minimum(table["radial"], law(density.model, table["r"])) * table["dr"]
    quadrature = abs(overlap[::2].sum() - overlap[1::2].sum())  # against half of the nodes
    return solved(1 - overlap.sum(), density.error + quadrature)


def _parts(number: Estimate | ArrayLike) -> tuple[Any, Any]:
    return (number.value, number.error) if isinstance(number, Estimate) else (number, 0.0)


def _arrays(value: ArrayLike, error: ArrayLike) -> tuple[Any, Any]:
    values = np.asarray(value, dtype=float)
    return values, np.broadcast_to(np.asarray(error, dtype=float), values.shape)
