"""How a short piece of a path, known by its two ends, meets a circle.

With diffusion, the distance from the circle is taken as a Brownian bridge between the ends. That
is exact for a flat boundary and any constant drift. `variance` is that of x over the piece.
"""

import math

from langevin.kernels.compiling import inlined, inner
from langevin.kernels.flights.plain import NEVER, to_circle
from langevin.kernels.layout import Words
from langevin.kernels.sampling import exponential, gaussian_pair, next_word, uniform

Piece = tuple[float, float, float, float]  # the start, from the circle's centre, and the move

MARGIN = 3.0  # a bridge strays this many standard deviations from its chord once in 6e7 flights


@inner
def trap_factors(trap: float, duration: float) -> tuple[float, float]:
    """What multiplies the starting velocity, and the Brownian displacement, in the exact flight."""
    decay = trap * duration
    if decay < 1e-15:
        return duration, 1.0
    lost = -math.expm1(-decay)
    return lost / trap, math.sqrt(lost * (2 - lost) / (2 * decay))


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
