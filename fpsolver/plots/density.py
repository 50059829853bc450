"""P(r), P(r, z) and the plane, and the simulation drawn over them."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.image import AxesImage

from fpsolver import theory
from fpsolver.arrays import Floats
from fpsolver.plots.plane import draw_image, draw_plane, plane_radius, wall_radius
from fpsolver.plots.style import (
    DISTANCE,
    GUIDE,
    MONTE_CARLO,
    PDE,
    THEORY,
    Panel,
    legend_above,
    with_strip,
)
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS, Density


def panels(density: Density) -> list[Panel]:
    peak = [partial(draw_peak, density)] * is_sharp(density)
    return [
        partial(draw, density),
        *peak,
        partial(draw_joint, density),
        partial(draw_plane, density),
    ]


def check_panels(check: Comparison) -> list[Panel]:
    views = [draw, draw_peak] if is_sharp(check.solution) else [draw]
    radial = [partial(_draw_with_residuals, check, view) for view in views]
    return [*radial, partial(draw_joint, check.solution), partial(draw_path, check)]


def plot_radii(density: Density, high: float | None = None) -> Floats:
    """Even points for the tails, and quantiles for the peak."""
    high = high or float(density.quantile(0.997))
    return np.union1d(np.linspace(0, high, 300), density.quantile(np.linspace(0, 0.997, 300)))


def is_sharp(density: Density) -> bool:
    low, high = _densest_quarter(density)
    return bool(high - low < 0.02 * density.quantile(0.997))


def _densest_quarter(density: Density) -> tuple[float, float]:
    """The shortest range of r that holds a quarter of the probability. It may lie at a wall."""
    radii = density.quantile(np.linspace(0.001, 0.999, 41))
    first = (radii[10:] - radii[:-10]).argmin()
    return radii[first], radii[first + 10]


def draw(density: Density, ax: Axes, *, overlay: bool = True) -> None:
    """P(r), on a logarithmic scale if the peak would dwarf the rest."""
    r = plot_radii(density)
    values = density.radial(r)
    ax.plot(r, values, color=PDE, label="PDE")
    is_plain = density.time is None and not density.restart_rate and not density.state_name
    if overlay and is_plain and (law := theory.best_approximation(density.model)):
        ax.plot(r, law[1](density.model, r), "--", color=THEORY, linewidth=1, label=law[0])
    ax.set(xlabel=DISTANCE, ylabel="P(r)", xlim=(0, r[-1]))
    if is_sharp(density):
        bulk = density.radial(density.quantile([0.05, 0.997]))
        floor = min(0.2 * bulk.min(), 1e-3 * values.max())
        ax.set(yscale="log", ylim=(floor, 3 * values.max()))
    else:
        ax.set_ylim(bottom=0)
    legend_above(ax)


def draw_peak(density: Density, ax: Axes, *, overlay: bool = True) -> None:
    """A close view of the peak of P(r)."""
    (low, high), wall = _densest_quarter(density), wall_radius(density)
    draw(density, ax, overlay=overlay)
    span = (max(low - 4 * (high - low), 0), min(high + 4 * (high - low), wall))
    ax.set(yscale="linear", xlim=span, ylim=(0, 1.1 * density.table()["radial"].max()))
    ax.locator_params(axis="x", nbins=5)


def map_points(high: float) -> tuple[Floats, Floats]:
    """The pixel centres (r, z) of `draw_map`."""
    centres = (np.arange(150) + 0.5) / 150
    return high * centres, np.pi * (2 * centres[:, None] - 1)


def draw_map(ax: Axes, values: Floats, high: float, label: str, **style: Any) -> AxesImage:
    image = draw_image(ax, values, (0, high, -np.pi, np.pi), label, **style)
    ax.set(xlabel=DISTANCE, ylabel="heading from outward, z")
    ax.set_yticks(np.pi * np.linspace(-1, 1, 5), ["-π", "-π/2", "0", "π/2", "π"])
    return image


def draw_joint(density: Density, ax: Axes, high: float | None = None, top: float = 0) -> AxesImage:
    """P(r, z) on a logarithmic scale, down to where the tails have thinned out."""
    high = high or float(density.quantile(0.997))
    values = density(*map_points(high))
    top = top or values.max()
    floor = min(1e-3 * top, 1e-3 / high)
    return draw_map(ax, np.maximum(values, floor), high, "P(r, z)", norm=LogNorm(floor, top))


def draw_check(check: Comparison, ax: Axes) -> None:
    draw(check.solution, ax, overlay=False)
    draw_bins(check, ax)


def _draw_with_residuals(check: Comparison, view: Any, ax: Axes) -> None:
    main, strip = with_strip(ax)
    view(check.solution, main, overlay=False)
    draw_bins(check, main)
    draw_residuals(check, check.solution, strip)
    main.set_xlabel("")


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
    """A sample path over the density in the plane."""
    x, y = check.curves["path_x"], check.curves["path_y"]
    draw_plane(check.solution, ax, max(plane_radius(check.solution), 1.03 * np.abs([x, y]).max()))
    label = f"a path, to t = {check.curves['path_time'][-1]:.3g}"
    ax.plot(x, y, color=MONTE_CARLO, linewidth=0.7, label=label, zorder=1)
    legend_above(ax)
