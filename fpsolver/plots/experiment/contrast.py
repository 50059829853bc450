"""A contrast: the animals of each group, in a panel for each parameter."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fpsolver.plots.style import GUIDE, MONTE_CARLO, PDE, THEORY, Panel
from fpsolver.results.experiment.contrast import Contrast, chance_text
from fpsolver.results.experiment.prediction import interval_texts

_COLOURS = (PDE, MONTE_CARLO, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MEANINGS = {
    "alpha": "kind of random turns",
    "noise": "rate of random turning",
    "kappa": "strength of the homing",
    "gamma": "error in the bearing",
    "v0": "speed while moving",
}
_SCATTER, _BESIDE = 0.12, 0.27  # in the distance between two groups


def title(contrast: Contrast) -> str:
    return contrast.title


def panels(contrast: Contrast) -> list[Panel]:
    each = (partial(draw_animals, contrast, name) for name in contrast.parameter)
    return [*each, partial(_draw_key, contrast)]


def draw(contrast: Contrast, ax: Axes) -> None:
    """The parameter that differs most clearly."""
    draw_animals(contrast, contrast.parameter[contrast.p_value.min(axis=0).argmin()], ax)


def draw_animals(contrast: Contrast, name: str, ax: Axes) -> None:
    values = contrast.values[:, contrast.parameter.index(name)]
    animals, number = np.unique(contrast.animal, return_inverse=True)
    x = contrast.member + _SCATTER * np.random.default_rng(0).uniform(-1, 1, animals.size)[number]
    for rows in (number == each for each in np.flatnonzero(np.bincount(number) > 1)):
        ax.plot(x[rows], values[rows], color=GUIDE, linewidth=0.6)
    for place, group in enumerate(contrast.groups):
        rows, colour = contrast.member == place, _COLOURS[place % len(_COLOURS)]
        mean, low, high = contrast.mean_of(group, name)
        ax.plot(x[rows], values[rows], "o", color=colour, markersize=5, alpha=0.8)
        beside = place + (_BESIDE if place else -_BESIDE)
        ax.errorbar(beside, mean, [[mean - low], [high - mean]], fmt="s", color=THEORY, capsize=4)
    if name in contrast.logarithmic and values.max() > 10 * values.min():
        ax.set_yscale("log")
    ax.set_xticks(range(len(contrast.groups)), [*map(str, contrast.groups)], parse_math=False)
    ax.set_xlim(-0.6, len(contrast.groups) - 0.4)
    ax.set_ylabel(f"{name}, the {_MEANINGS[name]}" if name in _MEANINGS else name)
    ax.set_title(_finding(contrast, name), fontsize="medium", parse_math=False)


def _finding(contrast: Contrast, name: str) -> str:
    """Of several pairs, the clearest."""
    pair = contrast.pairs[contrast.p_value[:, contrast.parameter.index(name)].argmin()]
    two = contrast.between(*pair)
    difference, interval = interval_texts(two.differences[name], *two.intervals[name])
    p, adjusted = (chance_text(each[name]) for each in (two.p_values, two.adjusted_p_values))
    return f"{pair[1]} - {pair[0]}: {difference} ({interval})\np {p}, adjusted p {adjusted}"


def _draw_key(contrast: Contrast, ax: Axes) -> None:
    ax.set_axis_off()
    ax.plot([], [], "o", color=PDE, label="one animal")
    if len({*contrast.animal}) < len(contrast.animal):
        ax.plot([], [], color=GUIDE, linewidth=0.6, label="the same animal")
    ax.errorbar([np.nan], [np.nan], 1, fmt="s", color=THEORY, capsize=4, label="mean, 95% interval")
    ax.legend(loc="center", frameon=False)
