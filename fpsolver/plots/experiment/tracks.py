"""Tracks as they were read: where they went, and when they were seen."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fpsolver.plots.style import MONTE_CARLO, PDE, Picture, axes
from fpsolver.tracks.notes import counted
from fpsolver.tracks.tracks import Tracks

_MOST_LINES, _MOST_IN_A_LEGEND, _MOST_NAMED = 200, 8, 30


def draw(tracks: Tracks, ax: Axes | None = None) -> Axes:
    """A line for each track, broken at its gaps, and coloured by group if there are groups."""
    ax, groups, legend = axes(ax), tracks.labels.get("group", {}), {}
    shown = [tracks[index] for index in range(min(len(tracks), _MOST_LINES))]
    keys = [groups.get(track.name, "no group") if groups else track.name for track in shown]
    colours = {key: f"C{index % 10}" for index, key in enumerate(dict.fromkeys(keys))}
    for track, key in zip(shown, keys, strict=True):
        breaks = np.flatnonzero(track.gaps) + 1
        x, y = (np.insert(values, breaks, np.nan) for values in (track.x, track.y))
        style = {"marker": "o", "markersize": 3, "markevery": [0]}  # a dot at the start
        (legend[key],) = ax.plot(x, y, color=colours[key], linewidth=0.7, **style)  # type: ignore[arg-type]
    if 1 < len(legend) <= _MOST_IN_A_LEGEND:
        box = ax.legend(legend.values(), legend, loc="upper left", bbox_to_anchor=(1, 1))
        box.set_title("group" if groups else "")
        for text in box.get_texts():
            text.set_parse_math(False)
    ax.set(xlabel="x", ylabel="y")
    ax.set_aspect("equal", adjustable="datalim")
    return ax


def figure(tracks: Tracks) -> Figure:
    drawn = Picture((11, 5.2), layout="constrained")
    paths, times = drawn.subplots(1, 2, width_ratios=[3, 2])
    first = f"The first {_MOST_LINES} of " * (len(tracks) > _MOST_LINES)
    draw(tracks, paths).set_title(
        f"{first}{counted(len(tracks), 'track')}, with a dot at the start"
    )
    _draw_times(tracks[:_MOST_LINES], times)
    return drawn


def _draw_times(tracks: Tracks, ax: Axes) -> None:
    for row, track in enumerate(tracks):
        t, gaps, bar = track.t - track.t[0], track.gaps, (row - 0.4, 0.8)
        ax.broken_barh([(0, t[-1])], bar, facecolor=PDE)
        ax.broken_barh([*zip(t[:-1][gaps], np.diff(t)[gaps], strict=True)], bar, fc=MONTE_CARLO)
    rows = range(0, len(tracks), -(-len(tracks) // _MOST_NAMED))
    ax.set_yticks(rows, [tracks.names[row][-24:] for row in rows], size="small", parse_math=False)
    ax.set(title="Tracked (blue) and gaps (orange)", xlabel="time since the track began")
    ax.set(xlim=(0, None), ylim=(len(tracks) - 0.4, -0.6))
