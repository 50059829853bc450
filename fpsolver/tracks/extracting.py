"""From a table and its `Reading` to clean points."""

import re
from typing import NamedTuple

import numpy as np

from fpsolver.tracks.cells.clock import Clock, seconds
from fpsolver.tracks.cleaning import (
    MixedTracksError,
    Points,
    cleaned,
    label_text,
    require_room,
    without_placeholders,
)
from fpsolver.tracks.interpreting import Reading, interpreted
from fpsolver.tracks.notes import Doubt, counted, listed
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import identities, validity
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.identities import Division
from fpsolver.tracks.roles.positions import doubts_of, doubts_of_tracks
from fpsolver.tracks.stack import PAIRS, Stack
from fpsolver.tracks.table import LENGTHS, Table, choice_of


class Extract(NamedTuple):
    points: Points
    unit: str
    on_globe: bool


@np.errstate(invalid="ignore", over="ignore")  # cells may be infinite, and are dropped later
def extracted(table: Table, options: Options) -> Extract:
    """The clean points of a table, in its own unit of length."""
    reading = interpreted(table, options)
    require_room(table.rows * len(reading.pairs))
    notes, first = [*table.notes, *reading.notes], reading.pairs[0]
    try:
        points = without_placeholders(cleaned(_points(table, reading, options, notes)))
    except MixedTracksError as error:
        doubts = "".join(f". {note[:-1]}" for note in notes if isinstance(note, Doubt))
        raise ValueError(f"{error}{doubts}; {choice_of(table.columns)}") from None
    points.notes.extend(doubts_of(points, first, is_dated="seconds since" in notes[0]))
    if options.keypoint is None and options.track is None:
        points.notes.extend(doubts_of_tracks(points))
    unit = first.unit or LENGTHS.get(table.stated(known.STATED_UNIT).casefold(), "")
    return Extract(points, unit, first.system == "globe")


def _points(table: Table, reading: Reading, options: Options, notes: list[str]) -> Points:
    stack, first, clock = Stack(table, reading, options, notes), reading.pairs[0], reading.clock
    if not stack.placed.any():
        raise ValueError(f"no row has numbers for {str(first.x)!r} and {str(first.y)!r}")
    kept = validity.unflagged(stack.flagged(), stack.placed, notes)
    kept = validity.confident(stack.scores(), kept, options, notes)

    times = stack.times(clock)
    frames = stack.times(Clock(frame=clock.frame)).t if clock.time and clock.frame else None
    notes += [Doubt(times.doubt)] if times.doubt else []
    walk = times.t, np.where(kept, stack.x, np.nan), stack.y
    tracks = identities.chosen_division(reading.naming, stack.tracks, walk, notes)
    t, how = seconds(clock, times, frames, tracks.codes, is_named=options.t is not None)
    notes.insert(0, _account(reading, how, tracks))

    names, stated = [name or first.individual for name in tracks.names], _stated_labels(table)
    kinds = {kind: stack.division(column) for kind, column in reading.labels.items()}
    found = identities.labels_of(tracks, kinds, stack.placed)
    labels = {name: stated | own for name, own in zip(names, found, strict=True)}
    points = Points(t, stack.x, stack.y, tracks.codes, names, notes, labels)
    return points.take(kept | stack.lost())  # the lost are counted when the points are cleaned


def _stated_labels(table: Table) -> dict[str, str]:
    """Those of the block above the table. A row that names each column's animal is none."""
    found = {kind: label_text(table.stated(names)) for kind, names in known.STATED_LABELS.items()}
    if any(each.individual for each in table.columns):
        del found["animal"]
    return {kind: label for kind, label in found.items() if not re.fullmatch(r"\W*", label)}


def _account(reading: Reading, time: str, tracks: Division) -> str:
    first, more = reading.pairs[0], len(reading.pairs) - 1
    text = f"Read x and y from {str(first.x)!r} and {str(first.y)!r}"
    text += f" (in {first.unit})" if first.unit else ""
    if sides := [side for side in first.hemispheres if side and side.name]:
        text += f", with the hemispheres in {listed(sides)}"
    if more:
        text += f" and {counted(more, 'more pair')} of columns"
        text += ", each as a track" * (PAIRS in tracks.columns)
    text += f"; the times from {time}"
    used = [each for each in tracks.columns if each != PAIRS]
    text += f"; the tracks from {listed(used)}." if used else "."
    replaced = reading.naming.usual if reading.naming.corrected else []
    others = [*reading.passed_over, *(each for each in replaced if each not in used)]
    return text + (f" Passed over {listed(dict.fromkeys(map(str, others)), 8)}." if others else "")
