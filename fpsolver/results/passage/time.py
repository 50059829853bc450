"""The result of `return_time`, `exit_time` and `search_time`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpsolver import checks
from fpsolver.arrays import Array, Floats
from fpsolver.digits import rounded, with_error
from fpsolver.model import Model
from fpsolver.results.base import Result, Scalar, accuracy_line
from fpsolver.results.passage.curve import SurvivalCurve

if TYPE_CHECKING:
    from xarray import Dataset

_QUANTILES = (0.1, 0.5, 0.9)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PassageTime(Result):
    """The `mean` time to the goal, with an absolute `error`. For the mean, `tol` is relative.

    question: "return", "exit" or "search". `distance` is that of the target, in a search.
    start, heading: r and z at the start. None is a uniform heading.
    std, std_error: the standard deviation of the time, and its absolute error. They are None in a
        file saved by version 0.1.
    starts, means: the mean time from other starting radii, at the same resolution.
    resolution: the nodes in r, in z and, in a search, around the target. Empty if the searcher
        starts at its goal.
    curve: the table behind `survival`, `density` and `quantile`, if distribution=True was passed.
        It has the error at each time, and the late `decay_rate`.
    """

    question: str
    start: float
    radius: float
    distance: float | None = None
    heading: float | None = None
    mean: float
    error: float
    std: float | None = None
    std_error: float | None = None
    tol: float
    resolution: tuple[int, ...]
    starts: Floats
    means: Floats
    curve: SurvivalCurve | None = None
    kind = "fpsolver.passage"

    @property
    def long_table(self) -> bool:
        return self.curve is None

    def survival(self, t: ArrayLike) -> Any:
        """The chance of being still under way at the times t, from 0 to infinity."""
        return self._curve("survival").survival(checks.array("t", t, low=0, infinite=True))[()]

    def density(self, t: ArrayLike) -> Any:
        """The probability density of arriving at the times t: minus the slope of `survival`.

        With tumbles alone and a given heading, all who never turn arrive at one instant. The
        density leaves them out; `curve.atom` gives that instant and their share.
        """
        return self._curve("density").density(checks.array("t", t, low=0, infinite=True))[()]

    def quantile(self, q: ArrayLike) -> Any:
        """The times by which the shares q, from 0 to 1, have arrived."""
        curve, shares = self._curve("quantile"), checks.array("q", q, low=0, high=1)
        return (curve.quantile(shares) if self.resolution else 0 * shares)[()]

    @property
    def survival_error(self) -> float | None:
        """The largest absolute error of `survival`. It is None without distribution=True."""
        return self.curve.error if self.curve else None

    @property
    def converged(self) -> bool:
        return bool(self.error <= self.tol * self.mean and (self.survival_error or 0) <= self.tol)

    def summary(self) -> dict[str, Scalar]:
        names = ("mean", "error", "std", "std_error")
        values = {name: value for name in names if (value := getattr(self, name)) is not None}
        if self.curve:
            median, error = self._quantile_and_error(0.5)
            values |= {"median": median, "median_error": error, "survival_error": self.curve.error}
        return values | {"converged": self.converged}

    def table(self) -> dict[str, Array]:
        """The survival curve if there is one, and else the mean time from each start."""
        if not (curve := self.curve):
            return {"starts": self.starts, "means": self.means}
        columns = {"time": curve.times, "survival": curve.values, "survival_error": curve.errors}
        return columns | {"density": curve.density(curve.times)}

    def to_xarray(self) -> "Dataset":
        dataset = super().to_xarray()
        if not self.curve:
            return dataset
        means = dataset.assign_coords(starts=self.starts).assign(means=("starts", self.means))
        return means.assign_attrs(decay_rate=self.curve.decay_rate)

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        time = super().from_xarray(dataset, model)
        if "survival" not in dataset:
            return time
        times, values, errors = (dataset[k].values for k in ("time", "survival", "survival_error"))
        curve = SurvivalCurve(times, values, errors, float(dataset.attrs["decay_rate"]))
        return replace(time, curve=curve)

    def _curve(self, name: str) -> SurvivalCurve:
        if self.curve:
            return self.curve
        if self.question == "search":
            raise ValueError(f"{name} of a search needs the simulator, langevin.search_time")
        raise ValueError(f"{name} needs distribution=True: pass it to {self.question}_time")

    def _quantile_and_error(self, q: float) -> tuple[float, float]:
        curve, time = self._curve("quantile"), float(self.quantile(q))
        error = np.interp(time, curve.times, curve.errors)
        return time, float(
            np.abs(self.quantile(np.clip([q - error, q + error], 0, 1)) - time).max()
        )

    def _lines(self) -> list[str]:
        start = start_text(self.start, self.heading)
        target = "" if self.distance is None else f" of a target at distance {self.distance:g}"
        title = f"Mean {self.question} time from {start} to radius {self.radius:g}{target}"
        if not self.resolution:
            return [title, "0: the searcher starts at its goal"]
        lines = [title, with_error(self.mean, self.error)]
        if self.std is not None and self.std_error is not None:
            lines.append(f"standard deviation {with_error(self.std, self.std_error)}")
        if self.curve:
            shares = (f"{q:.0%} by {rounded(*self._quantile_and_error(q))}" for q in _QUANTILES)
            lines.append(f"arrived: {', '.join(shares)}")
            if atom := self.curve.atom:
                lines.append(f"a share of {atom[1]:.4g} never turns, and arrives at {atom[0]:.6g}")
            verdict = "met" if self.curve.error <= self.tol else "NOT met"
            lines.append(f"survival error {self.curve.error:.1e}, tol {self.tol:g} {verdict}")
        accuracy = accuracy_line(self.error / self.mean, self.tol, self.resolution)
        return [*lines, f"relative {accuracy}"]


def start_text(start: float, heading: float | None) -> str:
    return f"r = {start:g}" + ("" if heading is None else f", z = {heading:g}")
