"""Flights with diffusion, a trap, tumbles, a wall or the user's own speed.

All particles first move as if nothing were in their way. The few that may have met something are
marked in CROSSES, and `events.py` flies those again, one at a time.
"""

import math

from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.flights.contacts import MARGIN, trap_factors
from langevin.kernels.layout import (
    ANGLE,
    CLOCK,
    COS,
    CROSSES,
    FROM_X,
    FROM_Y,
    NOISE_X,
    NOISE_Y,
    OUTWARD,
    RADIUS,
    SIDEWAYS,
    SIN,
    SPEED,
    Law,
    Span,
    Words,
    X,
    Y,
)
from langevin.kernels.lookup import look_up
from langevin.kernels.sampling import gaussian_pair, next_word
from langevin.model import Floats


def draw_diffusion(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    size = math.sqrt(2 * law.diffusion * span.duration)
    for lane in range(count):
        nx, ny = gaussian_pair(next_word(words, lane))
        lanes[NOISE_X, lane], lanes[NOISE_Y, lane] = size * nx, size * ny
    return count


def find_own_speed(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """Heun's rule: the mean of the speeds at the start, and at the end that the first leads to."""
    trap, low, high = law.trap, law.own_v0.low, law.own_v0.high
    for end in range(2):
        carry = end * span.duration
        for lane in range(count):
            x, y, speed = lanes[X, lane], lanes[Y, lane], lanes[SPEED, lane]
            x += carry * (speed * lanes[COS, lane] - trap * x) + end * lanes[NOISE_X, lane]
            y += carry * (speed * lanes[SIN, lane] - trap * y) + end * lanes[NOISE_Y, lane]
            lanes[RADIUS, lane] = min(max(math.sqrt(x * x + y * y), low), high)
        for lane in range(count):
            lanes[OUTWARD, lane], lanes[SIDEWAYS, lane] = 1.0, 0.0
        look_up(lanes, words, count, law.own_v0, 0.0)
        for lane in range(count):
            speed = max(lanes[ANGLE, lane], 0.0)
            lanes[SPEED, lane] = (lanes[SPEED, lane] + speed) / 2 if end else speed
    return count


def move_freely(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    """The exact flight at a fixed heading and speed, in the open plane."""
    trap = law.trap
    carry, damping = trap_factors(trap, span.duration)
    for position, heading, noise, start in ((X, COS, NOISE_X, FROM_X), (Y, SIN, NOISE_Y, FROM_Y)):
        for lane in range(count):
            lanes[start, lane] = x = lanes[position, lane]
            velocity = lanes[SPEED, lane] * lanes[heading, lane] - trap * x
            lanes[position, lane] = x + (carry * velocity + damping * lanes[noise, lane])
    return count


def mark_tumbles(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    due = law.tumble_rate * span.duration
    for lane in range(count):
        lanes[CLOCK, lane] = clock = lanes[CLOCK, lane] - due
        words[CROSSES, lane] |= uint64(clock < 0)
    return count


def mark_circles(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    circles, margin = law.circles, MARGIN * math.sqrt(2 * law.diffusion * span.duration)
    for centre, radius, side in (
        (circles.target_x, circles.target_radius, 1.0),
        (0.0, circles.exit_radius, -1.0),
        (0.0, circles.home_radius, 1.0),
    ):
        if radius > 0:
            _mark_near(lanes, words, count, centre, max(radius + side * margin, 0.0), side)
    return count


@inner
def _mark_near(
    lanes: Floats, words: Words, count: int, centre: float, radius: float, side: float
) -> None:
    """Mark the chords that may have a point inside (+1) or outside (-1) a circle."""
    sag = 0.25 if side > 0 else 0.0  # r^2 dips by at most this share of the chord's length squared
    for lane in range(count):
        x0, y0 = lanes[FROM_X, lane] - centre, lanes[FROM_Y, lane]
        x, y = lanes[X, lane] - centre, lanes[Y, lane]
        nearest = min(side * (x0 * x0 + y0 * y0), side * (x * x + y * y))
        dip = sag * ((x - x0) ** 2 + (y - y0) ** 2)
        words[CROSSES, lane] |= uint64(nearest - dip <= side * radius**2)
