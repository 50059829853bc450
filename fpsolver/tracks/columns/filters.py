"""Rows and points to leave out: totals, other keypoints, flagged rows and unsure points."""

import re

import numpy as np
from pandas import DataFrame

from fpsolver.arrays import Array
from fpsolver.tracks.cleaning import counted, numbered
from fpsolver.tracks.columns.names import Column, Table
from fpsolver.tracks.columns.numbers import flags, numbers
from fpsolver.tracks.columns.positions import EVERY_KEYPOINT, Pair, chosen_keypoint
from fpsolver.tracks.options import Options

MIN_CONFIDENCE = 0.5  # below this a tracker holds a point more likely wrong than right
_KEYPOINTS = "(keypoint|bodypart|node|landmark)s?(name)?"
# The value of each flag at which a row is left out.
_FLAGS = {"(is)?(missing|lost|invalid)|(.*marked|is)?outlier": 1, "(is)?(visible|valid)": 0}
_SUMMARY = re.compile(r"(?i)\W*((grand )?totals?|sum|summe|mean|average|median)\W*")
_LAST_ROWS = 6  # that may sum up the table


def keypoint_columns(columns: list[Column]) -> list[Column]:
    return [each for each in columns if re.fullmatch(_KEYPOINTS, each.key)][:1]


def flag_columns(columns: list[Column]) -> dict[Column, int]:
    return {
        each: value
        for each in columns
        for names, value in _FLAGS.items()
        if re.fullmatch(names, each.key)
    }


def confidence_column(columns: list[Column], pair: Pair, options: Options) -> Column | None:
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


def without_summary(data: DataFrame, notes: list[str]) -> DataFrame:
    last = data.tail(1000).replace("", None).dropna(how="all").tail(_LAST_ROWS)
    found = [
        (row, cell)
        for row, *cells in last.itertuples()
        for cell in cells
        if _SUMMARY.fullmatch(str(cell))
    ]
    rows = {row for row, _ in found}
    if not rows or len({cell for _, cell in found}) < len(rows):  # a track may have such a name
        return data
    notes.append(f"Skipped {counted(len(rows), 'row')} of totals at the end.")
    return data.drop(index=list(rows))


def of_one_keypoint(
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


def unflagged(data: DataFrame, marks: dict[Column, int], placed: Array, notes: list[str]) -> Array:
    kept = placed
    for column, value in marks.items():
        if (flagged := kept & (flags(data[column.place]) == value)).any():
            notes.append(f"Dropped {counted(flagged.sum(), 'row')} flagged by {column.name!r}.")
            kept = kept & ~flagged
    return kept


def confident_rows(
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
