"""Rows and points to leave out: totals, other keypoints, flagged rows and unsure points."""

import re
from collections.abc import Sequence

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import cells_like
from fpsolver.tracks.cleaning import numbered
from fpsolver.tracks.notes import counted
from fpsolver.tracks.options import EVERY_KEYPOINT, Options
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.pairs import Pair
from fpsolver.tracks.roles.positions import chosen_keypoint
from fpsolver.tracks.table import Cells, Column

MIN_CONFIDENCE = 0.5  # below this a tracker holds a point more likely wrong than right
_SUMMARY = re.compile(r"(?i)\W*((grand )?totals?|sum|summe|mean|average|median)\W*")
_LAST_ROWS = 6  # that may sum up the table


def flag_columns(columns: Sequence[Column], pair: Pair, options: Options) -> list[Column]:
    own = (each for each in columns if each.keypoint in ("", pair.x.keypoint))
    flags = (each for each in own if each.is_a(*known.FLAGS, known.OVERRIDES))
    kept = (each for each in flags if not (options.keep_filled and each.is_a(known.FILLED)))
    return list({each.place: each for each in kept}.values())


def confidence_column(columns: Sequence[Column], pair: Pair, options: Options) -> Column | None:
    """A bare "score" could be a score of anything, so it counts only on request."""
    names = known.CONFIDENCES
    if pair.words or pair.x.keypoint or options.min_confidence is not None:
        names += f"|{known.SCORES}"
    for each in columns:
        rest = tuple(word for word in each.words if not re.fullmatch(names, word))
        beside = (each.individual, each.keypoint) == (pair.x.individual, pair.x.keypoint)
        if beside and rest == pair.words != each.words:
            return each
    return None


def without_summary(cells: Cells, notes: list[str]) -> Cells:
    last = cells.frame.tail(1000).replace("", None).dropna(how="all").tail(_LAST_ROWS)
    found = [
        (row, cell)
        for row, *values in last.itertuples()
        for cell in values
        if _SUMMARY.fullmatch(str(cell))
    ]
    rows = {row for row, _ in found}
    if not rows or len({cell for _, cell in found}) < len(rows):  # a track may have such a name
        return cells
    notes.append(f"Skipped {counted(len(rows), 'row')} of totals at the end.")
    return cells.take(~cells.frame.index.isin(rows))


def of_one_keypoint(cells: Cells, part: Column | None, options: Options, notes: list[str]) -> Cells:
    """The rows of one body part, where a column names the part."""
    if not part or options.keypoint == EVERY_KEYPOINT:
        return cells
    codes, names = numbered(cells[part])
    if not names:
        return cells
    keypoint = chosen_keypoint(names, options.keypoint)
    notes.append(f"Used the keypoint {keypoint!r}.")
    return cells.take(codes == names.index(keypoint))


def flagged(cells: Cells, flags: Sequence[Column]) -> list[Array]:
    """For each flag, the rows that it rules out and that nobody has put back by hand."""
    spared = np.zeros(len(cells), bool)
    for each in flags:
        if each.is_a(known.OVERRIDES):
            spared |= cells_like(cells[each], known.TRUE)
    words = ("|".join(bad for names, bad in known.FLAGS.items() if f.is_a(names)) for f in flags)
    return [
        cells_like(cells[f], bad or "(?!)") & ~spared for f, bad in zip(flags, words, strict=True)
    ]


def unflagged(flagged: dict[Column, Array], kept: Array, notes: list[str]) -> Array:
    for flag, rows in flagged.items():
        if count := int(np.sum(kept & rows)):
            notes.append(f"Dropped {counted(count, 'row')} flagged by {flag.name!r}.")
            kept = kept & ~rows
    return kept


def confident(scores: Floats | None, kept: Array, options: Options, notes: list[str]) -> Array:
    """Of the `kept` points, those whose score is high enough."""
    least = MIN_CONFIDENCE if options.min_confidence is None else options.min_confidence
    if scores is None and options.min_confidence:
        notes.append("No column gives a confidence, so min_confidence dropped nothing.")
    if scores is None or not least or not (unsure := kept & (scores < least)).any():
        return kept
    if unsure.sum() == kept.sum():
        raise ValueError(
            f"no point has a confidence of {least:g}, and the best has {scores[kept].max():.2g}, "
            "so the animal seems absent: pass a lower min_confidence= to read it all the same"
        )
    notes.append(f"Dropped {counted(unsure.sum(), 'point')} with a confidence below {least:g}.")
    return kept & ~unsure
