"""A wall that is a convex polygon. `round_wall.py` has the same functions for the other shape.

The side that a point is nearest to, or farthest beyond, is that of its least gap. For a point
outside, that side also holds the nearest point of the polygon, be it a corner.
"""

import math

from numpy import uint64

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.flights.contacts import Piece
from langevin.kernels.flights.plain import NEVER
from langevin.kernels.intrinsics import floats_at
from langevin.kernels.layout import (
    CROSSES,
    FROM_X,
    FROM_Y,
    GAP,
    NORMAL_X,
    NORMAL_Y,
    OVERHANG,
    SIDE_COLUMNS,
    Law,
    Span,
    Wall,
    Words,
    X,
    Y,
)
from langevin.kernels.sampling import exponential, next_word
from langevin.model import Floats

EXACT_BOUNCES = 64  # in a row; a corner of 3 degrees can take 60


@inlined
def _side(wall: Wall, side: int) -> tuple[float, float, float, float, float]:
    sides, at = floats_at(wall.sides), SIDE_COLUMNS * side
    return sides[at], sides[at + 1], sides[at + 2], sides[at + 3], sides[at + 4]


def find_wall(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Fill GAP, the outward NORMAL, and the OVERHANG beyond the ends of that side."""
    for lane in range(count):
        lanes[GAP, lane] = NEVER
    for side in range(law.wall.side_count):
        nx, ny, offset, first, last = _side(law.wall, side)
        for lane in range(count):
            x, y = lanes[X, lane], lanes[Y, lane]
            gap, along = offset - (nx * x + ny * y), nx * y - ny * x
            # Weights of 0 and 1 keep this a plain store, which is far faster than a masked one.
            new = 1.0 if gap < lanes[GAP, lane] else 0.0
            lanes[GAP, lane] = min(gap, lanes[GAP, lane])
            lanes[NORMAL_X, lane] = new * nx + (1 - new) * lanes[NORMAL_X, lane]
            lanes[NORMAL_Y, lane] = new * ny + (1 - new) * lanes[NORMAL_Y, lane]
            overhang = along - min(max(along, first), last)
            lanes[OVERHANG, lane] = new * overhang + (1 - new) * lanes[OVERHANG, lane]
    return count


def mark_outside(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    for side in range(law.wall.side_count):
        nx, ny, offset, _, _ = _side(law.wall, side)
        for lane in range(count):
            words[CROSSES, lane] |= uint64(nx * lanes[X, lane] + ny * lanes[Y, lane] > offset)
    return count


def push_back(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """After `find_wall`: what the nearest side does to a diffusing path, if it slides."""
    variance = 2 * law.diffusion * span.duration
    for lane in range(count):
        lanes[OVERHANG, lane] = variance * exponential(next_word(words, lane))
    for lane in range(count):
        x, y, nx, ny = lanes[X, lane], lanes[Y, lane], lanes[NORMAL_X, lane], lanes[NORMAL_Y, lane]
        approach = nx * (x - lanes[FROM_X, lane]) + ny * (y - lanes[FROM_Y, lane])
        push = _push(lanes[GAP, lane], approach, lanes[OVERHANG, lane])
        lanes[X, lane], lanes[Y, lane] = x - push * nx, y - push * ny
    return count


def slide(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """After `find_wall`: put those who are outside on the nearest point of the polygon."""
    for lane in range(count):
        gap, nx, ny = min(lanes[GAP, lane], 0.0), lanes[NORMAL_X, lane], lanes[NORMAL_Y, lane]
        overhang = lanes[OVERHANG, lane] * (1.0 if gap < 0 else 0.0)
        lanes[X, lane] += gap * nx + overhang * ny
        lanes[Y, lane] += gap * ny - overhang * nx
    return count


@inlined
def _push(gap: float, approach: float, excursion: float) -> float:
    """How far beyond a side a bridge gets that ends at `gap`: see `round_wall._held_back`."""
    return max((math.sqrt(approach * approach + 2 * excursion) - approach) / 2 - gap, 0.0)


@inner
def first_contact(wall: Wall, piece: Piece) -> tuple[float, int]:
    """The share of a piece before the wall, or NEVER if it ends inside, and the side it meets."""
    x, y, dx, dy = piece
    share, met = NEVER, 0
    for side in range(wall.side_count):
        nx, ny, offset, _, _ = _side(wall, side)
        gap, approach = max(offset - (nx * x + ny * y), 0.0), nx * dx + ny * dy
        if gap < approach and gap / approach < share:
            share, met = gap / approach, side
    return share, met


@inner
def on_side(wall: Wall, side: int, x: float, y: float) -> tuple[float, float, float, float]:
    """The nearest point of a side, and the outward normal there."""
    nx, ny, offset, first, last = _side(wall, side)
    along = min(max(nx * y - ny * x, first), last)
    return offset * nx - along * ny, offset * ny + along * nx, nx, ny


@inner
def held_back(wall: Wall, piece: Piece, excursion: float) -> tuple[float, float]:
    """Where a piece ends if it slides along the wall."""
    x, y, dx, dy = piece
    x, y = x + dx, y + dy
    if excursion > 0:
        gap, side = _least_gap(wall, x, y)
        nx, ny, _, _, _ = _side(wall, side)
        push = _push(gap, nx * dx + ny * dy, excursion)
        x, y = x - push * nx, y - push * ny
    gap, side = _least_gap(wall, x, y)
    if gap < 0:
        x, y, _, _ = on_side(wall, side, x, y)
    return x, y


@inner
def _least_gap(wall: Wall, x: float, y: float) -> tuple[float, int]:
    least, nearest = NEVER, 0
    for side in range(wall.side_count):
        nx, ny, offset, _, _ = _side(wall, side)
        gap = offset - (nx * x + ny * y)
        if gap < least:
            least, nearest = gap, side
    return least, nearest
