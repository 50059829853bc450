"""P(r) and P(r, z)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.image import AxesImage
from matplotlib.ticker import FuncFormatter

from fpsolver import theory
from fpsolver.arrays import Floats
from fpsolver.plots.style import DISTANCE, PDE, THEORY, axes, legend_above
from fpsolver.results.density import Density


def plot_radii(density: Density, high: float | None = None) -> Floats:
    """Even points for the tails, and quantiles for the peak."""
    high = high or float(density.quantile(0.997))
    return np.union1d(np.linspace(0, high, 300), density.quantile(np.linspace(0, 0.99, 300)))


def is_sharp(density: Density) -> bool:
    low, high, reach = density.quantile([0.25, 0.75, 0.997])
    return bool(high - low < 0.05 * reach)


def draw_radial(density: Density, ax: Axes | None = None, *, overlay: bool = True) -> Axes:
    """P(r), on a logarithmic scale if the peak would dwarf the rest."""
    ax, r = axes(ax), plot_radii(density)
    values = density.radial(r)
    ax.plot(r, values, color=PDE, label="PDE")
    if overlay and density.time is None and (law := theory.best_approximation(density.model)):
        ax.plot(r, law[1](density.model, r), "--", color=THEORY, linewidth=1, label=law[0])
    ax.set(xlabel=DISTANCE, ylabel="P(r)", xlim=(0, r[-1]))
    if is_sharp(density):
        ax.set(yscale="log", ylim=(min(0.2 * values[-1], 1e-3 * values.max()), 3 * values.max()))
    else:
        ax.set_ylim(bottom=0)
    legend_above(ax)
    return ax


def draw_peak(density: Density, ax: Axes, *, overlay: bool = True) -> None:
    """A close view of the middle of P(r)."""
    low, middle, high = density.quantile([0.25, 0.5, 0.75])
    draw_radial(density, ax, overlay=overlay)
    span = (max(middle - 2 * (high - low), 0), middle + 2 * (high - low))
    ax.set(yscale="linear", xlim=span, ylim=(0, 1.1 * density.table()["radial"].max()))
    ax.locator_params(axis="x", nbins=5)


def map_points(high: float) -> tuple[Floats, Floats]:
    """The pixel centres (r, z) of `draw_map`."""
    centres = (np.arange(150) + 0.5) / 150
    return high * centres, np.pi * (2 * centres[:, None] - 1)


def draw_map(ax: Axes, values: Floats, high: float, label: str, **style: Any) -> AxesImage:
    extent = (0, high, -np.pi, np.pi)
    image = ax.imshow(values, origin="lower", aspect="auto", extent=extent, **style)
    # Plain labels spare the math typesetter, which takes longer than the rest of the figure.
    plain = FuncFormatter(lambda value, _: f"{value:.3g}")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label, format=plain)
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
