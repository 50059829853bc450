"""The flight of one particle from event to event: tumbles, the wall, the home's circle, a goal."""

import math

from langevin.kernels.compiling import inner
from langevin.kernels.flights.contacts import Piece, chord_share, held_back, mirrored, touch_share
from langevin.kernels.flights.plain import NEVER, WIDER
from langevin.kernels.layout import (
    AT_EXIT,
    AT_TARGET,
    CLOCK,
    COS,
    NOISE_X,
    NOISE_Y,
    SIN,
    Circles,
    Terms,
    Words,
    X,
    Y,
)
from langevin.kernels.motion import turned
from langevin.kernels.sampling import exponential, gaussian_pair, next_word
from langevin.kernels.tumbles import tumbled
from langevin.model import Floats

UNDER_WAY, _RESET, _BOUNCE = range(AT_EXIT + 1, AT_EXIT + 4)

# A circle looks flat to a diffusing piece that is this short beside its radius or its distance.
_SHARE_OF_RADIUS, _SHARE_OF_GAP = 0.15, 0.3
# A diffusing path recrosses the home's circle for a time of about diffusion / v0^2. After a reset
# the heading is kept for this share of that time.
_HEADING_KEPT = 0.02
# These shares of a flight bound the work: for any piece, and between the bounces of a grazing path.
_SHORTEST_PIECE, _SHORTEST_BOUNCE = 1e-12, 1e-2


@inner
def trap_factors(trap: float, duration: float) -> tuple[float, float]:
    """What multiplies the starting velocity, and the Brownian displacement, in the exact flight."""
    decay = trap * duration
    if decay < 1e-15:
        return duration, 1.0
    lost = -math.expm1(-decay)
    return lost / trap, math.sqrt(lost * (2 - lost) / (2 * decay))


@inner
def fly_through_events(
    lanes: Floats,
    words: Words,
    lane: int,
    v0: float,
    terms: Terms,
    circles: Circles,
    dt: float,
) -> tuple[int, float]:
    """Fly for dt. Return AT_TARGET or AT_EXIT and the time of arrival, or else UNDER_WAY.

    The Brownian displacement (wx, wy) was drawn for the whole flight, so the share of each piece
    is drawn from the bridge. Between events the flight is straight, even in a trap.
    """
    x, y, c, s = lanes[X, lane], lanes[Y, lane], lanes[COS, lane], lanes[SIN, lane]
    wx, wy, clock = lanes[NOISE_X, lane], lanes[NOISE_Y, lane], lanes[CLOCK, lane]
    left, last, trap = dt, UNDER_WAY, terms.trap
    while left > 0:
        vx, vy = v0 * c - trap * x, v0 * s - trap * y
        duration, nx, ny = left, wx, wy
        if terms.diffusion > 0:
            longest = _longest_piece(x, y, abs(vx) + abs(vy), terms.diffusion, circles)
            if last == _RESET:
                longest = min(longest, _HEADING_KEPT * terms.diffusion / v0**2)
            duration = min(duration, max(longest, _SHORTEST_PIECE * dt))
        tumbles = clock < terms.tumble_rate * duration
        if tumbles:
            duration = min(clock / terms.tumble_rate, duration)
        if terms.diffusion > 0 and duration < left:
            part = duration / left
            spread = math.sqrt(2 * terms.diffusion * duration * (1 - part))
            nx, ny = gaussian_pair(next_word(words, lane))
            nx, ny = part * wx + spread * nx, part * wy + spread * ny
        carry, damping = trap_factors(trap, duration)
        dx, dy = carry * vx + damping * nx, carry * vy + damping * ny
        variance = 2 * terms.diffusion * duration * damping**2

        event, share = _first_circle((x, y, dx, dy), variance, terms, circles, last, words, lane)
        if event == _BOUNCE and last == _BOUNCE:
            share = min(max(share, _SHORTEST_BOUNCE * dt / duration), 1.0)
        duration = _time_to(share, duration, carry, trap)
        if event in (AT_TARGET, AT_EXIT):
            return event, dt - left + duration

        x0, y0, x, y = x, y, x + share * dx, y + share * dy
        wx, wy = wx - share * nx, wy - share * ny
        left, last, clock = left - duration, event, max(clock - terms.tumble_rate * duration, 0.0)
        if event == _BOUNCE:
            r = math.sqrt(x * x + y * y)
            c, s = mirrored(c, s, x / r, y / r)
            wx, wy = mirrored(wx, wy, x / r, y / r)
            x, y = terms.mirror_radius * (x / r), terms.mirror_radius * (y / r)
            if variance > 0:  # the bridge met the wall beside the chord, where it has another tilt
                aside = math.sqrt(variance * share * (1 - share))
                aside *= gaussian_pair(next_word(words, lane))[0]
                c, s = turned(c, s, r, aside)
        elif event == _RESET:
            c, s = tumbled(c, s, 0.0, next_word(words, lane))
            if variance > 0:  # the bridge touched the circle, where the chord need not be
                stretch = circles.home_radius / (math.sqrt(x * x + y * y) + 1e-150) - 1
                wx, wy, x, y = wx - stretch * x, wy - stretch * y, x + stretch * x, y + stretch * y
        if tumbles and share == 1:
            c, s = tumbled(c, s, terms.persistence, next_word(words, lane))
            clock = exponential(next_word(words, lane))
        if terms.slide_radius > 0:
            excursion = share * variance * exponential(next_word(words, lane))
            x, y = held_back(x0, y0, x, y, terms.slide_radius, excursion)
    lanes[X, lane], lanes[Y, lane], lanes[COS, lane], lanes[SIN, lane] = x, y, c, s
    lanes[CLOCK, lane] = clock
    return UNDER_WAY, dt


