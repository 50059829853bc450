"""Finding the header among the first rows of a table."""

import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.pairs import pairs_in
from fpsolver.tracks.table import UNITS, Column, column, matching, without_unit

Row = list[str]
_VALUE = re.compile(r"(?i)\s*([-+\u2212(]?[.,]?\d[\d\s.,:/'+\-)eTZ]*(am|pm)?|nan?)\s*")
_QUANTITY = re.compile(f"(?i)position|{known.QUANTITIES}")


class Header(NamedTuple):
    """The names are in the row `start`, and data begin at `end`. `support` counts their rows."""

    columns: list[Column]
    start: int
    end: int
    support: int


def find_header(rows: list[Row], options: Options) -> Header | None:
    """The row that names x and y, and that the most data follow."""
    values = [_values(row) for row in rows]
    naming = [
        index
        for index, row in enumerate(rows)
        if 2 * values[index] < _filled(row) > 1 and _names_positions(row, options)
    ]
    headers, index = [], 0
    while index < len(naming):
        first = naming[index]
        end = next((i for i in range(first, len(rows)) if values[i] and i not in naming), len(rows))
        block = [i for i in naming if first <= i < end]
        best = max(block, key=lambda i: (not rows[i][0].startswith("#"), _filled(rows[i])))
        index += len(block)
        while index < len(naming) and rows[naming[index]] in [rows[i] for i in block]:
            index += 1
        stop = naming[index] if index < len(naming) else len(rows)
        columns = columns_of(rows[best], rows[:best], rows[best + 1 : end])
        headers.append(Header(columns, best, end, sum(map(bool, values[end:stop]))))
    return max(headers, key=lambda header: header.support, default=None)


def any_header(rows: list[Row]) -> Header | None:
    """The text above the numbers, whatever it says. Without any, the columns are numbered."""
    data = [index for index, row in enumerate(rows) if _values(row) > 1]
    if not data:
        return None
    width = Counter(len(rows[index]) for index in data).most_common(1)[0][0]
    data = [index for index in data if len(rows[index]) == width]
    above = [row for row in rows[: data[0]] if not _values(row) and 2 * _filled(row) > width]
    names = above[-1] if above else [str(place) for place in range(width)]
    return Header(columns_of(names, [], []), data[0] - bool(above), data[0], len(data))


def facts_in(rows: list[Row], separator: str) -> dict[str, str]:
    """The names and values in a block above the table: side by side, or a row above a row."""
    facts: dict[str, str] = {}
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        if sum(column(0, cell).is_a(*known.LABELS.values()) for cell in row[:2]) > 1:
            facts.update(zip(row, below, strict=False))
            continue
        cells = [" ".join(row)] if separator == " " else row
        stated = [found for cell in cells if (found := re.fullmatch(r"(\D+?)[:=](.*\w.*)", cell))]
        facts.update(zip(cells[::2], cells[1::2], strict=False))
        facts.update((found[1], found[2]) for found in stated)
    return {name: value.strip() for name, value in facts.items() if value.strip()}


def columns_of(names: Row, above: list[Row], below: list[Row]) -> list[Column]:
    """Rows below the names may give units, and rows above them quantities, animals and parts."""
    above = [row for row in above if _filled(row)][-5:]
    if above and sum(bool(_QUANTITY.fullmatch(cell)) for cell in above[-1]) > 1:
        both = zip_longest(above.pop()[: len(names)], names, fillvalue="")
        names = [f"{q} {name}" if _QUANTITY.fullmatch(q) else name or q for q, name in both]
    columns = []
    for place, name in enumerate(names):
        under = [row[place].strip() for row in below if place < len(row) and row[place].strip()]
        if not name.strip() and above and len(above[-1]) == len(names):
            name = above[-1][place] if _filled(above[-1]) > 1 else ""
        each = column(place, name.strip() or (under[0] if under else ""))
        units = [without_unit(cell)[1] or without_unit(f"({cell})")[1] for cell in under]
        unit = next((unit for unit in units if unit in UNITS or "/" in unit), "")
        columns.append(each._replace(unit=each.unit or unit))
    return _with_groups(columns, above)


def _with_groups(columns: list[Column], above: list[Row]) -> list[Column]:
    """Rows without a title are used only as far as the names need them to differ."""
    free, untitled = ["individual", "keypoint"], []
    for row in above:
        if titled := _title(row, columns, free):
            place, field = titled
            columns = _grouped(columns, [*row[:place], "", *row[place + 1 :]], field)
            free.remove(field)
        else:
            untitled.append(row)
    for row in reversed(untitled[-3:]):
        is_pose = any(
            re.search(known.BODY, text.strip().lower())
            for text in (*row, *(c.name for c in columns))
        )
        if free and _copies(columns) > 1:
            field = free[-1] if is_pose else free[0]
            grouped = _grouped(columns, row, field)
            if _copies(grouped) < _copies(columns):
                columns = grouped
                free.remove(field)
    if len(free) < 2 or _copies(columns) < 2:
        return columns
    seen: Counter[str] = Counter()
    for place, each in enumerate(columns):
        seen[each.name] += 1
        columns[place] = each._replace(individual=str(seen[each.name]))
    return columns


def _copies(columns: list[Column]) -> int:
    return max(Counter(str(pair.x) for pair in pairs_in(columns)).values(), default=0)


def _title(row: Row, columns: list[Column], fields: list[str]) -> tuple[int, str] | None:
    """The place and meaning of a row's title: over the column of frames, or at either end."""
    filled = [place for place, cell in enumerate(row) if cell.strip()]
    if len({row[place].strip() for place in filled}) == len(filled):  # x and y would share a name
        return None
    frames = [each.place for each in columns if each.key == "coords" and each.place in filled]
    for place in frames or (filled[0], filled[-1]):
        for field in fields:
            if column(0, row[place]).is_a(known.GROUPS[field]) and row.count(row[place]) == 1:
                return place, field
    return None


def _grouped(columns: list[Column], row: Row, field: str) -> list[Column]:
    """A group's name holds up to the next one, as in merged cells."""
    name, grouped = "", []
    for each in columns:
        name = (row[each.place].strip() if each.place < len(row) else "") or name
        grouped.append(each if each.key == "coords" else each._replace(**{field: name}))  # type: ignore[arg-type]
    return grouped


def _filled(row: Row) -> int:
    return sum(1 for cell in row if cell.strip())


def _values(row: Row) -> int:
    return sum(1 for cell in row if _VALUE.fullmatch(cell)) if len(row) > 1 else 0


def _names_positions(row: Row, options: Options) -> bool:
    columns = [column(place, name) for place, name in enumerate(row)]
    given = [name for name in (options.x, options.y) if isinstance(name, str)]
    return bool(given and all(matching(columns, name) for name in given)) or bool(pairs_in(columns))
