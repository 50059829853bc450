"""Eigenvalues in the complex plane, and eigenfunctions."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm

from fpsolver.plots.density import draw_map, map_points
from fpsolver.plots.style import GUIDE, PDE, THEORY, Panel, draw_simulated, legend_above
from fpsolver.results.comparison import Comparison
from fpsolver.results.spectrum import Spectrum


def panels(spectrum: Spectrum) -> list[Panel]:
    modes = [partial(draw_eigenfunction, spectrum, index=i) for i in slowest_distinct(spectrum, 3)]
    return [partial(draw, spectrum), *modes]


def check_panels(check: Comparison) -> list[Panel]:
    return [*panels(check.solution)[:3], partial(draw_check, check)]


def draw(spectrum: Spectrum, ax: Axes) -> None:
    values, edge = spectrum.eigenvalues, spectrum.continuum_edge
    width = -edge if math.isfinite(edge) else 1.2 * max(-values.real.min(initial=0), 1e-12)
    if math.isfinite(edge):
        ax.axvspan(1.2 * edge, edge, color=GUIDE, alpha=0.3, linewidth=0, label="beyond the edge")
    noise = getattr(spectrum.model, "noise", None)
    if isinstance(noise, float) and 0 < noise < 1.2 * width:
        ax.axvline(-noise, linestyle=":", color=THEORY, label="-1 / tau")
    ax.plot(values.real, values.imag, "o", color=PDE, label="modes")
    height = 1.2 * max(np.abs(values.imag).max(initial=0), width / 2)
    ax.set(xlim=(-1.2 * width, 0.08 * width), ylim=(-height, height))
    ax.set(xlabel=f"Re eigenvalue, at m = {spectrum.m}", ylabel="Im eigenvalue")
    legend_above(ax)


def slowest_distinct(spectrum: Spectrum, count: int) -> list[int]:
    """The indices of the slowest decaying modes. At m = 0 a conjugate pair counts once."""
    values = spectrum.eigenvalues
    return np.flatnonzero((values != 0) & ((values.imag >= 0) | (spectrum.m != 0)))[:count].tolist()


def draw_eigenfunction(spectrum: Spectrum, ax: Axes, index: int) -> None:
    grid, value = spectrum.grid, spectrum.eigenvalues[index]
    share = np.cumsum((np.abs(spectrum.values[index]) * grid.weights).sum(axis=1))
    high = float(np.interp(0.99, share, grid.r.nodes))
    field = spectrum.eigenfunction(index, *map_points(high)).real
    draw_map(ax, field, high, "Re eigenfunction", norm=CenteredNorm(), cmap="PuOr_r")
    shown = f"{value.real:.4g}" + (f" {value.imag:+.4g}i" if value.imag else "")
    ax.set_title(f"mode {index}: {shown}", fontsize="medium")


def draw_check(check: Comparison, ax: Axes) -> None:
    times = check.curves["signal_time"]
    fine = np.linspace(0, times[-1], 2000)
    ax.plot(fine, np.exp((1j * check.pde[1] - check.pde[0]) * fine).real, color=PDE, label="PDE")
    draw_simulated(ax, times, check.curves["signal_real"])
    ax.set(xlabel="time", ylabel="slowest mode's amplitude (real part)")
