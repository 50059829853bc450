"""Which columns tell the tracks apart, the track of each row, and the labels of each track."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas
from pandas import Series

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import MISSING
from fpsolver.tracks.cleaning import numbered
from fpsolver.tracks.notes import listed
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import evidence
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.choosing import Candidate, choose
from fpsolver.tracks.table import Cells, Column, named

_GUARD = re.compile("^'(?=[-+=@])")  # keeps a spreadsheet from running a name as a formula
_UNKNOWN = 9  # the rank of a column that is only ever suggested
_JUMP = 5  # times the longest tenth of the steps
_MIXED = 0.05  # the share of broken steps from which tracks hold several animals


class Division(NamedTuple):
    """Row i belongs to `names[codes[i]]`, or to none if that is -1, by these `columns`."""

    codes: Array
    names: list[str]
    columns: tuple[Column, ...] = ()

    def count(self, rows: Array) -> int:
        return int(np.count_nonzero(np.bincount(self.codes[rows & (self.codes >= 0)])))

    def within(self, other: Division, rows: Array) -> Array:
        """For each part, the code of `other` if it is the same on all these rows, or else -1."""
        track, codes = self.codes, other.codes
        if not (valid := rows & (track >= 0) & (codes >= 0)).all():
            track, codes = track[valid], codes[valid]
        found = np.full(len(self.names), -1, codes.dtype)
        found[track] = codes
        found[track[found[track] != codes]] = -1
        return found

    def by(self, other: Division) -> Division:
        """Each part divided further."""
        if not self.columns:
            return other
        width, lost = len(other.names), (self.codes < 0) | (other.codes < 0)
        both = np.where(lost, np.nan, self.codes * float(width) + other.codes)
        codes, pairs = pandas.factorize(both, sort=True)
        names = [f"{self.names[int(i // width)]}/{other.names[int(i % width)]}" for i in pairs]
        return Division(codes.astype(np.int32), names, self.columns + other.columns)


class Naming(NamedTuple):
    """The columns that may tell tracks apart, by how far their names are trusted."""

    usual: list[Column]
    corrected: Sequence[Column] = ()
    surroundings: Sequence[Column] = ()
    unknown: Sequence[Column] = ()
    is_given: bool = False

    @property
    def columns(self) -> list[Column]:
        return [*self.usual, *self.corrected, *self.surroundings, *self.unknown]


@dataclass(kw_only=True)
class Identity(Candidate):
    """A division, with the number of its steps that an animal could make, and could not."""

    division: Division
    links: int = 0
    breaks: int = 0


def naming(columns: Sequence[Column], options: Options) -> Naming:
    if options.track is not None:
        given = options.track if isinstance(options.track, list | tuple) else [options.track]
        return Naming([named(columns, "track", name)[0] for name in given], is_given=True)
    columns = list({each.place: each for each in reversed(columns) if not each.unit}.values())
    columns.sort(key=lambda each: each.place)
    tracks, animals, trials, vague = (
        [each for each in columns if each.is_a(names)]
        for names in (known.TRACKS, known.ANIMALS, known.TRIALS, known.VAGUE)
    )
    usual = (tracks + animals or vague) + trials
    around = [each for each in columns if each.is_a(known.SURROUNDINGS, *known.LABELS.values())]
    corrected = [
        each
        for each in columns
        if (plain := re.sub(known.CORRECTED, "", each.key)) != each.key
        and each._replace(words=(plain,)).is_a(known.TRACKS, known.ANIMALS, known.VAGUE)
    ]
    return Naming(usual, corrected, [each for each in around + vague if each not in usual])


def division_of(column: Column, cells: Series) -> Division:
    """Among numbers NA marks a missing label, but among names it may be somebody's initials."""
    codes, names = numbered(cells)
    if any(_GUARD.match(name) for name in names):
        places, names = numbered(np.array([_GUARD.sub("", name) for name in names], object))
        codes = np.append(places, -1)[codes]
    kept = np.array([name not in MISSING for name in names], bool)
    if not kept.all() and all(name.isdigit() or name in MISSING for name in names):
        codes = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)[codes]
        names = [name for name in names if name not in MISSING]
    return Division(codes, names, (column,))


def divided(parts: Sequence[Division], placed: Array, is_given: bool = False) -> Division:
    """By each part in turn, leaving out those that make no difference or name no track."""
    whole = Division(np.zeros(placed.size, np.int32), [""])
    for part in parts:
        if whole.columns and not is_given and (whole.within(part, placed) >= 0).all():
            continue
        column, present = part.columns[0], part.count(placed)
        counts_rows = column.is_a(known.VAGUE) and 1 < present == placed.sum()
        is_behaviour = column.key == "label" and not re.search(r"\d", "".join(part.names))
        if present and (is_given or not (counts_rows or is_behaviour)):
            finer = whole.by(part)
            if is_given or not whole.columns or finer.count(placed) > whole.count(placed):
                whole = finer
    return whole


