"""The result of `stationary`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from langevin import checks
from langevin.geometry import MOMENTS, standard_error
from langevin.model import Floats
from langevin.results.base import (
    COLOURS,
    GroupMean,
    Result,
    Summary,
    axes_or_new,
    read_only,
    with_error,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


FIRST_BIN = 1 + len(MOMENTS)  # among the columns of `group_states`


def _moment() -> GroupMean[float]:
    return GroupMean("group_moments", MOMENTS)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StationarySample(Result):
    """Moments and bin probabilities, each with one standard error.

    All come from `group_moments` and `group_probability`, which have a row for each of 256 equal
    and independent groups of particles, and so give any covariance too.
    """

    kind: ClassVar[str] = "langevin.stationary"
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "bins": ("edge",),
        "group_moments": ("group", "moment"),
        "group_probability": ("group", "bin"),
        "group_states": ("group", "state", "column"),
        "group_shares": ("group",),
        "probability": ("bin",),
        "probability_error": ("bin",),
        **{name + suffix: () for name in MOMENTS for suffix in ("", "_error")},
    }

    n: int
    burn_in: float
    duration: float
    bins: Floats
    group_moments: Floats
    group_probability: Floats
    restart_rate: float = 0.0
    initial: str = ""
    # Of a SwitchingModel: by group and state, the means of being in it, and of that times each
    # moment and each bin. A sample of one state has its name and its share in each group instead.
    group_states: Floats | None = None
    state_name: str = ""
    group_shares: Floats | None = None

    mean_r, mean_r_error = _moment(), _moment()
    mean_r2, mean_r2_error = _moment(), _moment()
    mean_cos_z, mean_cos_z_error = _moment(), _moment()
    mean_sin_z, mean_sin_z_error = _moment(), _moment()

    @property
    def probability(self) -> Floats:
        return read_only(self.group_probability.mean(axis=0))

    @property
    def probability_error(self) -> Floats:
        return read_only(standard_error(self.group_probability))

    @property
    def share(self) -> float:
        """That of the searchers whom this sample describes."""
        return 1.0 if self.group_shares is None else float(self.group_shares.mean())

    @property
    def share_error(self) -> float:
        return 0.0 if self.group_shares is None else float(standard_error(self.group_shares))

    def state(self, name: str) -> Self:
        """The sample of those in one state of a `SwitchingModel`, with their `share`."""
        if self.group_states is None:
            raise ValueError("state needs the whole sample of a SwitchingModel")
        names = tuple(getattr(self.model, "states", ()))
        means = self.group_states[:, names.index(checks.choice("name", name, names))]
        if not (share := means[:, 0].mean()):
            raise ValueError(f"no searcher was seen in the state {name!r}: raise n or duration")
        # A ratio of means, linearised in each group, so that their spread gives its error.
        ratios = means.mean(axis=0) / share
        groups = ratios + (means - ratios * means[:, :1]) / share
        return replace(
            self,
            group_moments=groups[:, 1:FIRST_BIN],
            group_probability=groups[:, FIRST_BIN:],
            group_states=None,
            state_name=name,
            group_shares=means[:, 0],
        )

    def summary(self) -> Summary:
        measured = (*MOMENTS, "share") if self.state_name else MOMENTS
        names = [name + suffix for name in measured for suffix in ("", "_error")]
        return {name: getattr(self, name) for name in [*names, "n", "dt", "burn_in", "duration"]}

    def table(self) -> dict[str, np.ndarray]:
        """One row for each bin. `density` is the mean of P(r) over it."""
        widths = np.diff(self.bins)
        return {
            "r_low": self.bins[:-1],
            "r_high": self.bins[1:],
            "probability": self.probability,
            "probability_error": self.probability_error,
            "density": self.probability / widths,
            "density_error": self.probability_error / widths,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The histogram of r as a density, with error bars."""
        ax = axes_or_new(ax)
        edges = self.bins[np.isfinite(self.bins)]
        if self._last_bin_is_the_wall:
            edges, share = edges[:-1], f"{self.probability[-1]:.1%} at the wall"
            ax.axvline(self.bins[-1], color=COLOURS[1], linewidth=3, label=share)
        density, error = (
            self.table()[name][: edges.size - 1] for name in ("density", "density_error")
        )
        if density.size:
            ax.stairs(density, edges, color=COLOURS[0], label="simulation")
            ax.errorbar((edges[1:] + edges[:-1]) / 2, density, error, fmt="none", color=COLOURS[0])
        if density.any():
            below = np.cumsum(self.probability)[: density.size]
            shown = (density > 2e-3 * density.max()) | ((below > 0.01) & (below < 0.99))
            first, last = np.flatnonzero(shown)[[0, -1]]
            ax.set_xlim(edges[first], edges[last + 1])
        if self._last_bin_is_the_wall:
            ax.set_xlim(0, 1.02 * self.bins[-1])
            ax.legend()
        ax.set(xlabel="distance r", ylabel="density P(r)")
        return ax

    @property
    def _last_bin_is_the_wall(self) -> bool:
        """Without diffusion a share of the searchers sits on a sliding wall, and has no density."""
        model = self.model.to_attrs()
        sits = model.get("wall") == "slide" and not model.get("diffusion")
        return bool(
            sits and self.bins[-1] == model.get("arena") and self.bins[-2] > 0.99 * self.bins[-1]
        )

    def _headline(self) -> str:
        size = f"{self.n} particles over a time {self.duration:.4g}"
        share = with_error(self.share, self.share_error)
        within = f"a share {share} in {self.state_name!r}, with " if self.state_name else ""
        return f"{within}<r> = {with_error(self.mean_r, self.mean_r_error)} from {size}"

    def _coordinates(self) -> dict[str, Any]:
        states: dict[str, Any] = {}
        if self.group_states is not None:
            columns = ["share", *MOMENTS, *(f"bin {k}" for k in range(self.bins.size - 1))]
            states = {"state": list(getattr(self.model, "states", ())), "column": columns}
        return {
            **states,
            "group": np.arange(len(self.group_moments)),
            "moment": list(MOMENTS),
            "edge": np.arange(self.bins.size),
            "bin": np.arange(self.bins.size - 1),
            "r_low": ("bin", self.bins[:-1]),
            "r_high": ("bin", self.bins[1:]),
        }
