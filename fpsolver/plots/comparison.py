"""The simulation drawn over the PDE."""

import numpy as np
from matplotlib.axes import Axes

from fpsolver.arrays import Floats
from fpsolver.plots.density import draw_radial
from fpsolver.plots.history import draw_moment
from fpsolver.plots.style import DISTANCE, GUIDE, MONTE_CARLO, PDE, THEORY, axes, legend_above
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS, Density
from fpsolver.results.history import History
from fpsolver.results.spectrum import Spectrum


def draw_comparison(check: Comparison, ax: Axes | None = None) -> Axes:
    ax, solution = axes(ax), check.solution
    if isinstance(solution, Density):
        draw_radial(solution, ax, overlay=False)
        draw_bins(check, ax)
    elif isinstance(solution, History):
        draw_moment_check(check, solution, ax, "mean_r")
    elif isinstance(solution, Spectrum):
        _draw_signal(check, ax)
    else:
        solution.plot(ax)
        _draw_points(ax, np.array([solution.start]), check.mc, check.mc_error)
    return ax


def _draw_points(ax: Axes, x: Floats, y: Floats, error: Floats) -> None:
    ax.errorbar(x, y, error, fmt="s", markersize=3, color=MONTE_CARLO, label="Monte Carlo")
    legend_above(ax)


def _bin_places(check: Comparison, density: Density) -> Floats:
    """The median of each bin."""
    shares = check.pde[len(MOMENTS) :]
    return density.quantile(np.cumsum(shares) - shares / 2)


def draw_bins(check: Comparison, ax: Axes) -> None:
    """Each bin's mean density, as a step, since a bin may be wide where P(r) is steep."""
    edges, bins = check.curves["edges"], slice(len(MOMENTS), -1)
    ax.stairs(
        check.mc[bins] / np.diff(edges),
        edges,
        color=MONTE_CARLO,
        label="Monte Carlo",
        baseline=None,
    )
    legend_above(ax)


def draw_residuals(check: Comparison, density: Density, ax: Axes) -> None:
    deviation = check.deviation[len(MOMENTS) :]
    ax.axhspan(-2, 2, color=GUIDE, alpha=0.25, linewidth=0)
    ax.plot(_bin_places(check, density)[:-1], deviation[:-1], "s", markersize=3, color=MONTE_CARLO)
    limit = max(4, 1.2 * np.abs(deviation).max())
    ax.set(xlabel=DISTANCE, ylabel="(MC - PDE) / error", ylim=(-limit, limit))


def draw_path(check: Comparison, ax: Axes) -> None:
    x, y = check.curves["path_x"], check.curves["path_y"]
    ax.plot(
        x,
        y,
        color=MONTE_CARLO,
        linewidth=0.7,
        label=f"a path, to t = {check.curves['path_time'][-1]:.3g}",
    )
    ax.plot(0, 0, "*", color=THEORY, markersize=10, label="home")
    ax.set(xlabel="x", ylabel="y")
    ax.set_aspect("equal", adjustable="datalim")
    legend_above(ax)


def draw_moment_check(check: Comparison, history: History, ax: Axes, name: str) -> None:
    rows = slice([*MOMENTS].index(name), None, len(MOMENTS))
    draw_moment(history, ax, name)
    _draw_points(ax, history.times, check.mc[rows], check.mc_error[rows])


def _draw_signal(check: Comparison, ax: Axes) -> None:
    times = check.curves["signal_time"]
    fine = np.linspace(0, times[-1], 2000)
    expected = np.exp((1j * check.pde[1] - check.pde[0]) * fine).real
    ax.plot(fine, expected, color=PDE, label="PDE")
    ax.plot(
        times,
        check.curves["signal_real"],
        "s",
        markersize=3,
        color=MONTE_CARLO,
        label="Monte Carlo",
    )
    ax.set(xlabel="time", ylabel="slowest mode's amplitude (real part)")
    legend_above(ax)
