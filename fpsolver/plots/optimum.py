"""The search time against the noise."""

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from fpsolver.plots.style import PDE, THEORY, legend_above
from fpsolver.results.optimum import OptimalNoise


def draw(best: OptimalNoise, ax: Axes) -> None:
    ax.errorbar(best.noises, best.means, best.mean_errors, fmt="o-", color=PDE, label="PDE")
    label = f"least, at the {best.end} end of the range" if best.end else "optimum"
    ax.errorbar(best.noise, best.mean, best.mean_error, best.error, "D", color=THEORY, label=label)
    ax.set(xscale="log", xlabel="noise", ylabel="mean search time")
    ax.set_xticks(best.noises, [f"{noise:.3g}" for noise in best.noises])
    ax.xaxis.set_minor_locator(NullLocator())
    legend_above(ax)
