"""Cell lists. Lengths are in sensing radii.

The searchers are sorted into rows of cells, about two cells for each. Eight that follow one another
in a row look for neighbours together. The cells that lie within reach of all eight are added from
running sums, so only those near the rim of their discs are tested. The cost for each searcher
therefore grows as the root of the number of its neighbours.
"""

import math

import numpy as np
from numba import types
from numpy import float64, int32, int64, uint32, uint64
from numpy.typing import NDArray

from langevin.kernels.compiling import entry_point, inlined, inner
from langevin.kernels.swarm.pairs import AT_X, AT_Y, COUNT, GROUP, SUM_COS, SUM_SIN, sum_neighbours
from langevin.model import Floats

Singles = NDArray[np.float32]
Indices = NDArray[np.int32]

CELLS_EACH = 2
# A frame has a row for x and one for y. Its cells begin at START, and the outermost ones stretch to
# the LEAST and the MOST of all positions.
FRAME_COLUMNS = 5
START, PER_LENGTH, CELLS, LEAST, MOST = range(FRAME_COLUMNS)
_SAMPLE, _SPREADS = 512, 2.7  # the cells span so many standard deviations either side of the mean
_WORTH_SUMMING = 1.0  # a larger group shares too few neighbours for the running sums to pay
_SHORTEST_SIDE = 1e-3  # of the other, where all stand in a line

_FLOATS, _ROWS, _LIST = types.float64[:, ::1], types.float32[:, ::1], types.int32[::1]
_PAIRS = types.int32[:, ::1]


@inlined
def _axis(frame: Floats, axis: int) -> tuple[float, float, float]:
    return frame[axis, START], frame[axis, PER_LENGTH], frame[axis, CELLS] - 1


@inlined
def _cell(axis: tuple[float, float, float], place: float) -> int:
    start, per_length, last = axis
    return int(int32(min(max((place - start) * per_length, 0.0), last)))


@inner
def _measure(searchers: Singles, frame: Floats, axis: int) -> float:
    """Fill in the ends of one axis, and return the length that its cells span."""
    least = most = searchers[axis, 0]
    for i in range(searchers.shape[1]):
        least, most = min(least, searchers[axis, i]), max(most, searchers[axis, i])
    count, total, squares = min(searchers.shape[1], _SAMPLE), 0.0, 0.0
    for i in range(count):
        offset = float64(searchers[axis, i]) - least
        total, squares = total + offset, squares + offset * offset
    mean, spread = least + total / count, math.sqrt(max(squares / count - (total / count) ** 2, 0))
    frame[axis, LEAST], frame[axis, MOST] = least, most
    frame[axis, START] = max(mean - _SPREADS * spread, least)
    return min(mean + _SPREADS * spread, most) - frame[axis, START]


@inner
def _lay_out(searchers: Singles, frame: Floats) -> None:
    width, height = _measure(searchers, frame, 0), _measure(searchers, frame, 1)
    least = _SHORTEST_SIDE * max(width, height) + 1e-30
    width, height, n = max(width, least), max(height, least), searchers.shape[1]
    rows = min(np.ceil(math.sqrt(n * height / width / 2)), n)
    columns = np.floor(CELLS_EACH * n / rows)
    if (frame[0, MOST] - frame[0, LEAST]) ** 2 + (frame[1, MOST] - frame[1, LEAST]) ** 2 < 0.2:
        rows = columns = 1.0  # each senses all the others
    frame[0, CELLS], frame[0, PER_LENGTH] = columns, columns / width
    frame[1, CELLS], frame[1, PER_LENGTH] = rows, rows / height


@entry_point(_ROWS, _FLOATS, _LIST, _LIST, _LIST, _ROWS, _FLOATS)
def sort(
    searchers: Singles,
    frame: Floats,
    cells: Indices,
    starts: Indices,
    order: Indices,
    in_order: Singles,
    running: Floats,
) -> None:
    """Put the searchers `in_order`, where cell k holds those from starts[k] to starts[k + 1].

    searchers: x, y, cos and sin in rows. `in_order` has them in columns.
    order: the number of the searcher in each place.
    running: the sums of cos and sin over the places before each.
    """
    _lay_out(searchers, frame)
    n, columns = searchers.shape[1], int(frame[0, CELLS])
    size = columns * int(frame[1, CELLS]) + 1
    across, up = _axis(frame, 0), _axis(frame, 1)
    for cell in range(size):
        starts[cell] = 0
    for i in range(n):
        cells[i] = _cell(up, searchers[1, i]) * columns + _cell(across, searchers[0, i])
    for i in range(n):
        starts[uint32(cells[i])] += 1
    total = 0
    for cell in range(size):
        total += starts[cell]
        starts[cell] = total
    for i in range(n):
        own = uint32(cells[i])
        starts[own] -= 1
        order[uint32(starts[own])] = i
    cos = sin = 0.0
    for place in range(n):
        who = uint32(order[place])
        for k in range(4):
            in_order[place, k] = searchers[k, who]
        cos, sin = cos + in_order[place, 2], sin + in_order[place, 3]
        running[place + 1, 0], running[place + 1, 1] = cos, sin


