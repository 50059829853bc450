"""Snapshots, moments against time, and the animation."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fpsolver.plots.density import draw_joint, map_points, plot_radii
from fpsolver.plots.style import (
    DISTANCE,
    MOMENT_LABELS,
    PDE,
    Panel,
    draw_simulated,
    legend_above,
    shorten_ticks,
    span_errors,
)
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS, Density
from fpsolver.results.history import History


def panels(history: History) -> list[Panel]:
    moments = [partial(draw_moment, history, name=name) for name in MOMENTS]
    return [partial(draw, history), partial(_draw_last, history), *moments]


def check_panels(check: Comparison) -> list[Panel]:
    return panels(check.solution)[:2] + [partial(draw_check, check, name=name) for name in MOMENTS]


def reach(history: History) -> float:
    return max(float(density.quantile(0.995)) for density in _some(history, 12))


def _some(history: History, count: int) -> list[Density]:
    return [history[i] for i in np.unique(np.linspace(0, len(history) - 1, count).astype(int))]


def draw(history: History, ax: Axes) -> None:
    shown, high = _some(history, 6), reach(history)
    for density, shade in zip(shown, np.linspace(0, 0.85, len(shown)), strict=True):
        r = plot_radii(density, high)
        ax.plot(
            r, density.radial(r), color=colormaps["viridis"](shade), label=f"t = {density.time:.3g}"
        )
    ax.set(xlabel=DISTANCE, ylabel="P(r, t)", xlim=(0, high), ylim=(0, None))
    legend_above(ax)


def draw_moment(history: History, ax: Axes, name: str) -> None:
    times = history.times
    ax.plot(times, history.moments[name], ".-", color=PDE, label="PDE")
    ax.set(xlabel="time", ylabel=MOMENT_LABELS[name])
    span_errors(ax, history.moment_errors[name])
    first = times[times > 0].min(initial=np.inf)
    if times[-1] > 300 * first:
        ax.set_xscale("symlog", linthresh=first, linscale=0.5)


def draw_check(check: Comparison, ax: Axes, name: str = "mean_r") -> None:
    rows = slice([*MOMENTS].index(name), None, len(MOMENTS))
    draw_moment(check.solution, ax, name)
    draw_simulated(ax, check.solution.times, check.mc[rows], check.mc_error[rows])


def _draw_last(history: History, ax: Axes) -> None:
    draw_joint(history[-1], ax)
    ax.set_title(f"t = {history.times[-1]:.4g}", fontsize="medium")


def animate(history: History, path: Path) -> None:
    """A GIF with one frame a time, or 200 evenly chosen ones."""
    from matplotlib.animation import PillowWriter

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    radial_ax, joint_ax = figure.subplots(1, 2)
    frames, high = _some(history, 200), reach(history)
    (line,) = radial_ax.plot([], [], color=PDE)
    top = (history.values @ history.grid.z.weights).max()
    radial_ax.set(xlabel=DISTANCE, ylabel="P(r, t)", xlim=(0, high), ylim=(0, 1.05 * top))
    image = draw_joint(history[0], joint_ax, high, top=history.values.max())
    for ax in (radial_ax, joint_ax):
        shorten_ticks(ax)
    writer = PillowWriter(fps=max(1, min(15, len(frames) // 4)))
    with writer.saving(figure, path, dpi=80):
        for density in frames:
            r = plot_radii(density, high)
            line.set_data(r, density.radial(r))
            image.set_data(np.maximum(density(*map_points(high)), image.get_clim()[0]))
            figure.suptitle(f"t = {density.time:.4g}")
            writer.grab_frame()
            figure.set_layout_engine("none")  # the axes keep their places from frame to frame
