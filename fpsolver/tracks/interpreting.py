"""What the columns of a table mean: a `Reading`, found from their names and the first rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array
from fpsolver.tracks.notes import Doubt, listed
from fpsolver.tracks.options import EVERY_KEYPOINT, Options
from fpsolver.tracks.roles import clocks, evidence, identities, positions, validity
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.pairs import Pair, pairs_in
from fpsolver.tracks.table import LENGTHS, Cells, Column, Table, choice_of, words_of

# The cells on which candidates are tested. A doubt that the few raise is put to the many.
_FEW_CELLS, _MANY_CELLS = 5 * 10**4, 10**7
_FEWEST_ROWS, _MOST_GUESSES = 500, 3


class Reading(NamedTuple):
    """The columns of each role. Beside several `pairs`, the rest are those of the first."""

    columns: list[Column]
    pairs: list[Pair]
    clock: clocks.Clock
    naming: identities.Naming
    keypoints: Column | None
    flags: list[Column]
    labels: dict[str, Column]
    passed_over: list[Column]
    notes: list[str]


def interpreted(table: Table, options: Options) -> Reading:
    columns, remarks = _in_plain_names(table.columns)
    for cells in (_FEW_CELLS, _MANY_CELLS):
        rows = max(cells // len(columns), _FEWEST_ROWS)
        try:
            reading = _reading(table, columns, rows, options)
        except ValueError as error:
            raise ValueError(". ".join([str(error), *remarks])) from None
        if rows >= table.rows or not any(isinstance(note, Doubt) for note in reading.notes):
            break
    return reading._replace(notes=remarks + reading.notes)


def _in_plain_names(columns: list[Column]) -> tuple[list[Column], list[str]]:
    """The columns as meant by the program that wrote them, and what its users should know."""
    for program in known.PROGRAMS:
        if all(any(each.is_a(sign) for each in columns) for sign in program.signs):
            plain = [
                next(
                    (
                        each._replace(words=words_of(name))
                        for names, name in program.means.items()
                        if each.is_a(names)
                    ),
                    each,
                )
                for each in columns
            ]
            return plain, [f"The table is laid out as by {program.name}. {program.remark}".strip()]
    return columns, []


def _reading(table: Table, columns: list[Column], rows: int, options: Options) -> Reading:
    """The position is chosen first, with tracks and times that rest on their names alone."""
    notes: list[str] = []
    keypoints = next((each for each in columns if each.is_a(known.KEYPOINTS)), None)
    naming = identities.naming(columns, options)
    cells = table.load(columns, [*filter(None, [*naming.usual, keypoints])], rows)
    cells = validity.of_one_keypoint(cells, keypoints, options, [])
    timings = clocks.timings(columns, cells, options)
    guesses = [naming.usual, *([each] for each in naming.columns[:_MOST_GUESSES])]
    times = [
        np.arange(len(cells), dtype=float),
        *(each.times.t for each in timings[:_MOST_GUESSES]),
    ]
    tracks = [_tracks(cells, guess) for guess in dict.fromkeys(map(tuple, guesses))]
    orders = [positions.Order(track, t) for track in tracks for t in times]
    try:
        pairs = positions.chosen_positions(columns, cells, orders, options, notes)
    except ValueError as error:
        hint = "" if timings or options.fps or table.fps else ". It needs fps= or t= too"
        hint = hint or ". It needs fps= too" * _counts_frames(timings, options)
        raise ValueError(f"{error}{hint}") from None
    _require_one_reading(pairs, naming, keypoints, columns, options, notes)

    # The first pair's own columns, as t1 is for x1, come before those that all pairs share.
    seen = list(dict.fromkeys([*pairs[0].own(columns), *columns]))
    shared = [each for each in seen if each.individual in ("", pairs[0].x.individual)]
    naming = identities.naming(seen if len(pairs) == 1 else shared, options)
    if keypoints and options.keypoint == EVERY_KEYPOINT:
        naming = naming._replace(usual=[*naming.usual, keypoints])
    position = positions.points_of(cells, pairs[0])
    walk = _smoothest(orders, position), position
    clock = clocks.chosen_clock(seen, cells, walk, options, table.fps, notes)
    taken = {each.place for each in (*naming.columns, *clock.columns)}
    taken |= {each.place for pair in pairs_in(columns) + pairs for each in (pair.x, pair.y)}
    if not naming.is_given:
        rest = [each for each in columns if each.place not in taken]
        naming = naming._replace(
            unknown=identities.unknown_identities(rest, cells, tracks[0], position)
        )

    used = {each.place for each in (*(pair.x for pair in pairs), *clock.columns)}
    rivals = [pair.x for pair in pairs_in(table.columns) if not pair.x.keypoint]
    rivals += [each for timing in timings for each in timing.clock.columns]
    passed_over = list({each.place: each for each in rivals if each.place not in used}.values())
    flags = [each for each in shared if each.keypoint in ("", pairs[0].x.keypoint)]
    flags = list({each.place: each for each in validity.flag_columns(flags)}.values())
    labels = identities.label_columns(shared)
    return Reading(columns, pairs, clock, naming, keypoints, flags, labels, passed_over, notes)


def _smoothest(orders: list[positions.Order], position: Array) -> Array:
    """The first guess of the tracks under which the steps are about as short as under any."""
    steps = [evidence.steps_along(each.track, np.isfinite(position), each.t) for each in orders]
    means = [abs(each.of(position)).mean() if each.size else np.inf for each in steps]
    return next(o.track for o, mean in zip(orders, means, strict=True) if mean <= 1.5 * min(means))


def _counts_frames(timings: list[clocks.Timing], options: Options) -> bool:
    return not options.fps and not any(each.clock.time for each in timings)


def _tracks(cells: Cells, columns: Sequence[Column]) -> Array:
    """Without the columns that would leave tracks too short to show anything."""
    columns = [each for each in columns if 2 * cells[each].nunique() <= cells[each].count()]
    parts = [identities.division_of(each, cells[each]) for each in columns]
    rows = np.ones(len(cells), bool)
    return identities.divided(parts, rows).codes.astype(np.int64)


def _require_one_reading(
    pairs: list[Pair],
    naming: identities.Naming,
    keypoints: Column | None,
    columns: list[Column],
    options: Options,
    notes: list[str],
) -> None:
    units = {LENGTHS.get(each.unit) for pair in pairs for each in (pair.x, pair.y)} - {None}
    if len(units) > 1 and not any(pair.individual == "m" for pair in pairs):
        raise ValueError(
            f"the positions must have one unit, but have {listed(sorted(map(str, units)))}"
        )
    animals = [each for each in naming.usual if not re.fullmatch(known.TRIALS, each.key)]
    animals = [each for each in animals if not each.individual]
    if len(pairs) > 1 and animals and options.track is None and options.keypoint is None:
        raise ValueError(
            f"the column {animals[0].name!r} names the tracks, so {listed(p.x for p in pairs)} "
            f"may be points on one animal: pass x= and y=, or keypoint={EVERY_KEYPOINT!r} if "
            "each is an animal"
        )
    is_open = options.keypoint not in (None, EVERY_KEYPOINT) and not keypoints
    if is_open and not any(pair.keypoint for pair in pairs):
        if len(pairs) > 1:
            raise ValueError(f"keypoint={options.keypoint!r} is unknown; {choice_of(columns)}")
        notes.append("There are no keypoints to choose from.")
