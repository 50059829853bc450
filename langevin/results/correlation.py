"""The result of `correlation`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from langevin.model import Floats
from langevin.results.base import COLOURS, GroupMean, Result, Summary, axes_or_new, with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUANTITIES = ("msd", "position", "heading")
_WITH_ERRORS = [name + suffix for name in QUANTITIES for suffix in ("", "_error")]


def _quantity() -> GroupMean[Floats]:
    return GroupMean("group_means", QUANTITIES)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CorrelationSample(Result):
    """msd, position and heading at each of the `times`, each with one standard error.

    All come from `group_means`, by group, quantity and time. Its 256 groups of particles are equal
    and independent, and so give any covariance too.
    """

    kind: ClassVar[str] = "langevin.correlation"
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        **dict.fromkeys(("times", *_WITH_ERRORS), ("time",)),
        "group_means": ("group", "quantity", "time"),
    }

    n: int
    burn_in: float
    times: Floats
    group_means: Floats

    msd, msd_error = _quantity(), _quantity()
    position, position_error = _quantity(), _quantity()
    heading, heading_error = _quantity(), _quantity()

    @property
    def error(self) -> float:
        """The largest standard error: of msd relative to itself, position to <r^2>, and heading."""
        moved = self.msd > 0
        of_msd = self.msd_error[moved] / self.msd[moved]
        return float(np.r_[of_msd, self.position_error / self._mean_r2, self.heading_error].max())

    @property
    def _mean_r2(self) -> float:
        return float(self.position[0] + self.msd[0] / 2)

    def summary(self) -> Summary:
        """The values at the last time, less the infinite `position` of a free searcher."""
        last = {name: float(column[-1]) for name, column in self.table().items()}
        if self._mean_r2 == np.inf:
            del last["position"], last["position_error"]
        return {**last, "n": self.n, "dt": self.dt, "burn_in": self.burn_in}

    def table(self) -> dict[str, np.ndarray]:
        """One row for each time."""
        return {"time": self.times, **{name: getattr(self, name) for name in _WITH_ERRORS}}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The three curves on one scale: lengths squared are over <r^2> = position + msd / 2."""
        ax, mean_r2 = axes_or_new(ax), self._mean_r2
        labels = "msd / (2 <r²>)", "position / <r²>", "heading"
        curves = list(zip(QUANTITIES, (2 * mean_r2, mean_r2, 1), labels, COLOURS, strict=False))
        if mean_r2 == np.inf:
            largest = float(self.msd.max()) or 1
            curves[:2] = [("msd", largest, f"msd / {largest:.4g}", COLOURS[0])]
        for name, scale, label, colour in curves:
            values, errors = getattr(self, name) / scale, getattr(self, f"{name}_error") / scale
            ax.errorbar(self.times, values, errors, fmt=".-", color=colour, label=label)
        ax.axhline(0, color="0.7", linewidth=0.8, zorder=0)
        ax.set(xlabel="lag t", ylabel="correlation")
        ax.legend()
        return ax

    def _headline(self) -> str:
        msd = with_error(self.msd[-1], self.msd_error[-1])
        return (
            f"{self.n} particles at {self.times.size} times, msd = {msd} at t = {self.times[-1]:g}"
        )

    def _coordinates(self) -> dict[str, Any]:
        groups = np.arange(len(self.group_means))
        return {"group": groups, "quantity": list(QUANTITIES), "time": self.times}
