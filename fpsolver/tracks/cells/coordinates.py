"""The x and y in a pair of columns."""

import re

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import cells_like, degrees, numbers, unreadable_cell
from fpsolver.tracks.roles.pairs import Pair
from fpsolver.tracks.table import Cells, words_of


def coordinates(cells: Cells, pair: Pair) -> tuple[Floats, Floats]:
    """x and y. Text is let pass in a header that comes again, and in remarks below the table."""
    (x, bad_x), (y, bad_y) = (_values(cells, pair, axis) for axis in (0, 1))
    filled = np.flatnonzero(np.isfinite(x) | np.isfinite(y))
    for column, bad in ((pair.x, bad_x), (pair.y, bad_y)):
        each = cells[column]
        if filled.size:
            below = slice(filled[-1] + 1, None)
            bad[below] &= each.iloc[below].astype(str).str.match(r"\W*\d").to_numpy(bool)
        bad[bad] = (each[bad].astype(str).str.strip() != column.name).to_numpy(bool)
        if bad.any():
            raise unreadable_cell(each, bad, "a number")
    if pair.system == "globe":
        for column, bad in ((pair.x, abs(x) > 360), (pair.y, abs(y) > 90)):
            if (bad := bad & np.isfinite(x + y)).any():
                raise unreadable_cell(cells[column], bad, "in degrees")
    return x, y


def points_of(cells: Cells, pair: Pair) -> Array:
    """As complex numbers, with NaN for all that cannot be read: a rival's cells stop nothing."""
    try:
        x, y = (_values(cells, pair, axis)[0] for axis in (0, 1))
    except ValueError:
        return np.full(len(cells), np.nan, complex)
    valid = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0) | (pair.system != "globe"))
    points = np.full(len(cells), np.nan, complex)
    points[valid] = x[valid] + 1j * y[valid]
    return points


def _values(cells: Cells, pair: Pair, axis: int) -> tuple[Floats, Array]:
    column, side = (pair.x, pair.y)[axis], pair.hemispheres[axis]
    if pair.system != "globe":
        return numbers(cells[column], cells.decimal)
    values, bad = degrees(cells[column], cells.decimal)
    negative = ("w|west", "s|south")[axis]
    if side:
        return np.where(cells_like(cells[side], negative), -abs(values), values), bad
    # "Latitude (S)" states the hemisphere, and "Latitude N/S" leaves it to the cells.
    stated = [word for word in words_of(column.name) if re.fullmatch("[nsew]|west|south", word)]
    stated = [word for word in stated if word not in words_of((pair.y, pair.x)[axis].name)]
    if len(stated) == 1 and re.fullmatch(negative, stated[0]) and not (values < 0).any():
        return -values, bad
    return values, bad
