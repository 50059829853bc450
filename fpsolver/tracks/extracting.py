"""From a table, long or wide, to its points."""

import re
from typing import NamedTuple

import numpy as np
from pandas import DataFrame

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cleaning import Points, cleaned, counted, listed, numbered, require_room
from fpsolver.tracks.columns.labels import label_columns, labelled, names_an_animal
from fpsolver.tracks.columns.names import LENGTHS, Column, Table
from fpsolver.tracks.columns.numbers import flags, numbers, unreadable_cell
from fpsolver.tracks.columns.positions import EVERY_KEYPOINT, Pair, chosen_keypoint, chosen_pairs
from fpsolver.tracks.columns.times import chosen_clock, seconds
from fpsolver.tracks.options import Options

MIN_CONFIDENCE = 0.5  # below this a tracker holds a point more likely wrong than right
_KEYPOINTS = "(keypoint|bodypart|node|landmark)s?(name)?"
# The value of each flag at which a row is left out.
_FLAGS = {"(is)?(missing|lost|invalid)|(.*marked|is)?outlier": 1, "(is)?(visible|valid)": 0}
_SUMMARY = re.compile(r"(?i)\W*((grand )?totals?|sum|summe|mean|average|median)\W*")
_LAST_ROWS = 6  # that may sum up the table


class Extract(NamedTuple):
    points: Points
    unit: str
    on_globe: bool


def extracted(table: Table, options: Options) -> Extract:
    """The clean points of a table, in its own unit of length."""
    columns = table.columns
    pairs, others = chosen_pairs(columns, options)
    require_room(table.rows * len(pairs))
    clocks = [chosen_clock(columns, pair, options) for pair in pairs]
    scores = [_confidence(columns, pair, options) for pair in pairs]
    labels = label_columns(columns, options)
    _require_one_reading(pairs, labels, options)
    parts = [each for each in columns if re.fullmatch(_KEYPOINTS, each.key)][:1]
    marks = {
        each: value
        for each in columns
        for names, value in _FLAGS.items()
        if re.fullmatch(names, each.key)
    }
    values = [*scores, *(each for both in (*clocks, *(p[:2] for p in pairs)) for each in both)]
    data = table.load(
        {each.place for each in values if each},
        {each.place for each in (*labels, *parts, *marks)},
        not any(clocks[0]),
    )
    notes = list(table.notes)
    data = _of_one_keypoint(_without_summary(data, notes), parts, options, notes)
    if options.keypoint is not None and not parts and not any(pair.keypoint for pair in pairs):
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

    kept = _unflagged(data, marks, anywhere, notes)
    rows = _confident(data, scores, [kept & each for each in placed], table, options, notes)
    blank = ~anywhere & (data.isna() | data.isin([""])).all(axis=1).to_numpy()
    rows = [row | ~(each | blank) for row, each in zip(rows, placed, strict=True)]
    shifted = [np.where(track < 0, -1, track + i * len(names)) for i in range(len(pairs))]
    t, x, y, track = (
        np.concatenate([values[row] for values, row in zip(each, rows, strict=True)])
        for each in ([times[clock][0] for clock in clocks], *zip(*xy, strict=True), shifted)
    )
    if len(pairs) > 1:
        names = ["/".join(filter(None, (name, p.individual))) for p in pairs for name in names]
        order, names = numbered(np.array(names, object))
        track = np.append(order, -1)[track]
    elif names == [""]:
        names = [pairs[0].individual]
    points = cleaned(Points(t, x, y, track, names, notes))
    return Extract(points, pairs[0].unit, pairs[0].system == "globe")


def _confidence(columns: list[Column], pair: Pair, options: Options) -> Column | None:
    """A bare "score" could be a score of anything, so it counts only on request."""
    names = "likelihood|confidence|conf"
    if pair.words or pair.x.keypoint or options.min_confidence is not None:
        names += "|score|prob|probability"
    for each in columns:
        rest = tuple(word for word in each.words if not re.fullmatch(names, word))
        beside = (each.individual, each.keypoint) == (pair.x.individual, pair.x.keypoint)
        if beside and rest == pair.words != each.words:
            return each
    return None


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


def _without_summary(data: DataFrame, notes: list[str]) -> DataFrame:
    last = data.tail(1000).replace("", None).dropna(how="all").tail(_LAST_ROWS)
    rows = [
        row for row, *cells in last.itertuples() if any(_SUMMARY.fullmatch(str(c)) for c in cells)
    ]
    if not rows or len(rows) == _LAST_ROWS:
        return data
    notes.append(f"Skipped {counted(len(rows), 'row')} of totals at the end.")
    return data.drop(index=rows)


def _of_one_keypoint(
    data: DataFrame, parts: list[Column], options: Options, notes: list[str]
) -> DataFrame:
    if not parts or options.keypoint == EVERY_KEYPOINT:
        return data
    codes, names = numbered(data[parts[0].place])
    if not names:
        return data
    keypoint = chosen_keypoint(names, options.keypoint)
    notes.append(f"Used the keypoint {keypoint!r}.")
    return data[codes == names.index(keypoint)]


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


def _unflagged(data: DataFrame, marks: dict[Column, int], placed: Array, notes: list[str]) -> Array:
    kept = placed
    for column, value in marks.items():
        if (flagged := kept & (flags(data[column.place]) == value)).any():
            notes.append(f"Dropped {counted(flagged.sum(), 'row')} flagged by {column.name!r}.")
            kept = kept & ~flagged
    return kept


def _confident(
    data: DataFrame,
    scores: list[Column | None],
    rows: list[Array],
    table: Table,
    options: Options,
    notes: list[str],
) -> list[Array]:
    least = MIN_CONFIDENCE if options.min_confidence is None else options.min_confidence
    if not any(scores) and options.min_confidence:
        notes.append("No column gives a confidence, so min_confidence dropped nothing.")
    confident, best = list(rows), 0.0
    for index, score in enumerate(scores):
        if score and least:
            values = numbers(data[score.place].rename(str(score)), table.decimal)[0]
            confident[index] = rows[index] & ~(values < least)
            best = np.fmax.reduce(values[rows[index]], initial=best)
    if dropped := int(np.sum(rows) - np.sum(confident)):
        if not np.any(confident):
            raise ValueError(
                f"no point has a confidence of {least:g}, and the best has {best:.2g}, so the "
                "animal seems absent: pass a lower min_confidence= to read it all the same"
            )
        notes.append(f"Dropped {counted(dropped, 'point')} with a confidence below {least:g}.")
    return confident


def _account(pairs: list[Pair], time: str, labels: list[Column], others: list[str]) -> str:
    first = pairs[0]
    text = f"Read x and y from {str(first.x)!r} and {str(first.y)!r}"
    text += f" (in {first.unit})" if first.unit else ""
    if len(pairs) > 1:
        text += f" and {counted(len(pairs) - 1, 'more pair')} of columns, each as a track"
    text += f"; the times from {time}"
    text += f"; the tracks from {listed(labels)}." if labels else "."
    return text + (f" Passed over {listed(others, 4)}, which x= can choose." if others else "")