@inlined
def _survey(
    group: Singles, frame: Floats, starts: Indices, running: Floats, stretches: Indices
) -> tuple[float, float, int, int]:
    """The sums of cos, sin and 1 over the cells that all of the group sense, and the number of
    stretches of other places that remain to be tested. No branch here waits for a square root."""
    left = right = group[AT_X, 0]
    bottom = top = group[AT_Y, 0]
    for k in range(1, GROUP):
        left, right = min(left, group[AT_X, k]), max(right, group[AT_X, k])
        bottom, top = min(bottom, group[AT_Y, k]), max(top, group[AT_Y, k])
    across, up = _axis(frame, 0), _axis(frame, 1)
    columns, rows, height = int(frame[0, CELLS]), int(frame[1, CELLS]), 1 / frame[1, PER_LENGTH]
    cos, sin, count, listed = 0.0, 0.0, 0, uint64(0)
    has_inside = (right - left) ** 2 + (top - bottom + height) ** 2 < _WORTH_SUMMING**2
    for row in range(_cell(up, bottom - 1.0), _cell(up, top + 1.0) + 1):
        low = frame[1, START] + row * height if row > 0 else frame[1, LEAST]
        high = frame[1, START] + (row + 1) * height if row < rows - 1 else frame[1, MOST]
        nearest, farthest = max(low - top, bottom - high, 0.0), max(high - bottom, top - low)
        some, origin = math.sqrt(max(1 - nearest * nearest, 0.0)), row * columns
        first = starts[uint64(origin + _cell(across, left - some))]
        last = starts[uint64(origin + _cell(across, right + some) + 1)]
        if has_inside and farthest < 1:
            every = math.sqrt(1 - farthest * farthest)
            begin = _cell(across, right - every) + 1 if right - every > frame[0, LEAST] else 0
            end = _cell(across, left + every) if left + every < frame[0, MOST] else columns
            b = uint32(starts[uint64(origin + end)])
            a = min(uint32(starts[uint64(origin + begin)]), b)
            cos, sin = cos + (running[b, 0] - running[a, 0]), sin + (running[b, 1] - running[a, 1])
            count += int(int64(b) - int64(a))
            stretches[listed, 0], stretches[listed, 1], first = first, a, int32(b)
            listed += uint64(1)
        stretches[listed, 0], stretches[listed, 1] = first, last
        listed += uint64(first < last)
    return cos, sin, count, int(int64(listed))


@entry_point(_FLOATS, _LIST, _LIST, _ROWS, _FLOATS, _ROWS, _ROWS, _PAIRS, types.int64, types.int64)
def sense(
    frame: Floats,
    starts: Indices,
    order: Indices,
    in_order: Singles,
    running: Floats,
    sensed: Singles,
    group: Singles,
    stretches: Indices,
    part: int,
    parts: int,
) -> int:
    """Leave in sensed[:, i] the mean of (cos, sin) over the neighbours of searcher i, or else 0.

    It takes one of several equal parts of the rows, and returns the number of neighbours found.
    group, stretches: scratch, the second with two rows for each row of cells.
    """
    columns, neighbours = int(frame[0, CELLS]), 0
    for row in range(int(frame[1, CELLS])):
        begin, end = starts[row * columns], starts[(row + 1) * columns]
        for first in range(begin, end if begin * parts // len(order) == part else begin, GROUP):
            for k in range(GROUP):
                place = uint64(min(first + k, end - 1))
                group[AT_X, k], group[AT_Y, k] = in_order[place, 0], in_order[place, 1]
            cos, sin, count, listed = _survey(group, frame, starts, running, stretches)
            sum_neighbours(group, in_order, stretches, listed)
            for k in range(min(GROUP, end - first)):
                place = uint64(first + k)
                others = count + int(group[COUNT, k]) - 1  # each has found itself too
                share, who = min(others, 1) / max(others, 1), uint32(order[place])
                sensed[0, who] = share * (cos + group[SUM_COS, k] - in_order[place, 2])
                sensed[1, who] = share * (sin + group[SUM_SIN, k] - in_order[place, 3])
                neighbours += others
    return neighbours
