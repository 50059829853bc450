"""The escape probability against the start."""

from matplotlib.axes import Axes

from fpsolver.plots.passage import START
from fpsolver.plots.style import GUIDE, PDE, draw_simulated, legend_above
from fpsolver.results.comparison import Comparison
from fpsolver.results.escape import Escape


def draw(escape: Escape, ax: Axes) -> None:
    ax.plot(escape.starts, escape.probabilities, color=PDE, label="PDE")
    asked = escape.start, escape.probability, escape.error
    ax.errorbar(*asked, fmt="o", color=PDE, label="the start asked for")
    for radius in (escape.inner, escape.outer):
        ax.axvline(radius, color=GUIDE, linestyle=":")
    ax.set(xlabel=START, ylabel=f"chance of r = {escape.outer:g} before r = {escape.inner:g}")
    legend_above(ax)


def draw_check(check: Comparison, ax: Axes) -> None:
    draw(check.solution, ax)
    draw_simulated(ax, check.solution.start, check.mc, check.mc_error)
