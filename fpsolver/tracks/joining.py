"""The points of several tables as one set of tracks, in the user's units."""

from collections import defaultdict

import numpy as np

from fpsolver.tracks.cleaning import Points, listed, require_room, without_fill_in
from fpsolver.tracks.extracting import Extract
from fpsolver.tracks.geography import middle, projected
from fpsolver.tracks.options import Options
from fpsolver.tracks.tracks import DIRECTION_OF_Y, Tracks

_MOST_NOTES = 30


def joined(extracts: dict[str, Extract], options: Options) -> Tracks:
    """The keys name the tables, and the tracks of those that name none."""
    units = {"degrees" if each.on_globe else each.unit: name for name, each in extracts.items()}
    if len(units.keys() - {""}) > 1 or len({each.on_globe for each in extracts.values()}) > 1:
        found = ", ".join(
            f"{name} is in {unit or 'no stated unit'}" for unit, name in units.items()
        )
        raise ValueError(f"the tracks must have one unit of length, but {found}")
    parts = {name: each.points for name, each in extracts.items()}
    require_room(sum(part.t.size for part in parts.values()))
    names = [name or source for source, part in parts.items() for name in part.names]
    if len(set(names)) < len(names):
        names = [
            f"{source}/{name}" if name else source
            for source, part in parts.items()
            for name in part.names
        ]
    firsts = np.cumsum([0, *(len(part.names) for part in parts.values())])
    track = np.concatenate(
        [p.track + first for p, first in zip(parts.values(), firsts, strict=False)]
    )
    t, x, y = (np.concatenate([getattr(part, axis) for part in parts.values()]) for axis in "txy")
    notes, direction = _notes(parts), DIRECTION_OF_Y
    points = Points(t, x, y, track, names, notes)
    points = points if options.keep_filled else without_fill_in(points)
    x, y = points.x, points.y
    if any(each.on_globe for each in extracts.values()):
        origin = options.origin if options.origin is not None else middle(x, y)
        x, y = projected(x, y, origin)
        notes.append(
            f"Positions are metres east and north of longitude {origin[0]:.10g}, latitude "
            f"{origin[1]:.10g}. Pass the home's as origin= to put it at (0, 0)."
        )
        direction = "The direction of y sets the sign of gamma. Here y points north."
    elif options.origin is not None:
        raise ValueError("origin applies only to columns named as longitude and latitude")
    if options.scale not in (1, None):
        x, y = x * options.scale, y * options.scale
        notes.append(f"Multiplied x and y by {options.scale:g}; give the home in these units.")
    if options.flip_y:
        y = 0.0 - y
        direction = (
            "The direction of y sets the sign of gamma. Here y was replaced by -y, so change the "
            "sign of the home's y too."
        )
    return Tracks._of(points._replace(x=x, y=y), direction)


def _notes(parts: dict[str, Points]) -> list[str]:
    """What holds for every table is said once."""
    sources = defaultdict(list)
    for name, part in parts.items():
        for note in part.notes:
            sources[note].append(name)
    notes = [
        note if len(names) == len(parts) else f"{listed(names, 3)}: {note}"
        for note, names in sources.items()
    ]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"Read fewer files to see {len(notes) - _MOST_NOTES:,} more notes."]
    return notes
