"""Which columns tell the tracks apart, and the track of each row."""

import re
from collections.abc import Sequence

import numpy as np
import pandas
from pandas import DataFrame, Series

from fpsolver.arrays import Array
from fpsolver.tracks.cleaning import numbered
from fpsolver.tracks.columns.names import Column, named
from fpsolver.tracks.columns.numbers import MISSING
from fpsolver.tracks.options import Options

_ID = "s?(id|idx|index|n|no|nr|num|number|name|label|(local)?identifier)?"
# Names without their punctuation. Each kind may divide the tracks of the kinds before it.
_TRACKS = f"(track|tracklet|trajectory|traj|path){_ID}|tid"
_ANIMALS = (
    "(individual|indiv|animal|particle|subject|specimen|agent|robot|object|obj|cell|walker|searcher"
    f"|fly|ant|bee|beetle|termite|larva|insect|worm|fish|mouse|rat|bird){_ID}|identity"
)
_TRIALS = f"(trial|session|run|replicate|experiment|video|file|arena|well|burst){_ID}"
# These name an animal in one table and a row in the next, so they are the last resort.
_VAGUE = f"ind(id)?|id|name|label|(tag|collar|device){_ID}"
_GUARD = re.compile("^'(?=[-+=@])")  # keeps a spreadsheet from running a name as a formula


def label_columns(columns: Sequence[Column], options: Options) -> list[Column]:
    if options.track is not None:
        given = options.track if isinstance(options.track, list | tuple) else [options.track]
        return [named(columns, "track", name)[0] for name in given]
    tracks, animals, trials, vague = (
        [each for each in columns if re.fullmatch(names, each.key) and not each.unit]
        for names in (_TRACKS, _ANIMALS, _TRIALS, _VAGUE)
    )
    return (tracks + animals or vague) + trials


def names_an_animal(column: Column) -> bool:
    return not re.fullmatch(_TRIALS, column.key)


def labelled(
    data: DataFrame, columns: Sequence[Column], placed: Array, certain: bool
) -> tuple[Array, list[str], list[Column]]:
    """Each row's place among the names, the names, and the columns that made a difference."""
    track, names = np.zeros(len(data), np.int32), [""]
    used: list[Column] = []
    for column in columns:
        codes, found = _numbered(data[column.place])
        present = _tracks(codes, placed)
        counts_rows = re.fullmatch(_VAGUE, column.key) and 1 < present == placed.sum()
        is_behaviour = column.key == "label" and not re.search(r"\d", "".join(found))
        if not present or ((counts_rows or is_behaviour) and not certain):
            continue
        if used:
            both = np.where((track < 0) | (codes < 0), np.nan, track * float(len(found)) + codes)
            codes, pairs = pandas.factorize(both, sort=True)
            if not certain and _tracks(codes, placed) <= _tracks(track, placed):
                continue
            found = [f"{names[int(i // len(found))]}/{found[int(i % len(found))]}" for i in pairs]
        track, names, used = codes, found, [*used, column]
    return track, names, used


def _tracks(codes: Array, placed: Array) -> int:
    return np.unique(codes[placed & (codes >= 0)]).size


def _numbered(cells: Series) -> tuple[Array, list[str]]:
    """Among numbers NA marks a missing label, but among names it may be somebody's initials."""
    codes, names = numbered(cells)
    if any(_GUARD.match(name) for name in names):
        places, names = numbered(np.array([_GUARD.sub("", name) for name in names], object))
        codes = np.append(places, -1)[codes]
    kept = np.array([name not in MISSING for name in names], bool)
    if kept.all() or not all(name.isdigit() or name in MISSING for name in names):
        return codes, names
    places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
    return places[codes], [name for name in names if name not in MISSING]
