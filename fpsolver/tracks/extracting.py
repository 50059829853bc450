"""From a table, long or wide, to its points."""

from typing import NamedTuple

import numpy as np
from pandas import DataFrame

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cleaning import (
    MixedTracksError,
    Points,
    cleaned,
    counted,
    listed,
    numbered,
    require_room,
    without_placeholders,
)
from fpsolver.tracks.columns.filters import (
    confidence_column,
    confident_rows,
    flag_columns,
    keypoint_columns,
    of_one_keypoint,
    unflagged,
    without_summary,
)
from fpsolver.tracks.columns.labels import label_columns, labelled, names_an_animal
from fpsolver.tracks.columns.names import LENGTHS, Column, Table, choice_of
from fpsolver.tracks.columns.numbers import numbers, unreadable_cell
from fpsolver.tracks.columns.positions import EVERY_KEYPOINT, Pair, chosen_pairs
from fpsolver.tracks.columns.times import chosen_clock, has_times, seconds
from fpsolver.tracks.options import Options


class Extract(NamedTuple):
    points: Points
    unit: str
    on_globe: bool


def extracted(table: Table, options: Options) -> Extract:
    """The clean points of a table, in its own unit of length."""
    columns = table.columns
    try:
        pairs, others = chosen_pairs(columns, options)
    except ValueError as error:
        timed = options.fps or options.t is not None or has_times(columns)
        raise ValueError(f"{error}" + ("" if timed else ". It needs fps= or t= too")) from None
    require_room(table.rows * len(pairs))
    clocks = [chosen_clock(columns, pair, options) for pair in pairs]
    scores = [confidence_column(columns, pair, options) for pair in pairs]
    labels = label_columns(columns, options)
    _require_one_reading(pairs, labels, options)
    parts, marks = keypoint_columns(columns), flag_columns(columns)
    values = [*scores, *(each for both in (*clocks, *(p[:2] for p in pairs)) for each in both)]
    data = table.load(
        {each.place for each in values if each},
        {each.place for each in (*labels, *parts, *marks)},
        not any(clocks[0]),
    )
    notes = list(table.notes)
    if any(clocks[0]) and (quoted := table.rows - len(data)) > 0:
        notes.append(f"Took {counted(quoted, 'line')} as text, being inside quotation marks.")
    data = of_one_keypoint(without_summary(data, notes), parts, options, notes)
    if options.keypoint is not None and not parts and not any(pair.keypoint for pair in pairs):
        if len(pairs) > 1 and options.keypoint != EVERY_KEYPOINT:
            raise ValueError(f"keypoint={options.keypoint!r} is unknown; {choice_of(columns)}")
        notes.append("There are no keypoints to choose from.")
    xy = [_positions(data, pair, table.decimal) for pair in pairs]
    placed = [np.isfinite(x) & np.isfinite(y) for x, y in xy]
    anywhere = np.any(placed, axis=0)
    if not anywhere.any():
        raise ValueError(f"no row has numbers for {str(pairs[0].x)!r} and {str(pairs[0].y)!r}")
    labels += parts if options.keypoint == EVERY_KEYPOINT else []
    track, names, labels = labelled(data, labels, anywhere, options.track is not None)
    times = {}
    for clock in dict.fromkeys(clocks):
        times[clock] = seconds(data, clock, anywhere, track, table.decimal, options)
    notes.insert(0, _account(pairs, times[clocks[0]][1], labels, others))

    kept = unflagged(data, marks, anywhere, notes)
    rows = confident_rows(data, scores, [kept & each for each in placed], table, options, notes)
    # Rows without a position go on, to be counted there. Empty rows are no points at all.
    lost = ~_blank(data, anywhere)
    rows = [row | (lost & ~each) for row, each in zip(rows, placed, strict=True)]
    series = [
        Points(times[clock][0], x, y, track, names, notes).take(row)
        for clock, (x, y), row in zip(clocks, xy, rows, strict=True)
    ]
    try:
        points = without_placeholders(cleaned(_stacked(series, pairs)))
    except MixedTracksError as error:
        raise ValueError(f"{error}; {choice_of(columns)}") from None
    return Extract(points, pairs[0].unit, pairs[0].system == "globe")


def _require_one_reading(pairs: list[Pair], labels: list[Column], options: Options) -> None:
    units = {LENGTHS.get(each.unit) for pair in pairs for each in pair[:2]} - {None}
    if len(units) > 1 and not any(pair.individual == "m" for pair in pairs):
        raise ValueError(
            f"the positions must have one unit, but have {listed(sorted(map(str, units)))}"
        )
    animals = [each for each in labels if names_an_animal(each)]
    if len(pairs) > 1 and animals and options.track is None and options.keypoint is None:
        raise ValueError(
            f"the column {animals[0].name!r} names the tracks, so {listed(p.x for p in pairs)} "
            f"may be points on one animal: pass x= and y=, or keypoint={EVERY_KEYPOINT!r} if "
            "each is an animal"
        )


def _positions(data: DataFrame, pair: Pair, decimal: str | None) -> tuple[Floats, Floats]:
    """Text is let pass in a header that comes again, and in remarks below the table."""
    cells = [data[each.place].rename(str(each)) for each in pair[:2]]
    (x, bad_x), (y, bad_y) = (numbers(each, decimal) for each in cells)
    filled = np.flatnonzero(np.isfinite(x) | np.isfinite(y))
    for column, each, bad in zip(pair[:2], cells, (bad_x, bad_y), strict=True):
        if filled.size:
            below = slice(filled[-1] + 1, None)
            bad[below] &= each.iloc[below].astype(str).str.match(r"\W*\d").to_numpy(bool)
        bad[bad] = (each[bad].astype(str).str.strip() != column.name).to_numpy(bool)
        if bad.any():
            raise unreadable_cell(each, bad, "a number")
    if pair.system == "globe":
        for each, bad in zip(cells, (abs(x) > 360, abs(y) > 90), strict=True):
            if (bad := bad & np.isfinite(x + y)).any():
                raise unreadable_cell(each, bad, "in degrees")
    return x, y


def _blank(data: DataFrame, placed: Array) -> Array:
    blank, rest = ~placed, data[~placed]
    blank[~placed] = (rest.isna() | rest.astype(object).isin([""])).all(axis=1).to_numpy()
    return blank


def _stacked(series: list[Points], pairs: list[Pair]) -> Points:
    """The points of each pair of columns, as tracks of their own."""
    first = series[0]
    if len(pairs) == 1:
        return first._replace(names=[name or pairs[0].individual for name in first.names])
    labels = ["/".join(filter(None, (name, p.individual))) for p in pairs for name in first.names]
    order, names = numbered(np.array(labels, object))
    codes = [
        np.append(part, -1)[each.track]
        for part, each in zip(np.split(order, len(pairs)), series, strict=True)
    ]
    t, x, y = (np.concatenate([getattr(each, axis) for each in series]) for axis in "txy")
    return Points(t, x, y, np.concatenate(codes), names, first.notes)


def _account(pairs: list[Pair], time: str, labels: list[Column], others: list[str]) -> str:
    first = pairs[0]
    text = f"Read x and y from {str(first.x)!r} and {str(first.y)!r}"
    text += f" (in {first.unit})" if first.unit else ""
    if len(pairs) > 1:
        text += f" and {counted(len(pairs) - 1, 'more pair')} of columns, each as a track"
    text += f"; the times from {time}"
    text += f"; the tracks from {listed(labels)}." if labels else "."
    return text + (f" Passed over {listed(others, 4)}, which x= can choose." if others else "")
