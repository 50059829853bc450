"""A sweep as curves or as a heat map."""

import math
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from fpsolver.arrays import Array
from fpsolver.plots.style import MOMENT_LABELS, shorten_ticks
from fpsolver.storage.tables import is_sweep
from fpsolver.sweeps.variables import error_of, headline, parameters_of

if TYPE_CHECKING:
    from xarray import Dataset

# Okabe and Ito's colours. With more curves than these, a map is clearer.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "osD^v<"
_MOST_PANELS = 24
_LABELS = {**MOMENT_LABELS, "mean": "mean time"}


def plot_sweep(sweep: "Dataset", variable: str | None = None) -> Figure:
    """Draw one variable, by default the main answer. The figure does not belong to pyplot.

    The longest dimension runs along x. The next gives up to six curves, or else a heat map, and
    any others give panels. A cross marks a value whose status is not ok.
    """
    name = _checked_variable(sweep, variable)
    dims = sorted(map(str, sweep[name].dims), key=lambda dim: _rank(sweep, dim))
    panels = _panels(sweep, dims[2:])
    columns = min(len(panels), max(3, math.ceil(len(panels) ** 0.5)))
    rows = -(-len(panels) // columns)
    figure = Figure((2.8 + 4 * columns, 1 + 3.6 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(len(panels))]
    as_map = len(dims) > 1 and sweep.sizes[dims[1]] > len(_COLOURS)
    norm = _norm(sweep[name].values.astype(float))
    for ax, panel in zip(axes, panels, strict=True):
        if as_map:
            _draw_map(panel, name, dims[:2], norm, ax)
        else:
            _draw_curves(panel, name, dims[:2], norm, ax)
        shorten_ticks(ax)
        ax.set_title(_coordinates(panel, set(panel.coords) - set(dims[:2])), fontsize="medium")
    if as_map:
        figure.colorbar(axes[0].collections[0], ax=axes, label=_label(name))
    _add_legend(figure, axes)
    title = f"{_label(sweep.attrs['question'])} ({sweep.attrs['method']}): {parameters_of(sweep)}"
    figure.suptitle(title, fontsize="medium", wrap=True)
    return figure


def _checked_variable(sweep: "Dataset", variable: str | None) -> str:
    if not is_sweep(sweep) or not sweep.sizes or 0 in sweep.sizes.values():
        raise ValueError("sweep must come from fpsolver.sweep, and keep a dimension to draw along")
    if (main := headline(sweep)) is None:
        raise ValueError("the sweep has no finished point to draw")
    names = [str(name) for name, values in sweep.items() if values.dtype.kind in "bf"]
    if variable is not None and variable not in names:
        raise ValueError(f"variable must be one of {', '.join(names)}, got {variable!r}")
    return variable or main


def _rank(sweep: "Dataset", dim: str) -> tuple[bool, int]:
    return sweep[dim].dtype.kind not in "if", -sweep.sizes[dim]


def _panels(sweep: "Dataset", dims: list[str]) -> list["Dataset"]:
    if math.prod(sweep.sizes[dim] for dim in dims) > _MOST_PANELS:
        raise ValueError(f"the plot would have over {_MOST_PANELS} panels: select with sweep.sel")
    ordered = sweep.sortby(list(sweep.sizes))
    places = product(*(range(sweep.sizes[dim]) for dim in dims))
    return [ordered.isel(dict(zip(dims, place, strict=True))) for place in places]


def _draw_curves(panel: "Dataset", name: str, dims: list[str], norm: Normalize, ax: Axes) -> None:
    x, error = panel[dims[0]].values, error_of(panel, name)
    curves = [panel.isel({dim: i}) for dim in dims[1:] for i in range(panel.sizes[dim])] or [panel]
    for curve, colour, marker in zip(curves, _COLOURS, _MARKERS, strict=False):
        y = _finite(curve[name].values)
        bars = _finite(curve[error].values) if error else None
        label = _coordinates(curve, dims[1:])
        ax.errorbar(x, y, bars, color=colour, marker=marker, markersize=4, label=label)
        _mark_doubtful(ax, x, y, curve["status"].values)
    ax.set(xlabel=dims[0], ylabel=_label(name))
    if _is_geometric(x):
        ax.set_xscale("log")
    if isinstance(norm, LogNorm):
        ax.set_yscale("log")


def _draw_map(panel: "Dataset", name: str, dims: list[str], norm: Normalize, ax: Axes) -> None:
    panel = panel.transpose(*dims[::-1])
    x, y, values = panel[dims[0]].values, panel[dims[1]].values, _finite(panel[name].values)
    ax.pcolormesh(_edges(x), _edges(y), values, norm=norm)
    across, up = np.meshgrid(x, y)
    _mark_doubtful(ax, across, np.where(np.isnan(values), np.nan, up), panel["status"].values)
    scales = ["log" if _is_geometric(points) else "linear" for points in (x, y)]
    ax.set(xlabel=dims[0], ylabel=dims[1], xscale=scales[0], yscale=scales[1])


def _mark_doubtful(ax: Axes, x: Array, y: Array, status: Array) -> None:
    doubtful = (status != "ok") & np.isfinite(y)
    if doubtful.any():
        style: dict[str, Any] = {"markerfacecolor": "white", "markersize": 9, "zorder": 3}
        ax.plot(x[doubtful], y[doubtful], "kX", label="status not ok", **style)


def _add_legend(figure: Figure, axes: list[Axes]) -> None:
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in axes)
    if entries := {label: handle for pair in pairs for handle, label in pair}:
        figure.legend(entries.values(), entries, loc="outside right center", frameon=False)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _norm(values: Array) -> Normalize:
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    return LogNorm(low, high) if 0 < 20 * low < high else Normalize(low, high)


def _is_geometric(points: Array) -> bool:
    """Whether sorted points are more evenly spaced on a log axis."""
    if points.dtype.kind not in "if" or points.size < 3 or not 0 < 8 * points[0] <= points[-1]:
        return False
    linear, logarithmic = np.diff(points), np.diff(np.log(points))
    return bool(logarithmic.max() / logarithmic.sum() < linear.max() / linear.sum())


def _edges(points: Array) -> Array:
    geometric = _is_geometric(points)
    padded = np.pad(np.log(points) if geometric else points, 1, "reflect", reflect_type="odd")
    middles = (padded[1:] + padded[:-1]) / 2
    return np.exp(middles) if geometric else middles


def _coordinates(part: "Dataset", names: Any) -> str:
    values = {name: part[name].item() for name in sorted(names)}
    return ", ".join(
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in values.items()
    )


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " "))
