"""The mean squared displacement and the autocorrelations, against the lag."""

from functools import partial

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
    return [partial(draw, memory, name=name) for name in QUANTITIES]


def check_panels(check: Comparison) -> list[Panel]:
    return [partial(draw_check, check, name=name) for name in QUANTITIES]


def draw(memory: Correlation, ax: Axes, name: str = "msd") -> None:
    ax.axhline(0, color=GUIDE, linewidth=0.8)
    draw_against_time(ax, memory.times, getattr(memory, name), getattr(memory, f"{name}_error"))
    ax.set(xlabel="lag, t", ylabel=_LABELS[name])


def draw_check(check: Comparison, ax: Axes, name: str = "msd") -> None:
    rows = slice(QUANTITIES.index(name), None, len(QUANTITIES))
    draw(check.solution, ax, name)
    draw_simulated(ax, check.solution.times, check.mc[rows], check.mc_error[rows])