@inner
def _longest_piece(x: float, y: float, speed: float, diffusion: float, circles: Circles) -> float:
    """The longest time for which the circles that a diffusing path watches look flat to it."""
    length = 1e150
    for centre, radius in (
        (circles.target_x, circles.target_radius),
        (0.0, circles.exit_radius),
        (0.0, circles.home_radius),
    ):
        if radius > 0:
            gap = abs(math.sqrt((x - centre) ** 2 + y * y) - radius)
            length = min(length, _SHARE_OF_RADIUS * radius + _SHARE_OF_GAP * gap)
    return length / max(speed, 2 * diffusion / length)


@inner
def _first_circle(
    piece: Piece,
    variance: float,
    terms: Terms,
    circles: Circles,
    last: int,
    words: Words,
    lane: int,
) -> tuple[int, float]:
    """The event at the first circle that the piece meets, and the share of the piece before it."""
    x, y, dx, dy = piece
    event, first = UNDER_WAY, NEVER
    if circles.target_radius > 0:
        seen = x - circles.target_x, y, dx, dy
        event = AT_TARGET
        first = touch_share(seen, circles.target_radius, 1.0, variance, words, lane)
    if circles.exit_radius > 0:
        share = touch_share(piece, circles.exit_radius, -1.0, variance, words, lane)
        event, first = (AT_EXIT, share) if share < first else (event, first)
    if circles.home_radius > 0 and last != _RESET:
        # A diffusing path that touches the circle from inside crosses it inwards too, at once.
        side = 1.0 if x * x + y * y > (WIDER * circles.home_radius) ** 2 else -1.0
        if side > 0 or variance > 0:
            share = touch_share(piece, circles.home_radius, side, variance, words, lane)
            event, first = (_RESET, share) if share < first else (event, first)
    # By the method of images, only a piece that ends beyond the wall is mirrored.
    if 0 < terms.mirror_radius**2 < (x + dx) ** 2 + (y + dy) ** 2:
        share = min(chord_share(piece, terms.mirror_radius, -1.0), 1.0)
        event, first = (_BOUNCE, share) if share < first else (event, first)
    return (event, first) if first <= 1 else (UNDER_WAY, 1.0)


@inner
def _time_to(share: float, duration: float, carry: float, trap: float) -> float:
    """When a share of a piece is covered. A trap slows the flight as it goes."""
    if carry == duration or share == 1:
        return share * duration
    return min(-math.log1p(-trap * share * carry) / trap, duration)
