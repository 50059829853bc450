"""The result of `simulate`."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from langevin.geometry import MOMENTS, Points, standard_error
from langevin.inputs.arena import arena_of
from langevin.model import Floats
from langevin.results.base import COLOURS, Result, Summary, axes_or_new, read_only, with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEAN_POSITION = ("mean_x", "mean_y")
_MOST_DOTS = 600
_MOST_LINES = 3
_FEWEST_POINTS_ON_A_LINE = 30


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Paths(Result):
    """x, y, theta, r and z, each of shape (len(times), n). Angles are wrapped."""

    kind: ClassVar[str] = "langevin.paths"
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = {
        "times": ("time",),
        **dict.fromkeys(("x", "y", "theta", "r", "z"), ("time", "particle")),
    }

    times: Floats
    x: Floats
    y: Floats
    theta: Floats
    initial: str
    reset: bool
    home_radius: float

    @property
    def n(self) -> int:
        return self.x.shape[1]

    @cached_property
    def r(self) -> Floats:
        return read_only(Points(self.x, self.y, self.theta).r)

    @cached_property
    def z(self) -> Floats:
        """The heading relative to the outward direction, in (-pi, pi]."""
        return read_only(Points(self.x, self.y, self.theta).z)

    def moments(self) -> dict[str, Floats]:
        """mean_r, mean_r2, mean_cos_z, mean_sin_z, mean_x and mean_y at each time.

        If n > 1, each has its standard error too, as mean_r_error and so on.
        """
        return self._moments(slice(None))

    @np.errstate(under="ignore")
    def _moments(self, rows: slice) -> dict[str, Floats]:
        points = Points(self.x, self.y, self.theta).take(rows)
        r, z, moments = points.r, points.z, {}
        samples = r, r * r, np.cos(z), np.sin(z), points.x, points.y
        for name, values in zip((*MOMENTS, *_MEAN_POSITION), samples, strict=True):
            moments[name] = values.mean(axis=1)
            if self.n > 1:
                moments[f"{name}_error"] = standard_error(values, axis=1)
        return moments

    def summary(self) -> Summary:
        """The moments at the last time. From a start all round the home, the mean position is 0."""
        last = {name: float(value[0]) for name, value in self._moments(slice(-1, None)).items()}
        all_round = arena_of(getattr(self.model, "arena", None)).about_home
        if all_round and self.initial in ("circle", "density"):
            last = {
                name: value for name, value in last.items() if not name.startswith(_MEAN_POSITION)
            }
        return {**last, "time": float(self.times[-1]), "n": self.n, "dt": self.dt}

    def table(self) -> dict[str, np.ndarray]:
        """One row for each time and particle."""
        time, particle = np.meshgrid(self.times, np.arange(self.n), indexing="ij")
        states = {name: getattr(self, name).ravel() for name in ("x", "y", "theta", "r", "z")}
        return {"time": time.ravel(), "particle": particle.ravel(), **states}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The first few paths if there are many times, or else the ensemble at some of them."""
        ax = axes_or_new(ax)
        if self.times.size >= _FEWEST_POINTS_ON_A_LINE:
            for particle, colour in enumerate(COLOURS[: min(self.n, _MOST_LINES)]):
                ax.plot(self.x[:, particle], self.y[:, particle], color=colour, linewidth=0.8)
        else:
            rows = np.unique(np.linspace(0, self.times.size - 1, 4).round().astype(int))
            for row, colour in zip(rows, COLOURS, strict=False):
                x, y = self.x[row, :_MOST_DOTS], self.y[row, :_MOST_DOTS]
                label = f"t = {self.times[row]:.4g}"
                ax.plot(x, y, ".", color=colour, markersize=2.5, label=label, zorder=2 - row / 100)
        if arena := getattr(self.model, "arena", None):
            wall = arena_of(arena).outline()
            ax.plot(wall.real, wall.imag, color="0.6", zorder=0)
        ax.plot(0, 0, "k+", markersize=8, label="home")
        ax.set(xlabel="x", ylabel="y")
        ax.set_aspect("equal", adjustable="datalim")
        ax.legend(loc="best", markerscale=1.5)
        return ax

    def _headline(self) -> str:
        last = self.summary()
        r = float(last["mean_r"])
        mean = with_error(r, float(last["mean_r_error"])) if self.n > 1 else f"{r:.5g}"
        size = f"{self.n} particles at {self.times.size} times"
        return f"{size}, <r> = {mean} at t = {last['time']:g}"

    def _coordinates(self) -> dict[str, Any]:
        return {"time": self.times, "particle": np.arange(self.n)}
