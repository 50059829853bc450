"""First-passage times: the mean against the start, the survival curve and the density."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fpsolver.arrays import Floats
from fpsolver.plots.style import GUIDE, MONTE_CARLO, PDE, Panel, draw_simulated, legend_above
from fpsolver.results.comparison import Comparison
from fpsolver.results.passage import PassageTime

START = "starting distance from the home"
_SHOWN = 0.995  # the share of the arrivals that the time axis covers
_POINTS = 300  # too few to show the table's own wiggles as structure in the density


def panels(time: PassageTime) -> list[Panel]:
    if not time.curve or not time.resolution:
        return [partial(draw, time)]
    return [partial(each, time) for each in (_draw_survival, _draw_density, _draw_means)]


def check_panels(check: Comparison) -> list[Panel]:
    if "survival" not in check.curves:
        return [partial(draw_check, check)]
    return [partial(draw_check, check), partial(_check_mean, check)]


def draw(time: PassageTime, ax: Axes) -> None:
    (_draw_survival if time.curve and time.resolution else _draw_means)(time, ax)


def draw_check(check: Comparison, ax: Axes) -> None:
    if "survival" not in check.curves:
        return _check_mean(check, ax)
    _draw_survival(check.solution, ax)
    simulated = check.curves["arrival"], check.curves["survival"]
    ax.plot(*simulated, "s", markersize=3, color=MONTE_CARLO, label="Monte Carlo")
    legend_above(ax)


def _check_mean(check: Comparison, ax: Axes) -> None:
    _draw_means(check.solution, ax)
    draw_simulated(ax, check.solution.start, check.mc[0], check.mc_error[0])


def _draw_means(time: PassageTime, ax: Axes) -> None:
    ax.plot(time.starts, time.means, color=PDE, label="PDE")
    ax.errorbar(time.start, time.mean, time.error, fmt="o", color=PDE, label="the start asked for")
    ax.set(xlabel=START, ylabel=f"mean {time.question} time")
    if time.question == "return" and time.resolution:  # the domain spans decades
        ax.set_xscale("log")
    legend_above(ax)


def _draw_survival(time: PassageTime, ax: Axes) -> None:
    assert time.curve
    t = np.union1d(time.curve.times, _times(time))
    t = t[(t >= _times(time)[0]) & (t <= _times(time)[-1])]
    ax.plot(t, time.survival(t), color=PDE, label="PDE")
    ax.axvline(time.mean, color=GUIDE, linestyle="--", label="mean")
    ax.set(xlabel=f"{time.question} time t", ylabel="share still under way", xscale="log")
    ax.set_ylim(0, 1.03)
    legend_above(ax)


def _draw_density(time: PassageTime, ax: Axes) -> None:
    """Against log t, so that the first flights and the long tail both show by their areas."""
    assert time.curve
    t, atom = _times(time), time.curve.atom
    gradual = time.survival(t) - (atom[1] * (t < atom[0]) if atom else 0)
    ax.plot(np.sqrt(t[1:] * t[:-1]), -np.diff(gradual) / np.diff(np.log(t)), color=PDE, label="PDE")
    if atom:
        ax.axvline(atom[0], color=GUIDE, label=f"{atom[1]:.1%} at once")
    ax.set(xlabel=f"{time.question} time t", ylabel="t times the density", xscale="log")
    ax.set_ylim(bottom=0)
    legend_above(ax)


def _times(time: PassageTime) -> Floats:
    first, last = time.quantile([1 - _SHOWN, _SHOWN])
    first = first or 1e-3 * time.mean  # some may start within the goal
    return np.geomspace(0.7 * first, max(last, 2 * time.mean), _POINTS)
