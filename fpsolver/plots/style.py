"""What all plots share."""

from matplotlib.axes import Axes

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


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def legend_above(ax: Axes, columns: int = 3) -> None:
    """Outside the axes a legend can hide nothing."""
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, borderaxespad=0.1
    )
