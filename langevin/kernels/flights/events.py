"""The flight of one particle from event to event: tumbles, the wall, the home's circle, a goal."""

import math
from functools import cache

from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.flights import polygon, round_wall
from langevin.kernels.flights.contacts import Piece, mirrored, touch_share, trap_factors
from langevin.kernels.flights.plain import NEVER, WIDER
from langevin.kernels.layout import (
    AT_EXIT,
    AT_TARGET,
    CLOCK,
    COS,
    CROSSES,
    FROM_X,
    FROM_Y,
    NOISE_X,
    NOISE_Y,
    SIN,
    SPEED,
    Circles,
    Law,
    Span,
    Words,
    X,
    Y,
)
from langevin.kernels.leaving import record_arrival, vacate
from langevin.kernels.motion import turned
from langevin.kernels.sampling import exponential, gaussian_pair, next_word
from langevin.kernels.stepping import Stage
from langevin.kernels.tumbles import tumbled
from langevin.model import Floats

_NOTHING, _RESET, _BOUNCE = range(AT_EXIT + 1, AT_EXIT + 4)

# A circle looks flat to a diffusing piece that is this short beside its radius or its distance.
_SHARE_OF_RADIUS, _SHARE_OF_GAP = 0.15, 0.3
# From many radii away it takes thousands of pieces, so a false touch must be far rarer in each.
_MANY_RADII, _SHARE_OF_WIDE_GAP = 10, 0.2
# A diffusing path recrosses the home's circle for a time of about diffusion / v0^2. After a reset
# the heading is kept for this share of that time.
_HEADING_KEPT = 0.02
# These shares of a flight bound the work: between resets, and between bounces that do not end.
_SHORTEST_RESET, _SHORTEST_BOUNCE = 1e-12, 1e-2
_GLANCE = 8  # marks are sought in this many lanes at once; rows are padded to a multiple of it


