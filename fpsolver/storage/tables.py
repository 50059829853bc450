"""The main table of a result or a sweep, and its CSV form."""

import csv
import re
from pathlib import Path
from typing import Any

from fpsolver.arrays import Array
from fpsolver.storage.atomic import replacing

SWEEP = "fpsolver.sweep"
_ROWS_AT_ONCE = 10_000
_FORMULA = re.compile(r"\s*[-+=@\uff0b\uff0d\uff1d\uff20]|\t")  # with the full-width signs
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def is_sweep(result: object) -> bool:
    """Asks for no xarray, which most commands never load."""
    return hasattr(result, "data_vars") and getattr(result, "attrs", {}).get("kind") == SWEEP


def table_of(result: Any) -> dict[str, Array]:
    """For a sweep, one row for each point."""
    if not is_sweep(result):
        return result.table()
    sizes = {**next(iter(result.data_vars.values()), result).sizes, **result.sizes}
    names = [*sizes, *(name for name in result.variables if name not in sizes)]
    return {name: result[name].variable.set_dims(sizes).values.ravel() for name in names}


def write_csv(table: dict[str, Array], path: Path) -> None:
    """Each number gets the digits that give back its exact value, and text stays text."""
    length = len(next(iter(table.values())))
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_as_text, table))
        for first in range(0, length, _ROWS_AT_ONCE):
            columns = [_cells(column[first : first + _ROWS_AT_ONCE]) for column in table.values()]
            writer.writerows(zip(*columns, strict=True))


def _cells(column: Array) -> list[Any]:
    cells: list[Any] = column.tolist()
    if column.dtype.kind in "biuf":
        return cells
    return [_as_text(cell) if isinstance(cell, str) else cell for cell in cells]


def _as_text(text: str) -> str:
    """With an apostrophe before it, if a spreadsheet would take it for a formula."""
    text = text.replace("\r", "\n")  # `csv` would leave it unquoted, and so start a new row
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
