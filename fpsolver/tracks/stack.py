"""The cells that a reading needs. A wide table is stacked, one pair of columns below another."""

from collections.abc import Sequence

import numpy as np
import pandas

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.clock import Clock, read_clock
from fpsolver.tracks.cells.coordinates import coordinates
from fpsolver.tracks.cells.numbers import numbers
from fpsolver.tracks.cells.times import Times
from fpsolver.tracks.cleaning import numbered
from fpsolver.tracks.interpreting import Reading
from fpsolver.tracks.notes import counted
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import validity
from fpsolver.tracks.roles.identities import Division, divided, division_of
from fpsolver.tracks.table import Column, Table

PAIRS = Column(-1, "", ())  # stands for the pair of columns from which a point comes


class Stack:
    """Each array has a value for every row of the first pair, then of the second, and so on.

    A column of the first pair stands for its twins in the others, as t1 does for t2.
    """

    def __init__(self, table: Table, reading: Reading, options: Options, notes: list[str]) -> None:
        self._reading, self._options, pairs = reading, options, reading.pairs
        self._own = [{c.key: c for c in reversed(pair.own(reading.columns))} for pair in pairs[1:]]
        self._scores = [validity.confidence_column(reading.columns, p, options) for p in pairs]
        self._divisions: dict[Column, Division] = {}

        values = [*(c for p in pairs for c in (p.x, p.y)), *filter(None, self._scores)]
        text = [*filter(None, [reading.keypoints, *(c for p in pairs for c in p.hemispheres)])]
        labels = [*reading.naming.columns, *reading.flags, *reading.labels.values()]
        values += [twin for each in reading.clock.columns for twin in self._twins(each)]
        text += [twin for each in labels for twin in self._twins(each)]
        cells = table.load(values, text, None, skip_blank=not reading.clock.columns)
        if reading.clock.columns and (quoted := table.rows - len(cells)) > 0:
            notes.append(f"Took {counted(quoted, 'line')} as text, being inside quotation marks.")
        cells = validity.without_summary(cells, notes)
        self._cells = cells = validity.of_one_keypoint(cells, reading.keypoints, options, notes)

        self.x, self.y = map(_joined, zip(*(coordinates(cells, p) for p in pairs), strict=True))
        self.placed = np.isfinite(self.x) & np.isfinite(self.y)
        self._anywhere = np.asarray(self.placed.reshape(len(pairs), -1).any(axis=0))

    def lost(self) -> Array:
        """The points without a position. An empty row holds no point at all."""
        filled, rest = self._anywhere.copy(), self._cells.frame[~self._anywhere]
        filled[~self._anywhere] = ~(rest.isna() | rest.astype(object).isin([""])).all(axis=1)
        return np.asarray(~self.placed & np.tile(filled, len(self._reading.pairs)))

    def flagged(self) -> dict[Column, Array]:
        flags = self._reading.flags
        twins = zip(*map(self._twins, flags), strict=True)
        by_pair = [validity.flagged(self._cells, own) for own in twins]
        return dict(zip(flags, map(_joined, zip(*by_pair, strict=True)), strict=True))

    def scores(self) -> Floats | None:
        if not any(self._scores):
            return None
        cells, absent = self._cells, np.broadcast_to(np.nan, len(self._cells))
        return _joined([numbers(cells[c], cells.decimal)[0] if c else absent for c in self._scores])

    def times(self, clock: Clock) -> Times:
        twins = (self._twins(c) if c else [None] * len(self._reading.pairs) for c in clock[:3])
        clocks = [Clock(t, date, f, clock.calendar) for t, date, f in zip(*twins, strict=True)]
        read = {c: read_clock(self._cells, c, self._anywhere, self._options) for c in set(clocks)}
        return read[clocks[0]]._replace(t=_joined([read[each].t for each in clocks]))

    def division(self, column: Column) -> Division:
        if column not in self._divisions:
            cells = pandas.concat(self._cells[each] for each in self._twins(column))
            self._divisions[column] = division_of(column, cells)
        return self._divisions[column]

    def tracks(self, columns: list[Column]) -> Division:
        """By these columns. Each pair is an animal of its own, unless its own column says which."""
        pairs, parts = self._reading.pairs, [self.division(each) for each in columns]
        is_own = any(len(set(self._twins(p.columns[0]))) > 1 < len(p.names) for p in parts)
        rows = np.tile(self._anywhere, len(pairs))
        rows[self._anywhere.size :] &= is_own  # shared columns only repeat themselves
        division = divided(parts, rows, self._reading.naming.is_given)
        if len(pairs) == 1 or is_own:
            return division
        codes, names = numbered(np.array([pair.individual for pair in pairs], object))
        return division.by(Division(np.repeat(codes, self._anywhere.size), names, (PAIRS,)))

    def _twins(self, column: Column) -> list[Column]:
        return [column, *(own.get(column.key, column) for own in self._own)]


def _joined(parts: Sequence[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
