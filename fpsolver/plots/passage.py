"""First-passage times."""

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from fpsolver.plots.style import PDE, THEORY, axes, legend_above
from fpsolver.results.optimum import OptimalNoise
from fpsolver.results.passage import PassageTime


def draw_passage(time: PassageTime, ax: Axes | None = None) -> Axes:
    ax = axes(ax)
    ax.plot(time.starts, time.means, color=PDE, label="PDE")
    ax.errorbar(time.start, time.mean, time.error, fmt="o", color=PDE, label="the start asked for")
    ax.set(xlabel="starting distance from the home", ylabel=f"mean {time.question} time")
    legend_above(ax)
    return ax


def draw_optimum(best: OptimalNoise, ax: Axes | None = None) -> Axes:
    ax = axes(ax)
    ax.errorbar(best.noises, best.means, best.mean_errors, fmt="o-", color=PDE, label="PDE")
    ax.errorbar(
        best.noise, best.mean, best.mean_error, best.error, "D", color=THEORY, label="optimum"
    )
    ax.set(xscale="log", xlabel="noise", ylabel="mean search time")
    ax.set_xticks(best.noises, [f"{noise:.3g}" for noise in best.noises])
    ax.xaxis.set_minor_locator(NullLocator())
    legend_above(ax)
    return ax
