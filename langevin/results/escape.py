"""The result of `escape_probability`."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from langevin.results.base import COLOURS, Summary, axes_or_new, with_error
from langevin.results.runs import Runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EscapeSample(Runs):
    """For each run, when it met one of the circles, and whether that was the outer one.

    A run still under way at `max_time` has an infinite time, and has not escaped.
    """

    kind: ClassVar[str] = "langevin.escape"
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        **dict.fromkeys(("times", "escaped"), ("run",)),
        **dict.fromkeys(("probability", "error", "unfinished"), ()),
    }

    escaped: np.ndarray
    inner: float
    outer: float

    @property
    def probability(self) -> float:
        return float(self.escaped.mean())

    @property
    def error(self) -> float:
        """One standard error of `probability`. If all runs end alike it is 1 / n, not 0."""
        binomial = math.sqrt(self.probability * (1 - self.probability) / (self.n - 1))
        return binomial or (1 / self.n if self.times.any() else 0.0)

    def summary(self) -> Summary:
        names = ("probability", "error", "unfinished", "lower_bound", "n", "dt", "max_time")
        return {name: getattr(self, name) for name in names}

    def table(self) -> dict[str, np.ndarray]:
        """One row for each run."""
        return {**super().table(), "escaped": self.escaped}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The shares of the runs that have ended at each circle, against time."""
        ax = axes_or_new(ax)
        ended = self.times[np.isfinite(self.times)]
        t = np.linspace(0, (np.quantile(ended, 0.999) if ended.size else self.max_time) or 1, 1000)
        for which, label, colour in (
            (self.escaped, f"escaped to r = {self.outer:g}", COLOURS[0]),
            (~self.escaped, f"returned to r = {self.inner:g}", COLOURS[1]),
        ):
            counts = np.searchsorted(np.sort(self.times[which]), t, side="right")
            ax.plot(t, counts / self.n, color=colour, label=label)
        ax.axhline(self.probability, color=COLOURS[0], linestyle="--", label=self._estimate)
        ax.set(xlabel="time t", ylabel="share of the runs", ylim=(-0.02, 1.02))
        ax.legend()
        return ax

    @property
    def _estimate(self) -> str:
        return f"escape probability {self._relation} {with_error(self.probability, self.error)}"

    def _headline(self) -> str:
        return f"{self._estimate} from {self._size}"
