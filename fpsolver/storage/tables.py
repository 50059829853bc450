"""The main table of a result or a sweep, and its CSV form."""

import csv
from pathlib import Path
from typing import Any

from fpsolver.arrays import Array
from fpsolver.storage.atomic import replacing

SWEEP = "fpsolver.sweep"
_ROWS_AT_ONCE = 10_000


def is_sweep(result: object) -> bool:
    """Asks for no xarray, which most commands never load."""
    return hasattr(result, "data_vars") and getattr(result, "attrs", {}).get("kind") == SWEEP


def table_of(result: Any) -> dict[str, Array]:
    """For a sweep, one row for each point."""
    if not is_sweep(result):
        return result.table()
    sizes = {**result["status"].sizes, **result.sizes}
    names = [*sizes, *(name for name in result.variables if name not in sizes)]
    return {name: result[name].variable.set_dims(sizes).values.ravel() for name in names}


def write_csv(table: dict[str, Array], path: Path) -> None:
    """Each number gets the digits that give back its exact value."""
    length = len(next(iter(table.values())))
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(table)
        for first in range(0, length, _ROWS_AT_ONCE):
            columns = [column[first : first + _ROWS_AT_ONCE].tolist() for column in table.values()]
            writer.writerows(zip(*columns, strict=True))
