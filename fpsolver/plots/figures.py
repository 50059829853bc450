"""Whole figures: every panel that belongs to a result.

The module that has the name of a result's kind draws it, with these functions:

    draw(result, ax)         the main curve
    panels(result)           optional: one function of an Axes for each panel of the figure
    draw_check(check, ax)    the same two for its comparison with the simulator
    check_panels(check)
    title(result)            optional: the figure's title, in place of the model
    animate(result, path)    if the result is `animated`
"""

from os import PathLike
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fpsolver.digits import parameter_text
from fpsolver.kinds import kind_of, module_for
from fpsolver.model.arena import is_polygon
from fpsolver.plots.style import DPI, Panel, Picture, axes, entitle, shorten_ticks
from fpsolver.results.comparison import Comparison
from fpsolver.storage.atomic import checked_path

FORMATS = (".png", ".pdf", ".svg")


def draw(result: Any, ax: Axes | None = None) -> Axes:
    """What `result.plot(ax)` does."""
    ax, module = axes(ax), _module(result)
    (module.draw_check if isinstance(result, Comparison) else module.draw)(result, ax)
    return ax


def figure(result: Any, beside: Any = None) -> Figure:
    """A figure of any result of either package. It does not belong to pyplot.

    beside: a second result, whose panels follow.
    """
    panels = _panels(result) + ([] if beside is None else _panels(beside))
    columns = len(panels) if len(panels) < 4 else (len(panels) + 1) // 2 if len(panels) < 9 else 3
    rows = -(-len(panels) // columns)
    drawn = Picture((max(4.8 * columns, 6.4), 0.4 + 4 * rows), layout="constrained")
    places = drawn.add_gridspec(rows, columns)
    for number, panel in enumerate(panels):
        panel(drawn.add_subplot(places[number]))
    for ax in drawn.axes:
        shorten_ticks(ax)
    own_title = getattr(_module(result), "title", None)
    title = own_title(result) if own_title else _model_title(result.model)
    verdict = ": agree" if getattr(result, "agrees", None) else ": DISAGREE"
    entitle(drawn, title + verdict * isinstance(result, Comparison))
    return drawn


def write(result: Any, path: str | PathLike[str]) -> None:
    """Save the figure as .png, .pdf or .svg, or an evolution or a finite swarm as a .gif."""
    path, solved = checked_path("path", path), getattr(result, "solution", result)
    solved = getattr(solved, "finite", None) or solved  # the simulated swarm beside a mean field
    if path.suffix.lower() == ".gif" and getattr(solved, "animated", False):
        (_module(solved) or type(solved)).animate(solved, path)
    elif path.suffix.lower() in FORMATS:
        figure(result).savefig(path, dpi=DPI)
    else:
        raise ValueError(
            f"path must end in {', '.join(FORMATS)} (or .gif for evolve or a finite swarm), "
            f"got {path}"
        )


def _model_title(model: Any) -> str:
    if hasattr(model, "states"):
        return ", ".join(f"{a} to {b} at {rate:.4g}" for (a, b), rate in model.rates.items())
    attrs = model.to_attrs()
    stated = {
        k: v for k, v in attrs.items() if k != "model" and not k.endswith(("_kind", "_swarm"))
    }
    if (arena := getattr(model, "arena", None)) and is_polygon(arena):
        stated["arena"] = f"a polygon of {np.shape(arena)[0]} corners"
    if stated.pop("parameters", None):
        stated |= model.parameters
    return parameter_text(stated, digits=4)


def _module(result: Any) -> Any:
    """None for the simulator's results, which draw themselves."""
    if not (kind := kind_of(getattr(result, "solution", result))):
        raise ValueError(f"result must be a result of either package, got {type(result).__name__}")
    return module_for(kind, "plots") if kind.startswith("fpsolver.") else None


def _panels(result: Any) -> list[Panel]:
    name = "check_panels" if isinstance(result, Comparison) else "panels"
    panels = getattr(_module(result), name, None)
    return panels(result) if panels else [result.plot]
