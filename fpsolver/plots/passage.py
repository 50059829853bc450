"""First-passage times."""

from matplotlib.axes import Axes

from fpsolver.plots.style import PDE, draw_simulated, legend_above
from fpsolver.results.comparison import Comparison
from fpsolver.results.passage import PassageTime


def draw(time: PassageTime, ax: Axes) -> None:
    ax.plot(time.starts, time.means, color=PDE, label="PDE")
    ax.errorbar(time.start, time.mean, time.error, fmt="o", color=PDE, label="the start asked for")
    ax.set(xlabel="starting distance from the home", ylabel=f"mean {time.question} time")
    legend_above(ax)


def draw_check(check: Comparison, ax: Axes) -> None:
    draw(check.solution, ax)
    draw_simulated(ax, check.solution.start, check.mc, check.mc_error)