def unknown_identities(
    columns: Sequence[Column], cells: Cells, track: Array, position: Array
) -> list[Column]:
    """Columns of any name that hold a few labels, and change where the position jumps."""
    found, valid = [], np.isfinite(position)
    steps = evidence.steps_along(track, valid)
    for column in columns if steps.size >= evidence.FEWEST_STEPS else ():
        codes, values = pandas.factorize(cells[column])
        if 1 < len(values) <= steps.size / 4:
            within = evidence.steps_along(track * (len(values) + 1) + codes + 1, valid)
            across = evidence.usual(steps.of(position)[steps.of(codes) != 0])
            if across > _JUMP * evidence.usual(within.of(position)) > 0:
                found.append(column)
    return found


def chosen_division(
    naming: Naming,
    whole: Callable[[list[Column]], Division],
    walk: tuple[Floats, Floats, Floats],
    notes: list[str],
) -> Division:
    """One animal is in one place at a time, and does not jump. `walk` is t, x and y."""
    usual = whole(naming.usual)
    trials = [each for each in naming.usual if each.is_a(known.TRIALS)]
    singles = [each for each in naming.usual if each not in trials and not naming.is_given]
    is_cut = len(set(singles) & set(usual.columns)) > 1 or 2 * len(usual.names) > usual.codes.size
    ways = [
        *((0, [each, *trials]) for each in naming.corrected),
        *((2, [each, *trials]) for each in singles if is_cut),
        *((3, [*naming.usual, each]) for each in naming.surroundings),
        *((4, [each, *trials]) for each in naming.surroundings if each.is_a(known.VAGUE)),
        *([(5, [*naming.usual, *naming.surroundings])] if len(naming.surroundings) > 1 else []),
        *((_UNKNOWN, [*naming.usual, each]) for each in naming.unknown),
    ]
    found = {usual.columns: (1, usual)}
    for rank, columns in ways:
        if (division := whole(columns)).columns:
            found.setdefault(division.columns, (rank, division))
    if len(found) == 1:
        return usual
    candidates = [
        Identity(
            name=listed(names := [each for each in used if each.name]) or "no column",
            pick=f"track={names[0].name if len(names) == 1 else [each.name for each in names]!r}",
            rank=(rank,),
            division=division,
        )
        for used, (rank, division) in found.items()
    ]
    _test(candidates, *walk)
    if candidates[0].fault and not usual.columns:  # no column is no rival
        del candidates[0]
    return choose("the tracks", candidates, notes, _is_rival).division


def _is_rival(best: Identity, other: Identity) -> bool:
    """It has far fewer jumps, or it runs on where two columns that cross cut the tracks."""
    is_cut = set(other.division.columns) < set(best.division.columns) and other.links > best.links
    return 2 * other.breaks < best.breaks or (is_cut and other.breaks <= best.breaks)


def _test(candidates: list[Identity], t: Floats, x: Floats, y: Floats) -> None:
    moves = [_moves(each.division, t, x, y) for each in candidates]
    most = max(lengths.size for lengths, _ in moves)
    long = (lengths[lengths > 0] for lengths, _ in moves if 4 * lengths.size >= most)
    fast = min((np.quantile(each, 0.9, method="lower") for each in long if each.size), default=0)
    for each, (lengths, is_gap) in zip(candidates, moves, strict=True):
        is_break = (lengths > _JUMP * fast) | np.isinf(lengths)
        each.breaks, each.links = int(is_break.sum()), int(np.sum(~is_break & ~is_gap))
        if not lengths.size and most >= evidence.FEWEST_STEPS:
            each.fault = "gives each point a track of its own"
    trusted = [each for each in candidates if each.rank < (_UNKNOWN,)]
    if (links := max(each.links for each in trusted)) < evidence.FEWEST_STEPS:
        return
    breaks = min(each.breaks for each in trusted if each.links >= links / 2)
    for each in candidates:
        if each.breaks > max(_MIXED * most, 10 * breaks, 2):
            each.fault = "puts one animal in two places"
        elif not each.fault and each.links < links / 10:
            each.fault = "leaves most points without a next one"


def _moves(division: Division, t: Floats, x: Floats, y: Floats) -> tuple[Floats, Array]:
    """How far each step goes in a frame, which is infinite if in no time, and which span gaps."""
    steps = evidence.steps_along(division.codes, np.isfinite(x) & np.isfinite(y), t)
    lengths, durations = np.hypot(steps.of(x), steps.of(y)), steps.of(t)
    frames = np.maximum(durations / (evidence.usual(durations) or 1), 1)
    return np.where((durations == 0) & (lengths > 0), np.inf, lengths / frames), frames > 1.5


def label_columns(columns: Sequence[Column]) -> dict[str, Column]:
    """By the name of the label. A second column of one kind keeps its own name."""
    found: dict[str, Column] = {}
    for kind, names in known.LABELS.items():
        fitting = [each for each in columns if each.is_a(names) and not each.unit]
        for each in sorted(fitting, key=lambda each: not each.key.startswith(kind)):
            if each.place not in {other.place for other in found.values()}:
                found.setdefault("_".join(each.words) if kind in found else kind, each)
    return found


def labels_of(tracks: Division, kinds: dict[str, Division], rows: Array) -> list[dict[str, str]]:
    """For each track, the labels that stay the same all along it."""
    labels: list[dict[str, str]] = [{} for _ in tracks.names]
    for kind, part in kinds.items():
        label = tracks.within(part, rows)
        for index in np.flatnonzero(label >= 0):
            labels[index][kind] = part.names[label[index]]
    return labels
