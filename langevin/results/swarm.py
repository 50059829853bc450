"""The result of `swarm`."""

import math
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from langevin.geometry import MOMENTS, standard_error
from langevin.inputs.arena import arena_of
from langevin.model import Floats
from langevin.results.base import COLOURS, Summary, axes_or_new, read_only, with_error
from langevin.results.stationary import StationarySample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.quiver import Quiver

SWARM_MOMENTS = (*MOMENTS, "clumping", "polarization", "neighbours")
_JUDGED = [SWARM_MOMENTS.index(name) for name in ("mean_r", "mean_sin_z", "clumping")]
_FEWEST_INDEPENDENT = 5
_HIGHEST_CORRELATION = 0.9
_MOST_ARROWS = 1500
_SHOWN = 0.99  # of the searchers; the frame leaves out the stragglers


def independent_batches(batches: Floats) -> Floats:
    """How many independent ones each column is worth, from the correlation of successive rows."""
    count, offsets = len(batches), batches - batches.mean(axis=0)
    offsets /= np.maximum(np.abs(offsets).max(axis=0), np.finfo(float).tiny)
    seen = (offsets[1:] * offsets[:-1]).sum(axis=0) / np.maximum((offsets**2).sum(axis=0), 1)
    # A short series understates its correlation by about this much.
    correlation = np.clip(seen + (1 + 3 * seen) / count, 0, _HIGHEST_CORRELATION)
    return np.maximum(count * (1 - correlation) / (1 + correlation), 1)


def is_settled(independent: Floats) -> bool:
    return bool(independent[_JUDGED].min() >= _FEWEST_INDEPENDENT)


def batch_error(batches: Floats) -> Floats:
    return standard_error(batches) * np.sqrt(len(batches) / independent_batches(batches))


