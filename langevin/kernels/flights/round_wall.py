"""A wall that is a circle. `polygon.py` has the same functions for the other shape."""

import math

import numpy as np
from numpy import float32, float64, uint64

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.flights.contacts import MARGIN, Piece, chord_share
from langevin.kernels.flights.plain import NEVER
from langevin.kernels.layout import (
    CELL,
    CROSSES,
    EXCURSION,
    FROM_X,
    FROM_Y,
    GAP,
    GATHERED,
    NORMAL_X,
    NORMAL_Y,
    Law,
    Span,
    Wall,
    Words,
    X,
    Y,
)
from langevin.kernels.motion import OFF_CENTRE
from langevin.kernels.sampling import exponential, next_word
from langevin.model import Floats

EXACT_BOUNCES = 1  # in a row; more in one flight are those of a path that grazes the wall
_MOST_CORRECTION = 0.3  # in radians; only a step that is too long for the arena reaches it


def find_wall(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Fill GAP and the outward NORMAL."""
    centre_x, centre_y, radius = law.wall.x, law.wall.y, law.wall.radius
    for lane in range(count):
        x, y = lanes[X, lane] - centre_x + OFF_CENTRE, lanes[Y, lane] - centre_y
        r = math.sqrt(x * x + y * y)
        per_r = 1 / r
        lanes[GAP, lane] = radius - r
        lanes[NORMAL_X, lane], lanes[NORMAL_Y, lane] = x * per_r, y * per_r
    return count


def mark_outside(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    centre_x, centre_y, radius = law.wall.x, law.wall.y, law.wall.radius
    for lane in range(count):
        x, y = lanes[X, lane] - centre_x, lanes[Y, lane] - centre_y
        words[CROSSES, lane] |= uint64(x * x + y * y > radius * radius)
    return count


def slide(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Half of the searchers may be at a sliding wall, so they are gathered and moved together."""
    cx, cy, radius = law.wall.x, law.wall.y, law.wall.radius
    variance = 2 * law.diffusion * span.duration
    inside = max(radius - MARGIN * math.sqrt(variance), 0.0) ** 2
    for lane in range(count):
        x0, y0 = lanes[FROM_X, lane] - cx, lanes[FROM_Y, lane] - cy
        x, y = lanes[X, lane] - cx, lanes[Y, lane] - cy
        words[CELL, lane] = uint64(max(x0 * x0 + y0 * y0, x * x + y * y) >= inside)
    near = uint64(0)
    for lane in range(count):
        is_near, words[CELL, near] = words[CELL, lane], lane
        near += is_near
    for slot in range(near):
        at = words[CELL, slot]
        lanes[GATHERED, slot], lanes[GATHERED + 1, slot] = lanes[FROM_X, at], lanes[FROM_Y, at]
        lanes[GATHERED + 2, slot], lanes[GATHERED + 3, slot] = lanes[X, at], lanes[Y, at]
    for slot in range(int(near) if variance > 0 else 0):
        lanes[EXCURSION, slot] = variance * exponential(next_word(words, slot))
    for slot in range(near):
        x0, y0 = lanes[GATHERED, slot] - cx, lanes[GATHERED + 1, slot] - cy
        x, y = lanes[GATHERED + 2, slot] - cx, lanes[GATHERED + 3, slot] - cy
        x, y = _held_back(x0, y0, x, y, radius, lanes[EXCURSION, slot])
        lanes[GATHERED + 2, slot], lanes[GATHERED + 3, slot] = cx + x, cy + y
    for slot in range(near):
        at = words[CELL, slot]
        lanes[X, at], lanes[Y, at] = lanes[GATHERED + 2, slot], lanes[GATHERED + 3, slot]
    return count


@inner
def first_contact(wall: Wall, piece: Piece) -> tuple[float, int]:
    """The share of a piece before the wall, or NEVER if it ends inside, and the side it meets."""
    x, y, dx, dy = piece
    x, y = x - wall.x, y - wall.y
    if (x + dx) ** 2 + (y + dy) ** 2 <= wall.radius**2:
        return NEVER, 0
    return min(chord_share((x, y, dx, dy), wall.radius, -1.0), 1.0), 0


@inner
def on_side(wall: Wall, side: int, x: float, y: float) -> tuple[float, float, float, float]:
    """The nearest point of a side, and the outward normal there."""
    x, y = x - wall.x, y - wall.y
    r = math.sqrt(x * x + y * y)
    return wall.x + wall.radius * (x / r), wall.y + wall.radius * (y / r), x / r, y / r


@inner
def held_back(wall: Wall, piece: Piece, excursion: float) -> tuple[float, float]:
    """Where a piece ends if it slides along the wall."""
    x, y, dx, dy = piece
    x, y = x - wall.x, y - wall.y
    x, y = _held_back(x, y, x + dx, y + dy, wall.radius, excursion)
    return wall.x + x, wall.y + y


@inlined
def _held_back(
    x0: float, y0: float, x: float, y: float, radius: float, excursion: float
) -> tuple[float, float]:
    """The same for a piece from (x0, y0) to (x, y), which count from the centre.

    The wall pushes it back by as much as its farthest point lies outside (Lepingle's scheme).
    `excursion`, the variance times an exponential number, decides that point. A path that is held
    at the wall goes round the home faster than the free one, and is turned on to make up for it.
    """
    # Square roots are what this costs. The start's gap matters only where it is small, and there
    # its series will do; the bridge's reach beyond the ends needs only single precision.
    per_radius, r = 1 / radius, math.sqrt(x * x + y * y)
    e = 1 - (x0 * x0 + y0 * y0) * per_radius**2
    gaps = e * (1 / 2 + e * (1 / 8 + e * (1 / 16 + e * (5 / 128)))), 1 - r * per_radius
    change = float32(gaps[0] - gaps[1])
    beyond = np.sqrt(change * change + float32(2 * excursion * per_radius**2)) - abs(change)
    push = max(radius * (float64(beyond) / 2 - gaps[0]), 0.0)
    push = max(push, r - radius + radius * float64(beyond) / 2)
    angle = (x0 * y - y0 * x) * (per_radius**2 / 2) * (push * per_radius)
    angle = min(max(angle, -_MOST_CORRECTION), _MOST_CORRECTION)
    scale = max(r - push, 0.0) / (r + 1e-300) * (1 - angle * angle / 2) if push > 0 else 1.0
    return scale * (x - angle * y), scale * (y + angle * x)
