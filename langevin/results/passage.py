"""The result of `search_time`, `return_time` and `exit_time`."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from langevin import checks
from langevin.geometry import standard_error
from langevin.results.base import COLOURS, Summary, axes_or_new, with_error
from langevin.results.runs import Runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PassageSample(Runs):
    """The `times` of the runs. One still under way at `max_time` counts as that in the mean."""

    kind: ClassVar[str] = "langevin.passage"
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "times": ("run",),
        **dict.fromkeys(("mean", "error", "std", "std_error", "unfinished"), ()),
    }

    question: str
    distance: float
    radius: float

    @property
    def mean(self) -> float:
        return float(np.minimum(self.times, self.max_time).mean())

    @property
    def error(self) -> float:
        """One standard error of `mean`."""
        times = np.minimum(self.times, self.max_time)
        return float(standard_error(times - times[0]))  # exactly 0 if they are all the same

    @property
    def std(self) -> float:
        """The standard deviation of the times, in which an unfinished run counts as `max_time`."""
        return self.error * math.sqrt(self.n)

    @property
    @np.errstate(under="ignore")
    def std_error(self) -> float:
        """One standard error of `std`."""
        if not (std := self.std):
            return 0.0
        scores = (np.minimum(self.times, self.max_time) - self.mean) / std
        return std / 2 * float(standard_error(scores**2))

    @property
    def survival_error(self) -> float:
        """The largest standard error of `survival`, which at a share S is sqrt(S (1 - S) / n)."""
        share = max(self.unfinished / self.n, 0.5)
        return math.sqrt(share * (1 - share) / self.n) if self.std else 0.0

    def survival(self, t: ArrayLike) -> Any:
        """The share of the runs still under way at t. If any are unfinished, t <= max_time."""
        t = checks.array(
            "t", t, -math.inf, self.max_time if self.lower_bound else math.inf, infinite=True
        )
        return 1 - np.searchsorted(np.sort(self.times), t, side="right") / self.n

    def density(self, t: ArrayLike) -> Any:
        """The probability density of the time, from the nearest runs on either side of t.

        About n^(2/3) runs are counted, so it is right to some n^(-1/3) of its value, and smooths
        a peak that holds fewer. It is 0 before the first arrival and after the last.
        """
        t = checks.array(
            "t", t, -math.inf, self.max_time if self.lower_bound else math.inf, infinite=True
        )
        times = np.sort(self.times[np.isfinite(self.times)])
        if times.size < 2:
            return np.zeros_like(t)[()]
        place = np.searchsorted(times, t)
        # In the tail the window narrows, or the density would change much across it.
        half = np.clip((times.size - place) // 4, 1, math.ceil(self.n ** (2 / 3) / 2))
        first, last = np.maximum(place - half, 0), np.minimum(place + half, times.size - 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            density = (last - first) / self.n / (times[last] - times[first])
        return np.where((times[0] <= t) & (t <= times[-1]), density, 0.0)[()]

    def quantile(self, q: ArrayLike) -> Any:
        """The time by which a share q has arrived: infinite if that is beyond `max_time`."""
        return np.quantile(self.times, checks.array("q", q, 0, 1), method="inverted_cdf")

    def summary(self) -> Summary:
        """Like the mean, the median counts an unfinished run as `max_time`."""
        names = (
            "mean",
            "error",
            "std",
            "std_error",
            "unfinished",
            "lower_bound",
            "n",
            "dt",
            "max_time",
        )
        median = min(float(self.quantile(0.5)), self.max_time)
        return {**{name: getattr(self, name) for name in names}, "median": median}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The survival curve, on which an exponential tail is straight."""
        ax = axes_or_new(ax)
        t = np.linspace(0, min(self.times.max(), self.max_time), 1000)
        survival = self.survival(t)
        ax.plot(t, np.where(survival > 0, survival, np.nan), color=COLOURS[0], label="simulation")
        label = f"mean {self._relation} {with_error(self.mean, self.error)}"
        ax.axvline(self.mean, color=COLOURS[1], linestyle="--", label=label)
        ax.set_ylim(0.5 * max(self.unfinished, 1) / self.n, 1.2)
        ax.set(xlabel=f"{self.question} time t", ylabel="share still under way", yscale="log")
        ax.legend()
        return ax

    def _headline(self) -> str:
        mean = f"mean {self.question} time {self._relation} {with_error(self.mean, self.error)}"
        return f"{mean} from {self._size}"
