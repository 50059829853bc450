"""What the figures share. The PDE is drawn as lines, the simulation as symbols, laws as dashes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import fpsolver
import langevin
from validation.estimates import Estimate, sampled

# Okabe and Ito's colours, with a marker each so that colour is never the only cue.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = "os^Dv<"
LAW: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1.1}
DISTANCE = "distance from the home, $r$"
NOISE = r"noise, $\sigma^\alpha$"


def panels(
    rows: int, columns: int, size: tuple[float, float] = (4.2, 3.6), **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row. `size` is that of one panel, in inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def legend_below(figure: Figure, columns: int = 5) -> None:
    """One legend for all the panels, outside them so that it hides nothing."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
    )


def symbols(ax: Axes, x: ArrayLike, y: Estimate, style: int = 0, **options: Any) -> None:
    look: dict[str, Any] = {"color": COLOURS[style], "marker": MARKERS[style], "linestyle": "none"}
    ax.errorbar(x, y.value, y.error, markersize=4, markerfacecolor="none", lw=1, **(look | options))


def histogram(ax: Axes, comparison: fpsolver.Comparison, style: int, **options: Any) -> None:
    """The simulated P(r) of a cross-check, without its last bin, which has no end."""
    edges = comparison.curves["edges"]
    bins = np.char.startswith(comparison.quantity, "P(")
    shares = sampled(comparison.mc[bins], comparison.mc_error[bins])[:-1]
    centres, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    symbols(ax, centres, shares / widths, style, xerr=widths / 2, elinewidth=0.4, **options)


def plane(ax: Axes, title: str) -> None:
    """Square axes for (x, y) about the home, which hold what has been drawn."""
    ax.plot(0, 0, "k+", markersize=9, label="home")
    ax.set(xlabel="$x$", ylabel="$y$", title=title)
    reach = 1.05 * np.abs(ax.dataLim.get_points()).max()
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")


def path(ax: Axes, run: langevin.Paths, title: str) -> None:
    ax.plot(run.x[:, 0], run.y[:, 0], color=COLOURS[0], linewidth=0.7)
    plane(ax, title)


def portrait(ax: Axes, title: str) -> None:
    """Axes for (r, z)."""
    ax.set(xlabel=DISTANCE, ylabel="relative heading, $z$", ylim=(-np.pi, np.pi), title=title)
    ax.set_yticks(
        np.pi * np.linspace(-1, 1, 5), [r"$-\pi$", r"$-\pi/2$", "0", r"$\pi/2$", r"$\pi$"]
    )
