"""From a table and its `Reading` to clean points. A wide table is stacked, pair below pair."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import numbers
from fpsolver.tracks.cells.times import Times
from fpsolver.tracks.cleaning import (
    MixedTracksError,
    Points,
    cleaned,
    label_text,
    numbered,
    require_room,
    without_placeholders,
)
from fpsolver.tracks.interpreting import Reading, interpreted
from fpsolver.tracks.notes import Doubt, counted, listed
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import clocks, identities, validity
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.identities import Division
from fpsolver.tracks.roles.positions import coordinates, doubts_of
from fpsolver.tracks.table import LENGTHS, Cells, Column, Table, choice_of

_PAIRS = Column(-1, "", ())  # stands for the pair of columns from which a point comes


class Extract(NamedTuple):
    points: Points
    unit: str
    on_globe: bool


class Stack:
    """The cells that a reading needs, with each column as every pair has it: t2 for t1."""

    def __init__(self, table: Table, reading: Reading, options: Options, notes: list[str]) -> None:
        self.pairs = reading.pairs
        self._own = [
            {each.key: each for each in reversed(pair.own(reading.columns))} for pair in self.pairs
        ]
        self.scores = [validity.confidence_column(reading.columns, p, options) for p in self.pairs]
        values = [each for pair in self.pairs for each in (pair.x, pair.y)]
        values += [*filter(None, self.scores), *self._all(reading.clock.columns)]
        text = [reading.keypoints, *(side for pair in self.pairs for side in pair.hemispheres)]
        text += self._all([*reading.naming.columns, *reading.flags, *reading.labels.values()])
        cells = table.load(values, [*filter(None, text)], None, not reading.clock.columns)
        if reading.clock.columns and (quoted := table.rows - len(cells)) > 0:
            notes.append(f"Took {counted(quoted, 'line')} as text, being inside quotation marks.")
        cells = validity.without_summary(cells, notes)
        self.cells = validity.of_one_keypoint(cells, reading.keypoints, options, notes)

    def twins(self, column: Column) -> list[Column]:
        if len(self.pairs) == 1:
            return [column]
        return [column, *(own.get(column.key, column) for own in self._own[1:])]

    def _all(self, columns: list[Column]) -> list[Column]:
        return [twin for each in columns for twin in self.twins(each)]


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
    unit = first.unit or LENGTHS.get(table.stated(known.STATED_UNIT).casefold(), "")
    return Extract(points, unit, first.system == "globe")


def _points(table: Table, reading: Reading, options: Options, notes: list[str]) -> Points:
    stack = Stack(table, reading, options, notes)
    cells, pairs = stack.cells, reading.pairs
    x, y = map(_joined, zip(*(coordinates(cells, pair) for pair in pairs), strict=True))
    placed = np.isfinite(x) & np.isfinite(y)
    if not placed.any():
        raise ValueError(f"no row has numbers for {str(pairs[0].x)!r} and {str(pairs[0].y)!r}")
    anywhere = np.asarray(placed.reshape(len(pairs), -1).any(axis=0))
    kept = _valid(stack, reading.flags, placed, options, notes)
    times, frames = _times(stack, reading.clock, anywhere, options, notes)

    @cache
    def part(column: Column) -> Division:
        return identities.division_of(column, pandas.concat(cells[c] for c in stack.twins(column)))

    walk = times.t, x if kept.sum() == placed.sum() else np.where(kept, x, np.nan), y
    whole = _divider(stack, part, anywhere, reading.naming.is_given)
    tracks = identities.chosen_division(reading.naming, whole, walk, notes)
    t, how = clocks.seconds(reading.clock, times, frames, tracks.codes, options.t is not None)
    notes.insert(0, _account(reading, how, tracks))

    names = [name or pairs[0].individual for name in tracks.names]
    kinds = {kind: part(column) for kind, column in reading.labels.items()}
    stated = _stated_labels(table)
    labels = [stated | own for own in identities.labels_of(tracks, kinds, placed)]
    # Rows without a position go on, to be counted there. Empty rows are no points at all.
    rows = kept | (~placed & np.tile(~_blank(cells, anywhere), len(pairs)))
    points = Points(t, x, y, tracks.codes, names, notes, dict(zip(names, labels, strict=True)))
    return points.take(rows)


def _joined(parts: tuple[Array, ...] | list[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _valid(
    stack: Stack, flags: list[Column], placed: Array, options: Options, notes: list[str]
) -> Array:
    cells, kept = stack.cells, placed
    by_pair = [validity.flagged(cells, own) for own in zip(*map(stack.twins, flags), strict=True)]
    for flag, rows in zip(flags, zip(*by_pair, strict=True), strict=True):
        if (flagged := kept & _joined(rows)).any():
            notes.append(f"Dropped {counted(flagged.sum(), 'row')} flagged by {flag.name!r}.")
            kept = kept & ~flagged
    scores = None
    if any(stack.scores):
        absent = np.broadcast_to(np.nan, len(cells))
        scores = _joined(
            [numbers(cells[c], cells.decimal)[0] if c else absent for c in stack.scores]
        )
    return validity.confident(scores, kept, options, notes)


def _times(
    stack: Stack, clock: clocks.Clock, rows: Array, options: Options, notes: list[str]
) -> tuple[Times, Floats | None]:
    """What the clock shows, and the frames if it has both."""

    @cache
    def read(own: clocks.Clock) -> Times:
        return clocks.read_clock(stack.cells, own, rows, options)

    def stacked(clock: clocks.Clock) -> Times:
        twins = (stack.twins(each) if each else [None] * len(stack.pairs) for each in clock[:3])
        found = [
            read(clocks.Clock(t, d, f, clock.calendar)) for t, d, f in zip(*twins, strict=True)
        ]
        return found[0]._replace(t=_joined([each.t for each in found]))

    times = stacked(clock)
    if times.doubt:
        notes.append(Doubt(times.doubt))
    return times, stacked(clocks.Clock(frame=clock.frame)).t if clock.time and clock.frame else None


def _divider(
    stack: Stack, part: Callable[[Column], Division], anywhere: Array, is_given: bool
) -> Callable[[list[Column]], Division]:
    """Each pair of columns is an animal of its own, unless it has a column to say which."""
    count = len(stack.pairs)
    placed = np.append(anywhere, np.zeros((count - 1) * anywhere.size, bool))

    def whole(columns: list[Column]) -> Division:
        is_own = any(len(set(stack.twins(c))) > 1 and len(part(c).names) > 1 for c in columns)
        rows = np.tile(anywhere, count) if is_own else placed
        division = identities.divided([part(each) for each in columns], rows, is_given)
        if count == 1 or is_own:
            return division
        codes, names = numbered(np.array([pair.individual for pair in stack.pairs], object))
        return division.by(Division(np.repeat(codes, anywhere.size), names, (_PAIRS,)))

    return whole


def _blank(cells: Cells, placed: Array) -> Array:
    blank, rest = ~placed, cells.frame[~placed]
    blank[~placed] = (rest.isna() | rest.astype(object).isin([""])).all(axis=1).to_numpy()
    return blank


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
        text += ", each as a track" * (_PAIRS in tracks.columns)
    text += f"; the times from {time}"
    used = [each for each in tracks.columns if each != _PAIRS]
    text += f"; the tracks from {listed(used)}." if used else "."
    others = reading.passed_over
    others = others + [
        c for c in reading.naming.usual if reading.naming.corrected and c not in used
    ]
    return text + (f" Passed over {listed(dict.fromkeys(map(str, others)), 8)}." if others else "")
