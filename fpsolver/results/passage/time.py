"""The result of `return_time`, `exit_time` and `search_time`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Array, Floats
from fpsolver.digits import rounded, with_error
from fpsolver.model import Model
from fpsolver.results.base import Scalar, accuracy_line
from fpsolver.results.passage.curve import SurvivalCurve
from fpsolver.results.passage.start import StartedResult
from langevin import checks

if TYPE_CHECKING:
    from xarray import Dataset

_QUANTILES = (0.1, 0.5, 0.9)
_MAPS = ("means_by_heading", "errors_by_heading")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PassageTime(StartedResult):
    """The `mean` time to the goal, with an absolute `error`. For the mean, `tol` is relative.

    question: "return", "exit" or "search". `distance` is that of the target, in a search.
    std, std_error: the standard deviation of the time, and its absolute error. They are None in a
        file saved by version 0.1.
    starts, means: the mean time from starting radii all over the domain, on the same grids. Any
        restart leads to the start that was asked for.
    headings, means_by_heading, errors_by_heading: the same for each pair of a radius and a z, with
        its absolute errors. They are None in a search, and if rare tumbles are the only randomness.
    resolution: the nodes in r, in z and, in a search, around the target. Empty if the searcher
        starts at its goal.
    curve: the table behind `survival`, `density` and `quantile`, if distribution=True was passed.
        It has the error at each time, and the late `decay_rate`.
    """

    question: str
    radius: float
    distance: float | None = None
    mean: float
    error: float
    std: float | None = None
    std_error: float | None = None
    tol: float
    resolution: tuple[int, ...]
    starts: Floats
    means: Floats
    headings: Floats | None = None
    means_by_heading: Floats | None = None
    errors_by_heading: Floats | None = None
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

    def density_error(self, t: ArrayLike) -> Any:
        """The absolute error of `density` at the times t."""
        curve = self._curve("density_error")
        return curve.density_error(checks.array("t", t, low=0, infinite=True))[()]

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
        columns["density"] = curve.density(curve.times)
        if curve.density_errors is not None:
            columns["density_error"] = curve.density_errors
        return columns

    def to_xarray(self) -> "Dataset":
        dataset = super().to_xarray()
        if self.curve:
            dataset = dataset.assign_coords(starts=self.starts).assign(means=("starts", self.means))
            dataset = dataset.assign_attrs(decay_rate=self.curve.decay_rate)
        if self.headings is None:
            return dataset
        maps = {name: (("starts", "headings"), getattr(self, name)) for name in _MAPS}
        return dataset.assign_coords(headings=self.headings).assign(maps)

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        time = super().from_xarray(dataset, model)
        if "survival" not in dataset:
            return time
        times, values, errors = (dataset[k].values for k in ("time", "survival", "survival_error"))
        slopes = dataset["density_error"].values if "density_error" in dataset else None
        curve = SurvivalCurve(times, values, errors, float(dataset.attrs["decay_rate"]), slopes)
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

    def _quantile_text(self) -> str:
        """Each keeps two digits however large its error, so that they stay in order."""
        times, errors = np.transpose([self._quantile_and_error(q) for q in _QUANTILES])
        gaps = np.diff(times)
        gaps = np.where(gaps > 0, gaps, np.inf)
        errors = np.minimum.reduce([errors, times, np.r_[np.inf, gaps], np.r_[gaps, np.inf]])
        shown = map(rounded, times, errors, strict=True)
        return ", ".join(f"{q:.0%} by {time}" for q, time in zip(_QUANTILES, shown, strict=True))

    def _lines(self) -> list[str]:
        start = self._start_text
        target = "" if self.distance is None else f" of a target at distance {self.distance:g}"
        title = f"Mean {self.question} time from {start} to radius {self.radius:g}{target}"
        if not self.resolution:
            return [title, "0: the searcher starts at its goal"]
        lines = [title, with_error(self.mean, self.error)]
        if self.std is not None and self.std_error is not None:
            lines.append(f"standard deviation {with_error(self.std, self.std_error)}")
        if self.curve:
            lines.append(f"arrived: {self._quantile_text()}")
            if atom := self.curve.atom:
                lines.append(f"a share of {atom[1]:.4g} never turns, and arrives at {atom[0]:.6g}")
            verdict = "met" if self.curve.error <= self.tol else "NOT met"
            lines.append(f"survival error {self.curve.error:.1e}, tol {self.tol:g} {verdict}")
        accuracy = accuracy_line(self.error / self.mean, self.tol, self.resolution)
        return [*lines, f"relative {accuracy}"]