def _mean_and_error(name: str) -> tuple[Any, Any]:
    return property(lambda self: self._means[name]), property(lambda self: self._errors[name])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SwarmSample(StationarySample):
    """Averages over time, each with one standard error. The groups are successive batches in time.

    clumping: the mean of |<exp(i beta)>|, where beta is the bearing from the home. It is about
        0.9 / sqrt(n) if the searchers are spread at random, and 1 if they are in one place.
    polarization: the mean of |<exp(i theta)>|.
    neighbours: how many others a searcher senses, on average.
    confined: if not, the swarm drifts away, and only its polarization is stationary.
    coarse_moments: the batches of a run in steps of `coarse_dt`, which gives `step_bias`.
    x, y, theta: all searchers at the end.
    film: x, y and theta of up to 1000 of them, by frame, at `film_times` after the burn-in.
    """

    kind: ClassVar[str] = "langevin.swarm"
    animated: ClassVar[bool] = True
    _dimensions: ClassVar[dict[str, tuple[str, ...]]] = StationarySample._dimensions | {
        "coarse_moments": ("coarse_group", "moment"),
        **dict.fromkeys(("x", "y", "theta"), ("searcher",)),
        "film": ("frame", "coordinate", "filmed"),
        "film_times": ("frame",),
        **{name + suffix: () for name in SWARM_MOMENTS for suffix in ("", "_error")},
    }

    alignment: float
    sensing_radius: float
    confined: bool
    coarse_dt: float
    coarse_moments: Floats
    x: Floats
    y: Floats
    theta: Floats
    film: Floats
    film_times: Floats

    mean_r, mean_r_error = _mean_and_error("mean_r")
    mean_r2, mean_r2_error = _mean_and_error("mean_r2")
    mean_cos_z, mean_cos_z_error = _mean_and_error("mean_cos_z")
    mean_sin_z, mean_sin_z_error = _mean_and_error("mean_sin_z")
    clumping, clumping_error = _mean_and_error("clumping")
    polarization, polarization_error = _mean_and_error("polarization")
    neighbours, neighbours_error = _mean_and_error("neighbours")

    @property
    def moments(self) -> dict[str, float]:
        """<r>, <r^2>, <cos z> and <sin z>."""
        return {name: self._means[name] for name in MOMENTS}

    @property
    def moment_errors(self) -> dict[str, float]:
        return {name: self._errors[name] for name in MOMENTS}

    @property
    def _means(self) -> dict[str, float]:
        return _named(self.group_moments.mean(axis=0))

    @property
    def _errors(self) -> dict[str, float]:
        return _named(batch_error(self.group_moments))

    @property
    def probability_error(self) -> Floats:
        return read_only(batch_error(self.group_probability))

    @property
    def settled(self) -> bool:
        """Whether the run was long enough, beside its slowest changes, for its errors to hold."""
        return is_settled(independent_batches(self.group_moments))

    @property
    def step_bias(self) -> dict[str, float]:
        """What the step adds to each mean, as it goes as dt^2. It has not been subtracted."""
        change = self.coarse_moments.mean(axis=0) - self.group_moments.mean(axis=0)
        return _named(change / ((self.coarse_dt / self.dt) ** 2 - 1))

    @property
    def step_bias_errors(self) -> dict[str, float]:
        error = np.hypot(batch_error(self.coarse_moments), batch_error(self.group_moments))
        return _named(error / ((self.coarse_dt / self.dt) ** 2 - 1))

    @property
    def remarks(self) -> list[str]:
        """What a reader must know before trusting the means."""
        name, symbol = ("mean_r", "<r>") if self.confined else ("polarization", "the polarization")
        bias = with_error(self.step_bias[name], self.step_bias_errors[name])
        lines = [f"the step of {self.dt:.3g} biases {symbol} by {bias}"]
        if not self.confined:
            return [*lines, "nothing holds the swarm, so its distance grows with the duration"]
        short = "the run is short beside the swarm's slow changes, so the errors may be too small: "
        return lines + [f"{short}raise duration"] * (not self.settled)

    def summary(self) -> Summary:
        names = [name + suffix for name in SWARM_MOMENTS for suffix in ("", "_error")]
        settings = ["n", "dt", "burn_in", "duration", "settled"]
        summary = {name: getattr(self, name) for name in [*names, *settings]}
        bias, error = self.step_bias["mean_r"], self.step_bias_errors["mean_r"]
        return summary | {"mean_r_step_bias": bias, "mean_r_step_bias_error": error}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The searchers at the end, as arrows along their headings."""
        ax = axes_or_new(ax)
        self._arrows(ax, np.array([self.x, self.y, self.theta])[None, :, :_MOST_ARROWS])
        return ax

    def plot_radial(self, ax: "Axes | None" = None) -> "Axes":
        """The histogram of r as a density, with error bars."""
        return super().plot(ax)

    def animate(self, path: str | PathLike[str]) -> None:
        """Write the end of the run to a .gif file."""
        if not isinstance(path, str | PathLike) or not str(path).lower().endswith(".gif"):
            raise ValueError(f"path must end in .gif, got {path!r}")
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
        from PIL import Image

        figure = Figure((5.8, 5), dpi=80, layout="constrained")
        canvas, ax = FigureCanvasAgg(figure), figure.add_subplot()
        arrows, clock = self._arrows(ax, self.film), ax.text(0.02, 0.95, "", transform=ax.transAxes)
        arrows.set_animated(True)  # the rest is drawn only once
        canvas.draw()
        background, images = canvas.copy_from_bbox(figure.bbox), []
        for time, (x, y, theta) in zip(self.film_times, self.film, strict=True):
            arrows.set_offsets(np.column_stack([x, y]))
            arrows.set_UVC(np.cos(theta), np.sin(theta), np.sin(theta - np.arctan2(y, x)))
            clock.set_text(f"t = {self.burn_in + time:.5g}")
            canvas.restore_region(background)
            ax.draw_artist(arrows)
            ax.draw_artist(clock)
            image = Image.fromarray(np.array(canvas.buffer_rgba())[..., :3])
            images.append(image.quantize(method=Image.Quantize.FASTOCTREE))
        images[0].save(path, save_all=True, append_images=images[1:], duration=70, loop=0)

    def _arrows(self, ax: "Axes", frames: Floats) -> "Quiver":
        """The first frame, on axes that hold them all, and coloured by the sense of circling."""
        from matplotlib.colors import LinearSegmentedColormap
        from matplotlib.patches import Circle

        places, (x, y, theta) = frames[:, :2], frames[0]
        arena = getattr(self.model, "arena", None)
        is_about_home = self.confined and not isinstance(arena, tuple)
        centre = np.zeros(2) if is_about_home else (places.min((0, 2)) + places.max((0, 2))) / 2
        half = 1.1 * np.quantile(np.abs(places - centre[:, None]).max(axis=1), _SHOWN)
        circling = np.sin(theta - np.arctan2(y, x))
        colours = LinearSegmentedColormap.from_list("circling", [COLOURS[1], "0.75", COLOURS[0]])
        length = min(max(1.2 / math.sqrt(x.size), 0.022), 0.05)  # as a share of the axes
        arrows = ax.quiver(
            *(x, y, np.cos(theta), np.sin(theta), circling),
            pivot="mid",
            scale=1 / length,
            width=length / 8,
            cmap=colours,
            clim=(-1, 1),
        )
        ax.figure.colorbar(
            arrows, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="circling, sin z", ticks=[-1, 0, 1]
        )
        if arena:
            wall = arena_of(arena).outline()
            ax.plot(wall.real, wall.imag, color="0.6")
        ax.plot(0, 0, "*", color="black", markeredgecolor="white", markersize=11)
        if self.sensing_radius < half / 2:
            corner = centre - 0.97 * half + self.sensing_radius
            ax.add_patch(Circle(corner, self.sensing_radius, fill=False, linestyle=":"))
            ax.text(0.02, 0.025 + self.sensing_radius / half, "sensed", transform=ax.transAxes)
        (left, bottom), (right, top) = centre - half, centre + half
        shown = f"{x.size} of " * (x.size < self.n)
        title = f"{shown}n = {self.n}, alignment {self.alignment:g}, clumping {self.clumping:.2g}"
        ax.set_title(title, fontsize="medium")
        ax.set(xlabel="x", ylabel="y", xlim=(left, right), ylim=(bottom, top), aspect="equal")
        return arrows

    def __repr__(self) -> str:
        means = [
            f"{label} = {with_error(self._means[name], self._errors[name])}"
            for label, name in zip(
                ("<r>", "<sin z>", "clumping", "polarization"),
                ("mean_r", "mean_sin_z", "clumping", "polarization"),
                strict=True,
            )
        ]
        lines = [", ".join(means[:2]), ", ".join(means[2:]), *self.remarks]
        return "\n  ".join([super().__repr__(), *lines])

    def _headline(self) -> str:
        sensing = f"each sensing {self.neighbours:.3g} others"
        return f"{self.n} searchers over a time {self.duration:.4g}, {sensing}"

    def _coordinates(self) -> dict[str, Any]:
        return super()._coordinates() | {
            "moment": list(SWARM_MOMENTS),
            "coordinate": ["x", "y", "theta"],
        }


def _named(values: Floats) -> dict[str, float]:
    return dict(zip(SWARM_MOMENTS, values.tolist(), strict=True))
