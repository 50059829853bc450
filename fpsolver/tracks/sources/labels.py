"""A table of labels, which a pattern such as trial*.csv finds beside the tracks."""

import csv
import io
from functools import partial
from pathlib import Path

from fpsolver.tracks.cleaning import label_text
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.identities import label_columns
from fpsolver.tracks.roles.pairs import pairs_in
from fpsolver.tracks.sources.decoding import WESTERN, survey
from fpsolver.tracks.table import column

Labels = dict[str, dict[str, str]]  # by the name of a track, and then by kind
_MOST_BYTES = 10**6


def label_sheet(path: Path) -> Labels:
    """Empty, unless the file has labels, one row for each track, and no positions."""
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        return {}
    text = path.read_text(survey(partial(open, path, "rb"))[0], WESTERN).strip()
    first = text.partition("\n")[0]
    try:
        rows = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=first.count))
        columns = [column(*each) for each in enumerate(next(rows, []))]
        track = next((each for each in columns if each.is_a(known.TRACKS)), None)
        if not track or not (kinds := label_columns(columns)) or pairs_in(columns):
            return {}
        cells = [[*map(label_text, row), *[""] * len(columns)] for row in rows if any(row)]
    except csv.Error:
        return {}
    sheet = {
        row[track.place]: {kind: row[each.place] for kind, each in kinds.items() if row[each.place]}
        for row in cells
    }
    return sheet if len(sheet) == len(cells) else {}
