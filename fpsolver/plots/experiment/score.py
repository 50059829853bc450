"""A score: what was observed, beside what the model predicts."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from fpsolver.arrays import Floats
from fpsolver.plots.plane import draw_image, draw_wall
from fpsolver.plots.style import DISTANCE, MONTE_CARLO, PDE, THEORY, Panel
from fpsolver.results.experiment.score import Score

_SOURCES = ("observed", "predicted")
_BRIGHTEST = 0.995  # of the visited pixels; one long rest must not dim all others


def title(score: Score) -> str:
    return score.title


def panels(score: Score) -> list[Panel]:
    maps: list[Panel] = [partial(draw_heat, score, source) for source in range(2)]
    return maps + [partial(each, score) for each in (draw, draw_msd, draw_heading, draw_waits)]


def draw_heat(score: Score, source: int, ax: Axes) -> None:
    """Both maps have one scale of colours."""
    half = (score.x[1] - score.x[0]) / 2
    extent = (score.x[0] - half, score.x[-1] + half, score.y[0] - half, score.y[-1] + half)
    top = np.quantile(score.heat[score.heat > 0], _BRIGHTEST)
    label = "share of the time, per area"
    draw_image(ax, score.heat[source], extent, label, cmap="Blues", vmin=0, vmax=top)
    draw_wall(ax, score.tracked_arena)
    ax.plot(*score.home, "*", color=MONTE_CARLO, markeredgecolor="white", markersize=11)
    if "wait" in score.quantity:
        ax.add_patch(Circle(score.home, score.radius, fill=False, color=MONTE_CARLO))
    ax.set(xlabel="x", ylabel="y", xlim=extent[:2], ylim=extent[2:], aspect="equal")
    ax.set_title(_SOURCES[source], fontsize="medium")


def draw(score: Score, ax: Axes) -> None:
    ax.bar(score.r, score.radial[0], 2 * score.r[0], color=PDE, alpha=0.4, label=_SOURCES[0])
    ax.plot(score.r, score.radial[1], color=MONTE_CARLO, label=_SOURCES[1])
    _finish(score, "occupancy", ax, xlabel=DISTANCE, ylabel="P(r)", xlim=(0, None))


def draw_msd(score: Score, ax: Axes) -> None:
    _draw_both(ax, score.msd_lag, score.msd, "o")
    ax.set(xscale="log", yscale="log")
    _finish(score, "msd", ax, xlabel="time lag", ylabel="mean squared displacement")


def draw_heading(score: Score, ax: Axes) -> None:
    ax.axhline(0, color=THEORY, linewidth=0.5)
    _draw_both(ax, score.heading_lag, score.heading, "o")
    _finish(score, "heading", ax, xlabel="time lag", ylabel="correlation of the heading")


def draw_waits(score: Score, ax: Axes) -> None:
    _draw_both(ax, score.waited, score.waiting, "-")
    origin = "the start" if score.latency else "any moment"
    share = f"share not yet within {score.radius:.3g} of the home"
    _finish(score, "wait", ax, xlabel=f"time from {origin}", ylabel=share, ylim=(0, 1.02))


def _draw_both(ax: Axes, x: Floats, rows: Floats, style: str) -> None:
    ax.plot(x, rows[0], style, color=PDE, markersize=4, label=_SOURCES[0], zorder=3)
    ax.plot(x, rows[1], color=MONTE_CARLO, label=_SOURCES[1])


def _finish(score: Score, name: str, ax: Axes, **settings: Any) -> None:
    words = f"{name}: not scored, without a radius"
    if name in score.quantity:
        numbers = f"error {score.errors[name]:.2f}, floor {score.floors[name]:.2f}"
        words = f"{name}: {score.verdicts[name]} ({numbers})"
    ax.set_title(words, fontsize="medium")
    ax.set(**settings)
    ax.legend(frameon=False)
