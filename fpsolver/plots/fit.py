"""A fit: the tracks, and what was measured on them beside what the model gives."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fpsolver.plots.plane import draw_wall
from fpsolver.plots.style import DISTANCE, GUIDE, MONTE_CARLO, PDE, THEORY, Panel, legend_above
from fpsolver.results.fit import Fit

_TRACKS, _MODEL = PDE, MONTE_CARLO


def panels(fit: Fit) -> list[Panel]:
    drawers = (draw, draw_against_z, draw_against_r, draw_angles, draw_distances, draw_verdict)
    return [partial(drawer, fit) for drawer in drawers]


def draw(fit: Fit, ax: Axes) -> None:
    """The tracks, with the home and its 95% intervals."""
    ax.plot(fit.curves["track_x"], fit.curves["track_y"], color=_TRACKS, linewidth=0.4, alpha=0.5)
    draw_wall(ax, fit.arena, color=GUIDE, label="wall")
    if "home_x" not in fit.parameters:
        ax.plot(
            *fit.home, "+", color=THEORY, markersize=12, markeredgewidth=2, label="home, as given"
        )
    elif not np.isfinite(fit.intervals["home_x"] + fit.intervals["home_y"]).all():
        centre = np.nanmean(fit.curves["track_x"] + 1j * fit.curves["track_y"])
        way = np.exp(1j * np.angle(complex(*fit.home) - centre))
        arrow = ax.quiver(
            centre.real, centre.imag, way.real, way.imag, color=THEORY, scale=4, zorder=3
        )
        arrow.set_label("towards a far home")
    elif fit.model.kappa:
        x, y = (
            np.abs(np.array(fit.intervals[name]) - fit.estimates[name])[:, None]
            for name in ("home_x", "home_y")
        )
        ax.errorbar(*fit.home, y, x, "o", color=THEORY, markersize=4, capsize=3, label="home, 95%")
    else:
        ax.plot(*fit.home, "x", color=THEORY, label="no home found; r is from here")
    ax.set(xlabel="x", ylabel="y")
    ax.set_aspect("equal", adjustable="datalim")
    legend_above(ax)


def draw_against_z(fit: Fit, ax: Axes) -> None:
    z = np.linspace(-np.pi, np.pi, 100)
    law = fit.estimates["kappa"] * np.sin(z + fit.estimates["gamma"])
    ax.plot(z, law, "--", color=THEORY, linewidth=1, label="fitted law")
    _draw_turning(fit, ax, "z")
    ax.set_xticks(np.pi * np.linspace(-1, 1, 5), ["-π", "-π/2", "0", "π/2", "π"])
    ax.set(xlabel="heading from the outward direction, z", ylabel="mean turning rate")


def draw_against_r(fit: Fit, ax: Axes) -> None:
    ax.axhline(
        fit.estimates["kappa"], linestyle="--", color=THEORY, linewidth=1, label="fitted law"
    )
    _draw_turning(fit, ax, "r")
    ax.update_datalim([(0, 0)])
    ax.set(xlabel=DISTANCE, ylabel="strength of the steering, kappa")


def _draw_turning(fit: Fit, ax: Axes, axis: str) -> None:
    """Chords blur the law, so the tracks should follow the simulation and not the law itself."""
    places, measured, error, simulated = (
        fit.curves[axis + name] for name in ("", "_turning", "_turning_error", "_turning_model")
    )
    ax.plot(places, simulated, color=_MODEL, label="model")
    ax.errorbar(places, measured, error, fmt="o", markersize=4, color=_TRACKS, label="tracks")
    legend_above(ax)


def draw_angles(fit: Fit, ax: Axes) -> None:
    angle, measured, simulated = (
        fit.curves[f"angle{name}"] for name in ("", "_share", "_share_model")
    )
    ax.plot(angle[simulated > 0], simulated[simulated > 0], color=_MODEL, label="model")
    ax.plot(
        angle[measured > 0],
        measured[measured > 0],
        "o",
        markersize=4,
        color=_TRACKS,
        label="tracks",
    )
    ax.set(
        xscale="log", yscale="log", xlabel="turning angle, radians", ylabel="share of larger turns"
    )
    legend_above(ax)


def draw_distances(fit: Fit, ax: Axes) -> None:
    r = fit.curves["distance"]
    ax.bar(r, fit.curves["distance_density"], r[1] - r[0], color=_TRACKS, alpha=0.4, label="tracks")
    ax.plot(r, fit.curves["distance_density_model"], color=_MODEL, label="model")
    ax.set(xlabel=DISTANCE, ylabel="P(r)", xlim=(0, None))
    legend_above(ax)


def draw_verdict(fit: Fit, ax: Axes) -> None:
    """So that a picture on its own does not pass for a good fit."""
    ax.set_axis_off()
    lines = [*fit.verdict_lines(), "", "Print the fit to read its notes."]
    ax.text(
        -0.12, 0.5, "\n".join(lines), family="monospace", fontsize=8, va="center", in_layout=False
    )
