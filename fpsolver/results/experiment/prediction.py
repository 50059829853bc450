"""A fit's answer to a question, with its uncertainty."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.digits import rounded
from fpsolver.results.base import Scalar, table_lines
from fpsolver.results.experiment.base import Report

NORMAL_WIDTH = 1.96  # standard errors, on either side of a 95% interval


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Prediction(Report):
    """The answer to a `question` for the typical animal, in the tracks' coordinates and clock time.

    model: the one that was asked, which counts from the home and runs in clock time.
    estimates, intervals, errors: by the names in the question's own summary, each value, its 95%
        interval from the fit's joint uncertainty, and the standard error that this amounts to.
    asked: the question's arguments, as text.
    method: "mc" if the simulator answered, and "pde" if the solver did.
    converged: whether the estimates are answers, and no mere lower bounds.
    axis, curve, band: the question's main curve, and the ends of its interval at each point.
    labels: the names of that axis and that curve.
    """

    question: str
    asked: str
    method: str
    converged: bool
    quantity: tuple[str, ...]
    estimate: Floats
    low: Floats
    high: Floats
    labels: tuple[str, str]
    axis: Floats
    curve: Floats
    band: Floats
    kind = "fpsolver.prediction"
    _dimensions: ClassVar = {
        **dict.fromkeys(("quantity", "estimate", "low", "high"), ("quantity",)),
        **dict.fromkeys(("axis", "curve"), ("axis",)),
        "band": ("end", "axis"),
    }

    @property
    def estimates(self) -> dict[str, float]:
        return dict(zip(self.quantity, self.estimate.tolist(), strict=True))

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        ends = zip(self.quantity, self.low.tolist(), self.high.tolist(), strict=True)
        return {name: (low, high) for name, low, high in ends}

    @property
    def errors(self) -> dict[str, float]:
        return {name: (b - a) / (2 * NORMAL_WIDTH) for name, (a, b) in self.intervals.items()}

    def summary(self) -> dict[str, Scalar]:
        numbers: dict[str, Scalar] = {}
        for name, (low, high) in self.intervals.items():
            numbers |= {name: self.estimates[name], f"{name}_error": self.errors[name]}
            numbers |= {f"{name}_low": low, f"{name}_high": high}
        return numbers | {"converged": self.converged, "seed": self.seed}

    def table(self) -> dict[str, Array]:
        """One row for each quantity, with the ends of its 95% interval."""
        return {
            "quantity": np.array(self.quantity),
            "estimate": self.estimate,
            "error": np.array([*self.errors.values()]),
            "low": self.low,
            "high": self.high,
        }

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [f"Prediction of {self.question}", self.asked]))

    def _lines(self) -> list[str]:
        return [self.title, *self.number_lines()]

    def number_lines(self) -> list[str]:
        texts = map(interval_texts, self.estimate, self.low, self.high, strict=True)
        columns = zip(("estimate", "95% interval"), zip(*texts, strict=True), strict=True)
        return table_lines({"quantity": self.quantity, **dict(columns)})


def interval_texts(value: float, low: float, high: float) -> tuple[str, str]:
    """The value and its interval, with the digits that the nearer end supports."""
    error = min((gap for gap in (value - low, high - value) if 0 < gap < np.inf), default=0)
    error = error or abs(value) / 100
    # A small number keeps a digit, since its sign may matter.
    texts = [rounded(each, min(error, 9 * abs(each))) for each in (value, low, high)]
    return texts[0], f"{texts[1]} to {texts[2]}"
