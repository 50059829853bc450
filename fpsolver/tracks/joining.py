"""The points of several tables as one set of tracks, in the user's units."""

from collections import defaultdict

import numpy as np

from fpsolver.errors import warn
from fpsolver.tracks.cleaning import Points, require_room, without_fill_in
from fpsolver.tracks.extracting import Extract
from fpsolver.tracks.geography import middle, projected
from fpsolver.tracks.notes import Doubt, listed
from fpsolver.tracks.options import Options
from fpsolver.tracks.sources.labels import Labels
from fpsolver.tracks.tracks import DIRECTION_OF_Y, Tracks

_MOST_NOTES, _MOST_WARNINGS = 30, 5


def joined(extracts: dict[str, Extract], options: Options, sheets: dict[str, Labels]) -> Tracks:
    """The keys name the tables, and the tracks of those that name none. `sheets` label tracks."""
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
    labels = [part.labels.get(name, {}) for part in parts.values() for name in part.names]
    points = Points(t, x, y, track, names, notes, dict(zip(names, labels, strict=True)))
    for file, sheet in sheets.items():
        points = _labelled(points, file, sheet)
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


def _labelled(points: Points, file: str, sheet: Labels) -> Points:
    labels = {name: {**points.labels[name], **sheet.get(name, {})} for name in points.names}
    missing, unused = [n for n in labels if n not in sheet], [n for n in sheet if n not in labels]
    points.notes.append(
        f"Took {file} for a table of labels."
        + f" It has no row for {listed(missing, 4)}." * bool(missing)
        + f" No track is named {listed(unused, 4)}." * bool(unused)
    )
    return points._replace(labels=labels)


def _notes(parts: dict[str, Points]) -> list[str]:
    """What holds for every table is said once, and a doubt is a warning too."""
    sources = defaultdict(list)
    for name, part in parts.items():
        for note in part.notes:
            sources[note].append(name)
    notes = [
        note if len(names) == len(parts) else type(note)(f"{listed(names, 3)}: {note}")
        for note, names in sources.items()
    ]
    for doubt in [note for note in notes if isinstance(note, Doubt)][:_MOST_WARNINGS]:
        warn(str(doubt))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"Read fewer files to see {len(notes) - _MOST_NOTES:,} more notes."]
    return [str(note) for note in notes]