@cache
def events_stage(watching: bool, mirrors: bool, slides: bool, is_round: bool) -> Stage:
    """The stage that flies the marked particles again. Numba drops what these flags rule out."""
    shape = round_wall if is_round else polygon  # a module, unlike a kernel, keeps it cacheable

    def follow_events(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
        """The Brownian displacement (wx, wy) was drawn for the whole flight, so the share of each
        piece is drawn from the bridge. Between events the flight is straight, even in a trap."""
        dt, trap, diffusion, rate = span.duration, law.trap, law.diffusion, law.tumble_rate
        lane = _last_marked(words, count)
        while lane >= 0:
            x, y = lanes[FROM_X, lane], lanes[FROM_Y, lane]
            c, s, v0 = lanes[COS, lane], lanes[SIN, lane], lanes[SPEED, lane]
            wx, wy = lanes[NOISE_X, lane], lanes[NOISE_Y, lane]
            clock, left, event, bounces = lanes[CLOCK, lane] + rate * dt, dt, _NOTHING, 0
            while left > 0:
                vx, vy = v0 * c - trap * x, v0 * s - trap * y
                duration, nx, ny, last = left, wx, wy, event
                if watching:
                    duration = min(left, _longest_piece(x, y, vx, vy, v0, law, last, dt))
                tumbles = clock < rate * duration
                if tumbles:
                    duration = min(max(clock, 0.0) / rate, duration)
                if diffusion > 0 and duration < left:
                    part = duration / left
                    spread = math.sqrt(2 * diffusion * duration * (1 - part))
                    nx, ny = gaussian_pair(next_word(words, lane))
                    nx, ny = part * wx + spread * nx, part * wy + spread * ny
                carry, damping = trap_factors(trap, duration)
                dx, dy = carry * vx + damping * nx, carry * vy + damping * ny
                variance = 2 * diffusion * duration * damping * damping
                if slides and variance == 0:  # it may slide into a circle
                    end_x, end_y = shape.held_back(law.wall, (x, y, dx, dy), 0.0)
                    dx, dy = end_x - x, end_y - y

                event, share, piece = _NOTHING, 1.0, (x, y, dx, dy)
                if watching:
                    event, share = _first_circle(piece, variance, law.circles, last, words, lane)
                if mirrors:  # by the method of images, only a piece that ends outside is mirrored
                    contact, side = shape.first_contact(law.wall, piece)
                    if contact < share or (contact == share and event == _NOTHING):
                        event, share = _BOUNCE, contact
                        # A trap beyond the wall may press a searcher to it who heads away
                        # already. That one slides, until it heads into the wall or a corner.
                        _, _, ox, oy = shape.on_side(law.wall, side, x + share * dx, y + share * dy)
                        pressed = trap > 0 and variance == 0 and c * ox + s * oy <= 0
                        if pressed:
                            share = 1.0
                        elif bounces >= shape.EXACT_BOUNCES:
                            share = min(max(share, _SHORTEST_BOUNCE * dt / duration), 1.0)
                    bounces = bounces + 1 if event == _BOUNCE else 0
                duration = _time_to(share, duration, carry, trap)
                left, clock = left - duration, max(clock - rate * duration, 0.0)
                if event <= AT_EXIT:
                    break

                x, y = x + share * dx, y + share * dy
                wx, wy = wx - share * nx, wy - share * ny
                if mirrors and event == _BOUNCE:
                    x, y, nx, ny = shape.on_side(law.wall, side, x, y)
                    if pressed:
                        ahead = _SHORTEST_BOUNCE * v0 * dt
                        contact, side = shape.first_contact(law.wall, (x, y, ahead * c, ahead * s))
                        if contact <= 1:
                            _, _, nx, ny = shape.on_side(law.wall, side, x, y)
                    if variance > 0 or c * nx + s * ny > 0:
                        c, s = mirrored(c, s, nx, ny)
                    wx, wy = mirrored(wx, wy, nx, ny)
                    if is_round and variance > 0:  # beside the chord, the wall has another tilt
                        aside = math.sqrt(variance * share * (1 - share))
                        aside *= gaussian_pair(next_word(words, lane))[0]
                        c, s = turned(c, s, law.wall.radius, aside)
                if watching and event == _RESET:
                    c, s = tumbled(c, s, 0.0, next_word(words, lane))
                    if variance > 0:  # the bridge touched the circle, where the chord need not be
                        stretch = law.circles.home_radius / (math.sqrt(x * x + y * y) + 1e-150) - 1
                        wx, wy = wx - stretch * x, wy - stretch * y
                        x, y = x + stretch * x, y + stretch * y
                if tumbles and share == 1:
                    c, s = tumbled(c, s, law.tumble_persistence, next_word(words, lane))
                    clock = exponential(next_word(words, lane))
                if slides and variance > 0:
                    excursion = share * variance * exponential(next_word(words, lane))
                    x0, y0, _, _ = piece
                    x, y = shape.held_back(law.wall, (x0, y0, x - x0, y - y0), excursion)
            lanes[X, lane], lanes[Y, lane], lanes[COS, lane], lanes[SIN, lane] = x, y, c, s
            lanes[CLOCK, lane], words[CROSSES, lane] = clock, 0
            if watching and event <= AT_EXIT:
                record_arrival(lanes, lane, law, event, span.begin + (dt - left))
                count = vacate(lanes, words, count, lane)
            lane = _last_marked(words, lane)
        return count

    follow_events.__name__ += f"_{watching:d}{mirrors:d}{slides:d}{is_round:d}"
    return follow_events


@inner
def _last_marked(words: Words, below: int) -> int:
    """The last marked lane before `below`, or -1. No later one is marked."""
    for first in range((below - 1) // _GLANCE * _GLANCE, -1, -_GLANCE):
        marks = uint64(0)
        for offset in range(_GLANCE):
            marks |= words[CROSSES, uint64(first + offset)]
        if marks:
            lane = first + _GLANCE - 1
            while not words[CROSSES, lane]:
                lane -= 1
            return lane
    return -1


@inner
def _longest_piece(
    x: float, y: float, vx: float, vy: float, v0: float, law: Law, last: int, dt: float
) -> float:
    """The longest time for which the circles that a diffusing path watches look flat to it."""
    if law.diffusion == 0:
        return dt
    circles, length = law.circles, 1e150
    for centre, radius in (
        (circles.target_x, circles.target_radius),
        (0.0, circles.exit_radius),
        (0.0, circles.home_radius),
    ):
        if radius > 0:
            gap = abs(math.sqrt((x - centre) ** 2 + y * y) - radius)
            share = _SHARE_OF_GAP if gap < _MANY_RADII * radius else _SHARE_OF_WIDE_GAP
            length = min(length, _SHARE_OF_RADIUS * radius + share * gap)
    longest = length / max(abs(vx) + abs(vy), 2 * law.diffusion / length)
    if last == _RESET:
        kept = _HEADING_KEPT * law.diffusion / (v0 * v0 + 1e-200)
        return min(longest, max(kept, _SHORTEST_RESET * dt))
    return longest


@inner
def _first_circle(
    piece: Piece, variance: float, circles: Circles, last: int, words: Words, lane: int
) -> tuple[int, float]:
    """The event at the first circle that the piece meets, and the share of the piece before it."""
    x, y, dx, dy = piece
    event, first = _NOTHING, NEVER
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
    return (event, first) if first <= 1 else (_NOTHING, 1.0)


@inner
def _time_to(share: float, duration: float, carry: float, trap: float) -> float:
    """When a share of a piece is covered. A trap slows the flight as it goes."""
    if carry == duration or share == 1:
        return share * duration
    return min(-math.log1p(-trap * share * carry) / trap, duration)
