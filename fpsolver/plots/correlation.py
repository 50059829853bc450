"""The mean squared displacement and the autocorrelations, against the lag."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fpsolver.plots.history import draw_against_time
from fpsolver.plots.style import GUIDE, Panel, draw_simulated
from fpsolver.results.comparison import Comparison
from fpsolver.results.correlation import QUANTITIES, Correlation

_LABELS = {
    "msd": "mean squared displacement",
    "position": "position, <x(t) · x(0)>",
    "heading": "heading, <cos(θ(t) - θ(0))>",
}


def panels(memory: Correlation) -> list[Panel]:
    return [partial(draw, memory, name=name) for name in _finite(memory)]


def check_panels(check: Comparison) -> list[Panel]:
    return [partial(draw_check, check, name=name) for name in _finite(check.solution)]


def draw(memory: Correlation, ax: Axes, name: str = "msd") -> None:
    times, values = memory.times, getattr(memory, name)
    draw_against_time(ax, times, values, getattr(memory, f"{name}_error"))
    if name == "msd" and ax.get_xscale() != "linear" and (values[times > 0] > 0).all():
        # Powers of the lag are straight lines there, and the lag 0 has no place.
        ax.set(xscale="log", xlim=(times[times > 0][0] / 1.3, 1.3 * times[-1]))
        ax.set_yscale("log", nonpositive="mask")
        ax.set_ylim(values[times > 0].min() / 2, 2 * values.max())
    else:
        ax.axhline(0, color=GUIDE, linewidth=0.8)
    ax.set(xlabel="lag, t", ylabel=_LABELS[name])


def draw_check(check: Comparison, ax: Axes, name: str = "msd") -> None:
    names = _finite(check.solution)
    rows = slice(names.index(name), None, len(names))
    draw(check.solution, ax, name)
    draw_simulated(ax, check.solution.times, check.mc[rows], check.mc_error[rows])


def _finite(memory: Correlation) -> list[str]:
    """A free searcher's position has no finite correlation."""
    return [name for name in QUANTITIES if np.isfinite(getattr(memory, name)).all()]
