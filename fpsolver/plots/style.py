"""What all plots share."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
from numpy.typing import ArrayLike

Panel = Callable[[Axes], Any]

# From Okabe and Ito's palette for colour-blind readers.
PDE, MONTE_CARLO, THEORY = "#0072B2", "#D55E00", "#222222"
GUIDE = "#999999"
MOMENT_LABELS = {
    "mean_r": "mean r",
    "mean_r2": "mean r²",
    "mean_cos_z": "mean cos z",
    "mean_sin_z": "mean sin z",
}
DISTANCE = "distance from the home, r"
DPI = 110
_LETTERS_PER_INCH = 10  # of a title, with room to spare
LEAST_SPAN = 20  # in errors: a wiggle of one error then takes a twentieth of the axis


class Picture(Figure):
    """A figure that a notebook shows even if pyplot has never been loaded."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    ax = pyplot.figure(layout="constrained").add_subplot()
    shorten_ticks(ax)
    return ax


def shorten_ticks(ax: Axes) -> None:
    """Keep the labels along x apart, in any units."""
    if isinstance(formatter := ax.xaxis.get_major_formatter(), ScalarFormatter):
        formatter.set_powerlimits((-3, 4))
    elif ax.get_xscale() == "log" and ax.get_xlim()[1] < 100 * ax.get_xlim()[0]:
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter())
        ax.xaxis.set_major_formatter("{x:g}")


def span_errors(ax: Axes, errors: ArrayLike) -> None:
    """Widen the y axis, if need be, so that differences below the errors do not pass for signal."""
    errors = np.asarray(errors, dtype=float)
    low, high = ax.get_ylim()
    lacking = LEAST_SPAN * errors[np.isfinite(errors)].max(initial=0) - (high - low)
    if lacking > 0 and ax.get_yscale() == "linear":
        ax.update_datalim([(0, low - lacking / 2), (0, high + lacking / 2)], updatex=False)
        ax.autoscale(axis="y")  # so that what is drawn later still fits


def entitle(figure: Figure, text: str) -> None:
    """A title, broken after commas to fit the figure. It is never read as mathematics."""
    room = figure.get_figwidth() * _LETTERS_PER_INCH
    lines: list[str] = []
    for part in text.split(", "):
        if lines and len(lines[-1]) + len(part) < room:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    figure.suptitle(",\n".join(lines), parse_math=False)


def legend_above(ax: Axes, columns: int = 3) -> None:
    """Outside the axes a legend can hide nothing. The left corner is for the y axis's factor."""
    ax.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, frameon=False, borderaxespad=0.1
    )


def draw_simulated(ax: Axes, x: ArrayLike, y: ArrayLike, error: ArrayLike | None = None) -> None:
    """The simulator's values, over a curve of the PDE."""
    ax.errorbar(x, y, error, fmt="s", markersize=3, color=MONTE_CARLO, label="Monte Carlo")
    legend_above(ax)


def with_strip(ax: Axes) -> tuple[Axes, Axes]:
    """Replace a panel by a main plot and a strip below it, for residuals, that shares its x."""
    figure, place = ax.figure, ax.get_subplotspec()
    assert place is not None
    ax.remove()
    rows = place.subgridspec(2, 1, height_ratios=[3, 1.3])
    main = figure.add_subplot(rows[0])
    return main, figure.add_subplot(rows[1], sharex=main)
