"""Whole figures: every panel that belongs to a result."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fpsolver.plots import comparison, density, history, spectrum
from fpsolver.plots.style import shorten_ticks
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS, Density
from fpsolver.results.history import History
from fpsolver.results.spectrum import Spectrum

FORMATS = (".png", ".pdf", ".svg")
Panel = Callable[[Axes], Any]


def figure(result: Any) -> Figure:
    """A figure of any result of either package. It does not belong to pyplot."""
    drawn = Figure(layout="constrained")
    if isinstance(result, Comparison) and isinstance(result.solution, Density):
        _stationary_comparison(result, result.solution, drawn)
    else:
        panels = _panels(result)
        columns = len(panels) if len(panels) < 4 else (len(panels) + 1) // 2
        rows = -(-len(panels) // columns)
        drawn.set_size_inches(max(4.8 * columns, 6.4), 0.4 + 3.8 * rows)
        for number, panel in enumerate(panels, start=1):
            panel(drawn.add_subplot(rows, columns, number))
    for ax in drawn.axes:
        shorten_ticks(ax)
    numbers = [
        f"{k} = {v:.4g}" for k, v in result.model.to_attrs().items() if not isinstance(v, str)
    ]
    verdict = ": agree" if getattr(result, "agrees", None) else ": DISAGREE"
    drawn.suptitle(", ".join(numbers) + verdict * isinstance(result, Comparison))
    return drawn


def write(result: Any, path: str | PathLike[str]) -> None:
    """Save the figure as .png, .pdf or .svg, or an evolution as an animated .gif."""
    path, solved = Path(path), getattr(result, "solution", result)
    if path.suffix.lower() == ".gif" and isinstance(solved, History):
        history.animate(solved, path)
    elif path.suffix.lower() in FORMATS:
        figure(result).savefig(path, dpi=110)
    else:
        raise ValueError(f"path must end in {', '.join(FORMATS)} (or .gif for evolve), got {path}")


def _panels(result: Any) -> list[Panel]:
    panels: list[Panel] = [result.plot]
    if isinstance(result, Density):
        panels += [partial(density.draw_peak, result)] * density.is_sharp(result)
        panels += [partial(density.draw_joint, result)]
    elif isinstance(result, History):
        panels += [lambda ax: _last_snapshot(result, ax)]
        panels += [partial(history.draw_moment, result, name=name) for name in MOMENTS]
    elif isinstance(result, Spectrum):
        slowest = spectrum.slowest_distinct(result, 3)
        panels += [partial(spectrum.draw_eigenfunction, result, index=index) for index in slowest]
    elif isinstance(result, Comparison) and isinstance(result.solution, History):
        draw = partial(comparison.draw_moment_check, result, result.solution)
        panels = _panels(result.solution)[:2] + [partial(draw, name=name) for name in MOMENTS]
    elif isinstance(result, Comparison) and isinstance(result.solution, Spectrum):
        panels = [*_panels(result.solution)[:3], result.plot]
    return panels


def _last_snapshot(result: History, ax: Axes) -> None:
    density.draw_joint(result[-1], ax)
    ax.set_title(f"t = {result.times[-1]:.4g}", fontsize="medium")


def _stationary_comparison(check: Comparison, solution: Density, drawn: Figure) -> None:
    sharp = density.is_sharp(solution)
    mosaic = [["radial", "peak", "joint", "path"], ["residuals", "close", "joint", "path"]]
    mosaic = [row if sharp else row[:1] + row[2:] for row in mosaic]
    drawn.set_size_inches(4.3 * len(mosaic[0]), 4.6)
    panels = drawn.subplot_mosaic(mosaic, height_ratios=[3, 1.3])  # type: ignore[arg-type]
    check.plot(panels["radial"])
    if sharp:
        density.draw_peak(solution, panels["peak"], overlay=False)
        comparison.draw_bins(check, panels["peak"])
    for above, below in [("radial", "residuals"), ("peak", "close")][: 1 + sharp]:
        panels[below].sharex(panels[above])
        comparison.draw_residuals(check, solution, panels[below])
        panels[above].set_xlabel("")
    density.draw_joint(solution, panels["joint"])
    comparison.draw_path(check, panels["path"])
