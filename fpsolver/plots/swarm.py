"""A swarm's density and field, the check in the frozen field, and a finite swarm beside them."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fpsolver.digits import parameter_text
from fpsolver.plots import density
from fpsolver.plots.plane import draw_plane, plane_radius
from fpsolver.plots.style import DISTANCE, MONTE_CARLO, PDE, THEORY, Panel, legend_above, with_strip
from fpsolver.results.comparison import Comparison
from fpsolver.results.swarm import Swarm

_FINITE = "#009E73"
_ARROWS = 15  # along each side of the plane


def title(result: Any) -> str:
    flock = getattr(result, "solution", result)
    stated = {k: v for k, v in flock.model.to_attrs().items() if k != "model" and "_kind" not in k}
    stated |= {"alignment": flock.alignment, "sensing_radius": flock.sensing_radius}
    return parameter_text(stated, digits=4) + ", searchers in the frozen field" * (
        flock is not result
    )


def panels(flock: Swarm) -> list[Panel]:
    last = flock.finite.plot if flock.finite else partial(density.draw_joint, flock)
    return [partial(draw, flock), partial(draw_field, flock), partial(draw_flow, flock), last]


def check_panels(check: Comparison) -> list[Panel]:
    flock, checked = check.solution, partial(_draw_with_residuals, check)
    if flock.finite is None:
        path = partial(density.draw_path, check)
        return [checked, partial(draw_field, flock), partial(draw_flow, flock), path]
    return [checked, partial(draw, flock), partial(draw_flow, flock), flock.finite.plot]


def draw(flock: Swarm, ax: Axes) -> None:
    """P(r), with that of a finite swarm if there is one."""
    _draw_radial(flock, ax)
    if (sample := flock.finite) is None:
        return
    table, ends = sample.table(), np.isfinite(sample.bins)
    values, errors = (table[name][: ends.sum() - 1] for name in ("density", "density_error"))
    edges, label = sample.bins[ends], f"n = {sample.n}, clumping {sample.clumping:.2g}"
    ax.stairs(values, edges, color=_FINITE, label=label, baseline=None)
    ax.errorbar((edges[1:] + edges[:-1]) / 2, values, errors, fmt="none", color=_FINITE)
    ax.set_ylim(top=max(ax.get_ylim()[1], 1.05 * values.max(initial=0)))
    legend_above(ax)


def draw_check(check: Comparison, ax: Axes) -> None:
    _draw_radial(check.solution, ax)
    density.draw_bins(check, ax)


def draw_field(flock: Swarm, ax: Axes) -> None:
    r = density.plot_radii(flock)
    field = flock.field(r)
    ax.plot(r, field.imag, color=PDE, label="anticlockwise")
    ax.plot(r, field.real, "--", color=MONTE_CARLO, label="outward")
    ax.set(
        xlabel=DISTANCE, ylabel="neighbours' mean heading, W", xlim=(0, r[-1]), ylim=(-1.05, 1.05)
    )
    legend_above(ax)


def draw_flow(flock: Swarm, ax: Axes) -> None:
    """The density in the plane, under arrows for the field."""
    draw_plane(flock, ax, radius := plane_radius(flock))
    side = radius * np.linspace(-1, 1, _ARROWS + 2)[1:-1]
    places = (side + 1j * side[:, None]).ravel()
    places = places[np.abs(places) < min(radius, flock.grid.r.high)]
    flow = flock.field(np.abs(places)) * np.exp(1j * np.angle(places))
    look: dict[str, Any] = {"pivot": "mid", "scale": _ARROWS + 2, "minlength": 0, "color": THEORY}
    ax.quiver(places.real, places.imag, flow.real, flow.imag, width=0.005, **look)
    ax.set_title("the mean field", fontsize="medium")


def _draw_radial(flock: Swarm, ax: Axes) -> None:
    density.draw(flock, ax, overlay=False)
    ax.lines[-1].set_label("mean field")
    legend_above(ax)


def _draw_with_residuals(check: Comparison, ax: Axes) -> None:
    main, strip = with_strip(ax)
    draw_check(check, main)
    density.draw_residuals(check, check.solution, strip)
    main.set_xlabel("")
