"""The density in the plane."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.image import AxesImage
from matplotlib.ticker import FuncFormatter

from fpsolver.arrays import Floats
from fpsolver.model.arena import Arena, outline
from fpsolver.plots.style import THEORY
from fpsolver.results.density import Density

_PIXELS = 201
_SHOWN = 0.97  # of the probability; the rest is too faint to see


def wall_radius(density: Density) -> float:
    return density.model.arena if isinstance(density.model.arena, float) else np.inf


def plane_radius(density: Density) -> float:
    """Half the side of a square that shows the density, and a wall that it comes near."""
    radius, wall = 1.05 * float(density.quantile(_SHOWN)), wall_radius(density)
    return 1.03 * wall if wall < 1.3 * radius else radius


def plane_pixels(density: Density, radius: float) -> Floats:
    """The image of `draw_plane`, by rows of y."""
    pixel = 2 * radius / _PIXELS
    x = pixel * (np.arange(_PIXELS) - _PIXELS // 2)
    if density.bearing_modes is not None:
        return density.cartesian(x, x[:, None])
    # The mean over a pixel's width also shows a ring that is far thinner than that.
    r = np.hypot(x, x[:, None])
    inner, outer = np.maximum(r - pixel / 2, 0), r + pixel / 2
    return (density.cumulative(outer) - density.cumulative(inner)) / (np.pi * (outer**2 - inner**2))


def draw_plane(density: Density, ax: Axes, radius: float | None = None) -> AxesImage:
    """The density in dx dy within `radius` of the home on each axis, with the home and the wall."""
    radius = radius or plane_radius(density)
    extent = (-radius, radius, -radius, radius)
    pixels = plane_pixels(density, radius)
    norm, filled = Normalize(vmin=0), pixels[pixels > 0]
    if density.time is None and density.model.wall == "slide" and density.model.arena:
        # The layer at the wall would leave no colour for the bulk.
        norm = LogNorm(max(np.quantile(filled, 0.05) / 3, 1e-4 * filled.max()), filled.max())
    image = draw_image(ax, pixels, extent, "density in the plane", cmap="Blues", norm=norm)
    ax.plot(0, 0, "*", color=THEORY, markeredgecolor="white", markersize=11, label="home")
    draw_wall(ax, density.model.arena)
    ax.set(xlabel="x", ylabel="y", xlim=extent[:2], ylim=extent[2:], aspect="equal")
    return image


def draw_wall(ax: Axes, arena: Arena | None, **style: Any) -> None:
    if arena is not None:
        ax.plot(*outline(arena).T, **{"color": THEORY, "linewidth": 1, **style})


def draw_image(
    ax: Axes, values: Floats, extent: tuple[float, float, float, float], label: str, **style: Any
) -> AxesImage:
    """With a colour bar beside it."""
    image = ax.imshow(values, origin="lower", aspect="auto", extent=extent, **style)
    # Plain labels spare the math typesetter, which takes longer than the rest of the figure.
    plain = FuncFormatter(lambda value, _: f"{value:.3g}")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=label, format=plain)
    return image
