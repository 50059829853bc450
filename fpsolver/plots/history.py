"""Snapshots, moments against time, and the animation."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fpsolver.arrays import Floats
from fpsolver.plots.density import draw_joint, map_points, plot_radii
from fpsolver.plots.plane import draw_plane, plane_pixels, plane_radius
from fpsolver.plots.style import (
    DISTANCE,
    MOMENT_LABELS,
    MONTE_CARLO,
    PDE,
    Panel,
    draw_simulated,
    legend_above,
    shorten_ticks,
    span_errors,
)
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS, POSITION, Density
from fpsolver.results.history import History

_LABELS = MOMENT_LABELS | {"mean_x": "mean x", "mean_y": "mean y"}
_LOGARITHMIC = 300  # times that span a larger ratio get a logarithmic axis
_MOST_FRAMES = 200


def panels(history: History) -> list[Panel]:
    if history.bearing_modes is None:
        moments = [partial(draw_moment, history, name=name) for name in MOMENTS]
        return [partial(draw_radial, history), partial(_draw_last, history), *moments]
    planes = [partial(_draw_spot, history, density) for density in _some(history, 3)]
    radial = [partial(draw_radial, history)] * (len(planes) < 3)
    moments = [partial(draw_moment, history, name=name) for name in ("mean_r", *POSITION)]
    return [*planes, *radial, *moments]


def check_panels(check: Comparison) -> list[Panel]:
    history = check.solution
    last = partial(_draw_searchers, check) if check.curves else partial(_draw_last, history)
    moments = [partial(draw_check, check, name=name) for name in history.moments]
    return [partial(draw_radial, history), last, *moments]


def draw(history: History, ax: Axes) -> None:
    """P(r) at some of the times or, after a spot, the plane at the last."""
    if history.bearing_modes is None:
        draw_radial(history, ax)
    else:
        _draw_spot(history, history[-1], ax)


def _outer_radius(history: History) -> float:
    return max(float(density.quantile(0.995)) for density in _some(history, 12))


def draw_radial(history: History, ax: Axes) -> None:
    shown, high = _some(history, 6), _outer_radius(history)
    for density, shade in zip(shown, np.linspace(0, 0.85, len(shown)), strict=True):
        r = plot_radii(density, high)
        ax.plot(
            r, density.radial(r), color=colormaps["viridis"](shade), label=f"t = {density.time:.3g}"
        )
    ax.set(xlabel=DISTANCE, ylabel="P(r, t)", xlim=(0, high), ylim=(0, None))
    legend_above(ax)


def draw_against_time(ax: Axes, times: Floats, values: Floats, errors: Floats) -> None:
    ax.plot(times, values, ".-", color=PDE, label="PDE")
    span_errors(ax, errors)
    first = times[times > 0].min(initial=np.inf)
    if times[-1] > _LOGARITHMIC * first and times[0] > 0:
        ax.set_xscale("log")
    elif times[-1] > _LOGARITHMIC * first:
        ax.set_xscale("symlog", linthresh=first, linscale=0.5)
        ax.set_xlim(0, 1.3 * times[-1])


def draw_moment(history: History, ax: Axes, name: str) -> None:
    draw_against_time(ax, history.times, history.moments[name], history.moment_errors[name])
    ax.set(xlabel="time", ylabel=_LABELS[name])


def draw_check(check: Comparison, ax: Axes, name: str = "mean_r") -> None:
    names = [*check.solution.moments]
    rows = slice(names.index(name), None, len(names))
    draw_moment(check.solution, ax, name)
    draw_simulated(ax, check.solution.times, check.mc[rows], check.mc_error[rows])


def animate(history: History, path: Path) -> None:
    """A GIF with one frame a time, or 200 evenly chosen ones: P(r), and P(r, z) or the plane."""
    from matplotlib.animation import PillowWriter

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    radial_ax, image_ax = figure.subplots(1, 2)
    frames, high = _some(history, _MOST_FRAMES), _outer_radius(history)
    is_spot = history.bearing_modes is not None
    (line,) = radial_ax.plot([], [], color=PDE)
    top = (history.values @ history.grid.z.weights).max()
    radial_ax.set(xlabel=DISTANCE, ylabel="P(r, t)", xlim=(0, high), ylim=(0, 1.05 * top))
    if is_spot:
        image = draw_plane(history[0], image_ax, radius := _plane_radius(history))
    else:
        image = draw_joint(history[0], image_ax, high, top=history.values.max())
    for ax in (radial_ax, image_ax):
        shorten_ticks(ax)
    writer = PillowWriter(fps=max(1, min(15, len(frames) // 4)))
    with writer.saving(figure, path, dpi=80):
        for density in frames:
            r = plot_radii(density, high)
            line.set_data(r, density.radial(r))
            if is_spot:  # on one scale, all but the first frames would be too faint to see
                image.set_data(pixels := plane_pixels(density, radius))
                image.set_clim(0, pixels.max())
            else:
                image.set_data(np.maximum(density(*map_points(high)), image.get_clim()[0]))
            figure.suptitle(f"t = {density.time:.4g}")
            writer.grab_frame()
            figure.set_layout_engine("none")  # the axes keep their places from frame to frame


def _some(history: History, count: int) -> list[Density]:
    return [history[i] for i in np.unique(np.linspace(0, len(history) - 1, count).astype(int))]


def _plane_radius(history: History) -> float:
    return max(map(plane_radius, _some(history, 12)))


def _draw_last(history: History, ax: Axes) -> None:
    draw_joint(history[-1], ax)
    ax.set_title(f"t = {history.times[-1]:.4g}", fontsize="medium")


def _draw_spot(history: History, density: Density, ax: Axes) -> None:
    draw_plane(density, ax, _plane_radius(history))
    ax.set_title(f"t = {density.time:.4g}", fontsize="medium", loc="left")


def _draw_searchers(check: Comparison, ax: Axes) -> None:
    _draw_spot(check.solution, check.solution[-1], ax)
    x, y = check.curves["last_x"], check.curves["last_y"]
    ax.plot(x, y, ".", color=MONTE_CARLO, markersize=2, label="Monte Carlo")
    legend_above(ax)
