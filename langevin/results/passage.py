"""The result of `search_time`, `return_time` and `exit_time`."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from langevin.geometry import standard_error
from langevin.inputs import checks
from langevin.model import Floats
from langevin.results.base import COLOURS, Result, Summary, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PassageSample(Result):
    """The time of each run, which is infinite for one still under way at `max_time`."""

    kind: ClassVar[str] = "langevin.passage"
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "times": ("run",),
        **dict.fromkeys(("mean", "error", "unfinished"), ()),
    }

    times: Floats
    question: str
    distance: float
    radius: float
    start: float
    initial: str
    reset: bool
    home_radius: float
    max_time: float

    @property
    def n(self) -> int:
        return self.times.size

    @property
    def unfinished(self) -> int:
        return int(np.isinf(self.times).sum())

    @property
    def lower_bound(self) -> bool:
        """Whether `mean` is only a lower bound, because it counts some runs as `max_time`."""
        return self.unfinished > 0

    @property
    def mean(self) -> float:
        return float(np.minimum(self.times, self.max_time).mean())

    @property
    def error(self) -> float:
        """One standard error of `mean`."""
        times = np.minimum(self.times, self.max_time)
        return float(standard_error(times - times[0]))  # exactly 0 if they are all the same

    def survival(self, t: ArrayLike) -> Any:
        """The share of the runs still under way at t. If any are unfinished, t <= max_time."""
        t = checks.reals("t", t, -math.inf, self.max_time if self.lower_bound else math.inf)
        return 1 - np.searchsorted(np.sort(self.times), t, side="right") / self.n

    def quantile(self, q: ArrayLike) -> Any:
        """The time by which a share q has arrived: infinite if that is beyond `max_time`."""
        return np.quantile(self.times, checks.reals("q", q, 0, 1), method="inverted_cdf")

    def summary(self) -> Summary:
        """Like the mean, the median counts an unfinished run as `max_time`."""
        names = ("mean", "error", "unfinished", "lower_bound", "n", "dt", "max_time")
        median = min(float(self.quantile(0.5)), self.max_time)
        return {**{name: getattr(self, name) for name in names}, "median": median}

    def table(self) -> dict[str, np.ndarray]:
        """One row for each run."""
        return {"run": np.arange(self.n), "time": self.times}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The survival curve, on which an exponential tail is straight."""
        ax = axes_or_new(ax)
        t = np.linspace(0, min(self.times.max(), self.max_time), 1000)
        survival = self.survival(t)
        ax.plot(t, np.where(survival > 0, survival, np.nan), color=COLOURS[0], label="simulation")
        label = f"mean {self._relation} {self.mean:.4g}"
        ax.axvline(self.mean, color=COLOURS[1], linestyle="--", label=label)
        ax.set_ylim(0.5 * max(self.unfinished, 1) / self.n, 1.2)
        ax.set(xlabel=f"{self.question} time t", ylabel="share still under way", yscale="log")
        ax.legend()
        return ax

    @property
    def _relation(self) -> str:
        return ">=" if self.lower_bound else "="

    def _headline(self) -> str:
        mean = f"mean {self.question} time {self._relation} {self.mean:.5g} +- {self.error:.2g}"
        rest = f", {self.unfinished} unfinished at max_time = {self.max_time:.4g}"
        return f"{mean} from {self.n} runs{rest if self.lower_bound else ''}"

    def _coordinates(self) -> dict[str, Any]:
        return {"run": np.arange(self.n)}
