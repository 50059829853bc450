"""What the columns of a table mean: a `Reading`, found from their names and the first rows."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array
from fpsolver.tracks.cells.clock import Clock
from fpsolver.tracks.cells.coordinates import points_of
from fpsolver.tracks.notes import listed
from fpsolver.tracks.options import EVERY_KEYPOINT, Options
from fpsolver.tracks.roles import clocks, evidence, identities, positions, validity
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.choosing import Overruled
from fpsolver.tracks.roles.pairs import Pair, pairs_in
from fpsolver.tracks.table import LENGTHS, Cells, Column, Table, choice_of, column

# The cells on which candidates are tested. Where the few overrule a name, the many are asked.
_FEW_CELLS, _MANY_CELLS = 5 * 10**4, 2 * 10**6
_FEWEST_ROWS, _GUESSES = 500, 4


class Reading(NamedTuple):
    """The columns of each role. Beside several `pairs`, the rest are those of the first."""

    columns: list[Column]
    pairs: list[Pair]
    clock: Clock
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
        if rows >= table.rows or not any(isinstance(note, Overruled) for note in reading.notes):
            break
    return reading._replace(notes=remarks + reading.notes)


def _in_plain_names(columns: list[Column]) -> tuple[list[Column], list[str]]:
    """The columns as meant by the program that wrote them, and what its users should know."""
    for program in known.PROGRAMS:
        if all(any(each.is_a(sign) for each in columns) for sign in program.signs):
            note = f"The table is laid out as by {program.name}. {program.remark}".strip()
            return [_as_meant(each, program) for each in columns], [type(program.remark)(note)]
    return columns, []


def _as_meant(each: Column, program: known.Program) -> Column:
    for names, meaning in program.means.items():
        if each.is_a(names):
            plain = column(each.place, meaning)
            return each._replace(words=plain.words, unit=plain.unit or each.unit)
    return each


def _reading(table: Table, columns: list[Column], rows: int, options: Options) -> Reading:
    """The position is chosen first, and then tests the clocks and the identities."""
    notes: list[str] = []
    keypoints = next((each for each in columns if each.is_a(known.KEYPOINTS)), None)
    naming = identities.naming(columns, options)
    usual = [*filter(None, [*naming.usual, keypoints])]
    cells = table.load(columns, usual, rows)
    with suppress(ValueError):  # the keypoint may come in later rows
        cells = validity.of_one_keypoint(cells, keypoints, options, [])
    timings = clocks.timings(columns, cells, options)
    orders = _orders(cells, [usual, *([each] for each in naming.columns)], timings)
    try:
        pairs = positions.chosen_positions(columns, cells, orders, options, notes)
    except ValueError as error:
        is_timed = options.fps or table.fps or any(each.clock.time for each in timings)
        raise ValueError(f"{error}" + ". It needs fps= or t= too" * (not is_timed)) from None
    _require_one_reading(pairs, naming, keypoints, columns, options, notes)

    # The first pair's own columns, as t1 is for x1, come before those that all pairs share.
    first, position = pairs[0], points_of(cells, pairs[0])
    seen = list(dict.fromkeys([*first.own(columns), *columns]))
    walk = clocks.Walk(_smoothest(orders, position), position)
    clock = clocks.chosen_clock(seen, cells, walk, options, table.fps, notes)
    own = [each for each in seen if each.individual in ("", first.x.individual)]
    naming = identities.naming(seen if len(pairs) == 1 else own, options)
    if keypoints and options.keypoint == EVERY_KEYPOINT:
        naming = naming._replace(usual=[*naming.usual, keypoints])
    axes = [each for pair in pairs_in(columns) + pairs for each in (pair.x, pair.y)]
    if not naming.is_given:
        rest = _without(columns, [*naming.columns, *clock.columns, *axes])
        unknown = identities.unknown_identities(rest, cells, orders[0].track, position)
        naming = naming._replace(unknown=unknown)

    rivals = [pair.x for pair in pairs_in(table.columns) if not pair.x.keypoint]
    rivals += [each for timing in timings for each in timing.clock.columns]
    return Reading(
        columns=columns,
        pairs=pairs,
        clock=clock,
        naming=naming,
        keypoints=keypoints,
        flags=validity.flag_columns(own, first, options),
        labels=identities.label_columns(own),
        passed_over=_without(rivals, [*(pair.x for pair in pairs), *clock.columns]),
        notes=notes,
    )


def _without(columns: list[Column], taken: list[Column]) -> list[Column]:
    places = {each.place for each in taken}
    return [each for each in columns if each.place not in places]


def _orders(
    cells: Cells, guesses: list[list[Column]], timings: list[clocks.Timing]
) -> list[positions.Order]:
    """The likeliest ways to put the rows in order, by names alone."""
    tracks = [_tracks(cells, each) for each in dict.fromkeys(map(tuple, guesses[:_GUESSES]))]
    times = [np.arange(len(cells), dtype=float), *(each.times.t for each in timings if each.times)]
    return [positions.Order(track, t) for track in tracks for t in times[:_GUESSES]]


def _smoothest(orders: list[positions.Order], position: Array) -> Array:
    """The first guess of the tracks under which the steps are about as short as under any."""
    steps = [evidence.steps_along(each.track, np.isfinite(position), each.t) for each in orders]
    means = [abs(each.of(position)).mean() if each.size else np.inf for each in steps]
    return next(o.track for o, mean in zip(orders, means, strict=True) if mean <= 1.5 * min(means))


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
