"""The values of a user's function: from its table, and from Python where the table has none."""

import math

import numpy as np
from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.elementary import angle_of
from langevin.kernels.intrinsics import as_float, as_word, call_back, evaluate_bicubics
from langevin.kernels.layout import (
    ANGLE,
    CELL,
    IN_COLUMN,
    IN_ROW,
    OUTWARD,
    PACK,
    RADIUS,
    SIDEWAYS,
    UNKNOWN,
    Table,
    Words,
)
from langevin.kernels.sampling import MANTISSA, ONE, whole_packs
from langevin.model import Floats

_CELL_BYTES = 16 * 8


@inner
def look_up(lanes: Floats, words: Words, count: int, table: Table, ahead: float) -> None:
    """Leave f(r, z + ahead f(r, z)) in ANGLE, at the points in RADIUS, OUTWARD and SIDEWAYS."""
    _find_cells(lanes, words, count, table)
    cells, offsets, values = table.cells, words[CELL], lanes[ANGLE]
    in_row, in_column = lanes[IN_ROW], lanes[IN_COLUMN]
    shift = ahead * table.columns / (2 * math.pi)
    for pack in range(whole_packs(words, count)):
        evaluate_bicubics(cells, offsets, in_row, in_column, values, pack * PACK, shift)
    unknown = 0
    for lane in range(count):
        unknown += values[lane] == UNKNOWN
    if unknown:
        call_back(table.callback, count, ahead)


@inner
def _find_cells(lanes: Floats, words: Words, count: int, table: Table) -> None:
    rows, columns, low = table.rows, table.columns, table.low
    bits, per_unit, per_radian = uint64(table.row_bits), 1 / table.unit, columns / (2 * math.pi)
    for lane in range(count):
        # Below the table the difference wraps round to a huge number, like one above it.
        word = as_word(1 + (lanes[RADIUS, lane] - low) * per_unit) - ONE
        row = min(word >> (uint64(52) - bits), uint64(rows - 1))
        lanes[IN_ROW, lane] = as_float(((word << bits) & MANTISSA) | ONE) - 1.5
        words[CELL, lane] = row * uint64(columns * _CELL_BYTES)
    for lane in range(count):
        across = (angle_of(lanes[OUTWARD, lane], lanes[SIDEWAYS, lane]) + math.pi) * per_radian
        column = min(max(np.floor(across), 0.0), columns - 1.0)
        lanes[IN_COLUMN, lane] = across - column - 0.5
        # Adding 2^52 puts a whole number into the low bits. The columns are a power of 2.
        words[CELL, lane] += (as_word(column + 2.0**52) & uint64(columns - 1)) * uint64(_CELL_BYTES)
