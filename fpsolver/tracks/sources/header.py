"""Finding the header among the first rows of a table."""

import re
from collections import Counter
from typing import NamedTuple

from fpsolver.tracks.columns.names import UNITS, Column, column, matching, without_unit, words_of
from fpsolver.tracks.columns.positions import pairs_in
from fpsolver.tracks.options import Options

Row = list[str]
_VALUE = re.compile(r"(?i)\s*([-+\u2212(]?[.,]?\d[\d\s.,:/'+\-)eTZ]*(am|pm)?|nan?)\s*")
_INDIVIDUALS, _KEYPOINTS = "individuals?|animals?|tracks?", "bodyparts?|keypoints?|nodes?"


class Header(NamedTuple):
    """The data begin at the row `end`, and `support` counts the rows that look like data."""

    columns: list[Column]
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
        best = max(block, key=lambda i: _filled(rows[i]))
        index += len(block)
        while index < len(naming) and rows[naming[index]] in [rows[i] for i in block]:
            index += 1
        stop = naming[index] if index < len(naming) else len(rows)
        columns = columns_of(rows[best], rows[:best], rows[best + 1 : end])
        headers.append(Header(columns, end, sum(map(bool, values[end:stop]))))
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
    return Header(columns_of(names, [], []), data[0], len(data))


def columns_of(names: Row, above: list[Row], below: list[Row]) -> list[Column]:
    """Rows below the names may give units, and rows above them animals and body parts."""
    above = [row for row in above if _filled(row)][-3:]
    columns = []
    for place, name in enumerate(names):
        under = [row[place].strip() for row in below if place < len(row) and row[place].strip()]
        if not name.strip() and above and len(above[-1]) == len(names):
            name = above[-1][place] if _filled(above[-1]) > 1 else ""
        each = column(place, name.strip() or (under[0] if under else ""))
        units = [without_unit(cell)[1] or without_unit(f"({cell})")[1] for cell in under]
        unit = next((unit for unit in units if unit in UNITS or "/" in unit), "")
        columns.append(each._replace(unit=each.unit or unit))
    grouped = False
    for row in above:
        for field, titles in (("individual", _INDIVIDUALS), ("keypoint", _KEYPOINTS)):
            if _filled(row) > 2 and re.fullmatch(titles, "".join(words_of(_title(row, columns)))):
                columns, grouped = _grouped(columns, row, field), True
    repeated = Counter(pair.x.name for pair in pairs_in(columns))
    copies = max(repeated.values(), default=0)
    if grouped or copies < 2:
        return columns
    if above and len({cell.strip() for cell in above[-1]} - {""}) >= copies:
        is_body = any(re.match("(?i)head|nose|snout|tail", cell.strip()) for cell in above[-1])
        return _grouped(columns, above[-1], "keypoint" if is_body else "individual")
    seen: Counter[str] = Counter()
    for place, each in enumerate(columns):
        seen[each.name] += 1
        columns[place] = each._replace(individual=str(seen[each.name]))
    return columns


def _title(row: Row, columns: list[Column]) -> str:
    """A row of groups has its title over the column of frames."""
    place = next((each.place for each in columns if each.key == "coords"), 0)
    return row[place] if place < len(row) else ""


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
