"""How a short piece of a path, known by its two ends, meets a circle.

With diffusion, the distance from the circle is taken as a Brownian bridge between the ends. That
is exact for a flat boundary and any constant drift. `variance` is that of x over the piece.
"""

import math

import numpy as np
from numpy import float32, float64

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.flights.plain import NEVER, to_circle
from langevin.kernels.layout import Words
from langevin.kernels.sampling import exponential, gaussian_pair, next_word, uniform

Piece = tuple[float, float, float, float]  # the start, from the circle's centre, and the move

_MOST_CORRECTION = 0.3  # in radians; only a step that is too long for the arena reaches it


@inner
def chord_share(piece: Piece, radius: float, side: float) -> float:
    """The share of a straight piece after which it enters (+1) or leaves (-1) the disc."""
    x, y, dx, dy = piece
    length = math.sqrt(dx * dx + dy * dy)
    if length == 0:
        return NEVER
    distance = to_circle(x, y, dx / length, dy / length, radius, side)
    return distance / length if distance <= length else NEVER


@inner
def touch_share(
    piece: Piece, radius: float, side: float, variance: float, words: Words, lane: int
) -> float:
    """The share of a diffusing piece after which it first touches the circle, or NEVER."""
    if variance == 0:
        return chord_share(piece, radius, side)
    x, y, dx, dy = piece
    before = side * (math.sqrt(x * x + y * y) - radius)
    after = side * (math.sqrt((x + dx) ** 2 + (y + dy) ** 2) - radius)
    if before <= 0:
        return 0.0
    if 2 * before * after > variance * exponential(next_word(words, lane)):
        return chord_share(piece, radius, side) if side > 0 else NEVER  # it may graze the disc
    # The time before the touch over the time after it is inverse Gaussian, which Michael, Schucany
    # and Haas sample as one of the two roots of a quadratic.
    product = abs(before * after)
    noise = variance / 2 * gaussian_pair(next_word(words, lane))[0] ** 2
    root = product + noise + math.sqrt(noise) * math.sqrt(noise + 2 * product)
    if uniform(next_word(words, lane)) * (root + product) <= root:
        return before**2 / (before**2 + root)
    return root / (root + after**2)


@inlined
def mirrored(vx: float, vy: float, nx: float, ny: float) -> tuple[float, float]:
    """A vector after reflection in a wall with the unit normal (nx, ny)."""
    twice = 2 * (vx * nx + vy * ny)
    return vx - twice * nx, vy - twice * ny


@inlined
def held_back(
    x0: float, y0: float, x: float, y: float, radius: float, excursion: float
) -> tuple[float, float]:
    """Where a piece from (x0, y0) to (x, y) ends if it slides along the wall.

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
