"""A table of labels, which a pattern such as trial*.csv finds beside the tracks."""

import csv
import re
from functools import partial
from pathlib import Path

from fpsolver.tracks.cleaning import label_text
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.identities import label_columns
from fpsolver.tracks.roles.pairs import pairs_in
from fpsolver.tracks.sources.decoding import WESTERN, survey
from fpsolver.tracks.table import Column, column

Labels = dict[str, dict[str, str]]  # by the name of a track, and then by kind
_MOST_BYTES, _FIRST_LINES = 10**5, 20


def label_sheet(path: Path) -> Labels:
    """Empty, unless the file has labels, one row for each track, and no positions."""
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        return {}
    text = path.read_text(survey(partial(open, path, "rb"))[0], WESTERN).strip()
    lines = text.splitlines(keepends=True)
    starts = (i for i, line in enumerate(lines[:_FIRST_LINES]) if _track_column(_columns(line)))
    if (start := next(starts, None)) is None or pairs_in(columns := _columns(lines[start])):
        return {}
    track, kinds = _track_column(columns)[0], label_columns(columns)
    rows = csv.reader(lines[start + 1 :], delimiter=_separator(lines[start]), skipinitialspace=True)
    cells = [[*map(label_text, row), *[""] * len(columns)] for row in rows if any(row[1:])]
    sheet = {
        row[track.place]: {kind: row[each.place] for kind, each in kinds.items() if row[each.place]}
        for row in cells
    }
    return sheet if len(sheet) == len(cells) else {}


def _separator(line: str) -> str:
    return max(",;\t", key=line.count)


def _columns(line: str) -> list[Column]:
    return [column(*each) for each in enumerate(re.split(_separator(line), line.replace('"', "")))]


def _track_column(columns: list[Column]) -> list[Column]:
    return [each for each in columns if each.is_a(known.TRACKS)] if label_columns(columns) else []
