"""A sweep as curves or as a heat map."""

import math
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from fpsolver.arrays import Array
from fpsolver.digits import parameter_text
from fpsolver.plots.style import (
    LEAST_SPAN,
    MOMENT_LABELS,
    Picture,
    entitle,
    shorten_ticks,
    span_errors,
)
from fpsolver.storage.tables import is_sweep
from fpsolver.sweeps.variables import (
    error_of,
    headline,
    numeric_variables,
    title_of,
    with_none_named,
)

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

# Okabe and Ito's colours. With more curves than these, a map is clearer.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "osD^v<"
_MOST_PANELS = 24
_LABELS = {**MOMENT_LABELS, "mean": "mean time"}


def plot_sweep(sweep: "Dataset | DataArray", variable: str | None = None) -> Figure:
    """Draw one variable of a sweep, and return the figure, which does not belong to pyplot.

    sweep: what `sweep` returned, or a selection of its points or variables.
    variable: by default the main answer.

    The longest dimension runs along x. The next gives up to six curves, or else a heat map, and
    any others give panels. A cross marks a value whose status is not ok, and a triangle a point
    that has none.
    """
    sweep = _checked_sweep(sweep)
    sweep = with_none_named(sweep.sortby(list(sweep.sizes)))
    name = _checked_variable(sweep, variable)
    dims = sorted(map(str, sweep[name].dims), key=lambda dim: _rank(sweep, dim))
    panels = _panels(sweep, dims[2:])
    columns = min(len(panels), max(3, math.ceil(len(panels) ** 0.5)))
    rows = -(-len(panels) // columns)
    figure = Picture((2.8 + 4 * columns, 1 + 3.6 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(len(panels))]
    as_map = len(dims) > 1 and sweep.sizes[dims[1]] > len(_COLOURS)
    norm = _norm(sweep[name].astype(float), error_of(sweep, name))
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
    entitle(figure, title_of(sweep))
    return figure


def _checked_sweep(sweep: Any) -> "Dataset":
    if hasattr(sweep, "to_dataset") and sweep.dims:
        return sweep.to_dataset(name=sweep.name or "value")
    if not is_sweep(sweep) or not sweep.sizes or 0 in sweep.sizes.values():
        raise ValueError("sweep must come from fpsolver.sweep, and keep a dimension to draw along")
    return sweep


def _checked_variable(sweep: "Dataset", variable: str | None) -> str:
    if (main := headline(sweep)) is None:
        raise ValueError("the sweep has no finished point to draw")
    names = numeric_variables(sweep)
    if variable is not None and variable not in names:
        raise ValueError(f"variable must be one of {', '.join(names)}, got {variable!r}")
    return variable or main


def _rank(sweep: "Dataset", dim: str) -> tuple[bool, int]:
    return sweep[dim].dtype.kind not in "if", -sweep.sizes[dim]


def _panels(sweep: "Dataset", dims: list[str]) -> list["Dataset"]:
    if math.prod(sweep.sizes[dim] for dim in dims) > _MOST_PANELS:
        raise ValueError(f"the plot would have over {_MOST_PANELS} panels: select with sweep.sel")
    places = product(*(range(sweep.sizes[dim]) for dim in dims))
    return [sweep.isel(dict(zip(dims, place, strict=True))) for place in places]


def _draw_curves(panel: "Dataset", name: str, dims: list[str], norm: Normalize, ax: Axes) -> None:
    x = panel[dims[0]].values
    curves = [panel.isel({dim: i}) for dim in dims[1:] for i in range(panel.sizes[dim])] or [panel]
    for curve, colour, marker in zip(curves, _COLOURS, _MARKERS, strict=False):
        y, error = _finite(curve[name].values), error_of(curve, name)
        bars = None if error is None else _finite(error.values)
        label = _coordinates(curve, dims[1:])
        ax.errorbar(x, y, bars, color=colour, marker=marker, markersize=4, label=label)
        _mark_doubtful(ax, x, y, curve)
        _mark_missing(ax, x, np.full(x.size, 0.03), np.isnan(y), transform=ax.get_xaxis_transform())
    ax.set(xlabel=dims[0], ylabel=_label(name))
    if _is_geometric(x):
        ax.set_xscale("log")
    if isinstance(norm, LogNorm):
        ax.set_yscale("log")
    elif (error := error_of(panel, name)) is not None:
        span_errors(ax, _typical(error.values))


def _draw_map(panel: "Dataset", name: str, dims: list[str], norm: Normalize, ax: Axes) -> None:
    panel = panel.transpose(*dims[::-1])
    x, y = (_places(panel[dim].values) for dim in dims)
    values = _finite(panel[name].values)
    ax.pcolormesh(_edges(x), _edges(y), values, norm=norm)
    across, up = np.meshgrid(x, y)
    _mark_doubtful(ax, across, np.where(np.isnan(values), np.nan, up), panel)
    _mark_missing(ax, across, up, np.isnan(values))
    scales = ["log" if _is_geometric(points) else "linear" for points in (x, y)]
    ax.set(xlabel=dims[0], ylabel=dims[1], xscale=scales[0], yscale=scales[1])
    for axis, dim, places in zip((ax.xaxis, ax.yaxis), dims, (x, y), strict=True):
        if panel[dim].dtype.kind not in "if":
            axis.set_ticks(places, panel[dim].values)


def _places(coordinate: Array) -> Array:
    """Numbers lie at their values, and formulas or words side by side."""
    return coordinate if coordinate.dtype.kind in "if" else np.arange(coordinate.size)


def _mark_doubtful(ax: Axes, x: Array, y: Array, part: "Dataset") -> None:
    doubtful = np.isfinite(y) & ("status" in part and part["status"].values != "ok")
    if doubtful.any():
        style: dict[str, Any] = {"markerfacecolor": "white", "markersize": 9, "zorder": 3}
        ax.plot(x[doubtful], y[doubtful], "kX", label="status not ok", **style)


def _mark_missing(ax: Axes, x: Array, y: Array, missing: Array, **style: Any) -> None:
    if missing.any():
        ax.plot(x[missing], y[missing], "k^", markerfacecolor="white", label="no value", **style)


def _add_legend(figure: Figure, axes: list[Axes]) -> None:
    pairs = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in axes)
    if entries := {label: handle for pair in pairs for handle, label in pair}:
        figure.legend(entries.values(), entries, loc="outside right center", frameon=False)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _typical(errors: Array) -> float:
    finite = errors[np.isfinite(errors)]
    return float(np.median(finite)) if finite.size else 0.0


def _norm(values: "DataArray", errors: Any) -> Normalize:
    """Logarithmic over a wide range, and never so narrow that the errors fill it."""
    finite = values.values[np.isfinite(values.values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    error = 0 if errors is None else _typical(errors.values)
    has_zero = errors is not None and bool((values <= errors).any())
    if 0 < 20 * low < high and not has_zero and high > LEAST_SPAN * error:
        return LogNorm(low, high)
    lacking = max(LEAST_SPAN * error - (high - low), 0)
    return Normalize(low - lacking / 2, high + lacking / 2)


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
    return parameter_text({name: part[name].item() for name in sorted(names)})


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " "))
