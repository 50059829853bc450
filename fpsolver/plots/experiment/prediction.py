"""A prediction: its main curve with the 95% band, and its numbers."""

from functools import partial

from matplotlib.axes import Axes

from fpsolver.plots.style import MONTE_CARLO, Panel, legend_above
from fpsolver.results.experiment.prediction import Prediction


def title(prediction: Prediction) -> str:
    return prediction.title


def panels(prediction: Prediction) -> list[Panel]:
    return [partial(each, prediction) for each in (draw, _draw_numbers)]


def draw(prediction: Prediction, ax: Axes) -> None:
    """A question without a curve shows its first quantity."""
    axis, curve, (low, high) = prediction.axis, prediction.curve, prediction.band
    if axis.size > 1:
        ax.plot(axis, curve, color=MONTE_CARLO, label="predicted")
        ax.fill_between(axis, low, high, color=MONTE_CARLO, alpha=0.25, lw=0, label="95% interval")
    else:
        reach = [curve - low, high - curve]
        ax.errorbar([0], curve, reach, fmt="o", color=MONTE_CARLO, capsize=4, label="95% interval")
        ax.set_xticks([0], [f"{axis[0]:g}" if prediction.labels[0] else ""])
    ax.update_datalim([(axis[0] * (axis.size > 1), 0)])
    ax.set(xlabel=prediction.labels[0], ylabel=prediction.labels[1])
    ax.autoscale_view()
    legend_above(ax)


def _draw_numbers(prediction: Prediction, ax: Axes) -> None:
    ax.set_axis_off()
    lines = [*prediction.number_lines(), "", "Print the prediction to read its notes."]
    ax.text(0, 0.5, "\n".join(lines), family="monospace", fontsize=9, va="center", in_layout=False)
