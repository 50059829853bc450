"""Flights with diffusion, a trap, tumbles and a wall: the many that meet nothing move together."""

import math

from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.flights.contacts import held_back
from langevin.kernels.flights.events import UNDER_WAY, fly_through_events, trap_factors
from langevin.kernels.flights.plain import NEVER, move_lane
from langevin.kernels.layout import (
    CELL,
    CLOCK,
    COS,
    CROSSES,
    EXCURSION,
    FROM_X,
    FROM_Y,
    GATHERED,
    LABEL,
    NOISE_X,
    NOISE_Y,
    SIN,
    Circles,
    Terms,
    Words,
    X,
    Y,
)
from langevin.kernels.sampling import exponential, gaussian_pair, next_word
from langevin.model import Floats

_GLANCE = 8  # marks are sought in this many lanes at once; rows are padded to a multiple of it
_MARGIN = 3.0  # a bridge strays this many standard deviations from its chord once in 6e7 flights


@inner
def fly_with_terms(
    lanes: Floats,
    words: Words,
    count: int,
    v0: float,
    terms: Terms,
    circles: Circles,
    dt: float,
    flown: float,
    path_lengths: Floats,
) -> int:
    """Like `plain.fly`, for a time dt. The path's length is counted as v0 times its time."""
    variance = 2 * terms.diffusion * dt
    if variance > 0:
        _draw_noise(lanes, words, count, math.sqrt(variance))
    _move_freely(lanes, count, v0, terms.trap, dt)
    _mark_events(lanes, words, count, terms, circles, _MARGIN * math.sqrt(variance), dt)
    if terms.slide_radius > 0:
        _slide(lanes, words, count, terms.slide_radius, variance)
    # Backwards, so that the lane of one who arrives is refilled with one who has had its turn.
    for first in range((count - 1) // _GLANCE * _GLANCE, -1, -_GLANCE):
        marks = uint64(0)
        for offset in range(_GLANCE):
            marks |= words[CROSSES, uint64(first + offset)]
        for lane in range(min(first + _GLANCE, count) - 1 if marks else -1, first - 1, -1):
            if not words[CROSSES, lane]:
                continue
            lanes[X, lane], lanes[Y, lane] = lanes[FROM_X, lane], lanes[FROM_Y, lane]
            goal, time = fly_through_events(lanes, words, lane, v0, terms, circles, dt)
            if goal != UNDER_WAY:
                path_lengths[goal, int(lanes[LABEL, lane])] = flown + v0 * time
                count -= 1
                move_lane(lanes, words, count, lane)
    return count


@inner
def _draw_noise(lanes: Floats, words: Words, count: int, size: float) -> None:
    for lane in range(count):
        nx, ny = gaussian_pair(next_word(words, lane))
        lanes[NOISE_X, lane], lanes[NOISE_Y, lane] = size * nx, size * ny


@inner
def _move_freely(lanes: Floats, count: int, v0: float, trap: float, dt: float) -> None:
    """The exact flight at a fixed heading, in the open plane."""
    carry, damping = trap_factors(trap, dt)
    for position, heading, noise, start in ((X, COS, NOISE_X, FROM_X), (Y, SIN, NOISE_Y, FROM_Y)):
        for lane in range(count):
            lanes[start, lane] = x = lanes[position, lane]
            velocity = v0 * lanes[heading, lane] - trap * x
            lanes[position, lane] = x + (carry * velocity + damping * lanes[noise, lane])


@inner
def _mark_events(
    lanes: Floats,
    words: Words,
    count: int,
    terms: Terms,
    circles: Circles,
    margin: float,
    dt: float,
) -> None:
    """Mark those who tumble or may have met a circle, and run down the clocks of the others."""
    wall = terms.mirror_radius**2 if terms.mirror_radius > 0 else NEVER
    due = terms.tumble_rate * dt
    for lane in range(count):
        x, y, clock = lanes[X, lane], lanes[Y, lane], lanes[CLOCK, lane]
        words[CROSSES, lane] = uint64((clock < due) | (x * x + y * y > wall))
    for centre, radius, side in (
        (circles.target_x, circles.target_radius, 1.0),
        (0.0, circles.exit_radius, -1.0),
        (0.0, circles.home_radius, 1.0),
    ):
        if radius > 0:
            _mark_near(lanes, words, count, centre, max(radius + side * margin, 0.0), side)
    if due > 0:
        for lane in range(count):
            lanes[CLOCK, lane] -= 0.0 if words[CROSSES, lane] else due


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


@inner
def _slide(lanes: Floats, words: Words, count: int, radius: float, variance: float) -> None:
    """Half of the searchers may be at a sliding wall, so they are gathered and moved together."""
    inside = max(radius - _MARGIN * math.sqrt(variance), 0.0) ** 2
    for lane in range(count):
        x0, y0, x, y = lanes[FROM_X, lane], lanes[FROM_Y, lane], lanes[X, lane], lanes[Y, lane]
        words[CELL, lane] = uint64(max(x0 * x0 + y0 * y0, x * x + y * y) >= inside)
    near = uint64(0)
    for lane in range(count):
        is_near, words[CELL, near] = words[CELL, lane], lane
        near += is_near
    ends = lanes[GATHERED:]
    for slot in range(near):
        at = words[CELL, slot]
        ends[0, slot], ends[1, slot] = lanes[FROM_X, at], lanes[FROM_Y, at]
        ends[2, slot], ends[3, slot] = lanes[X, at], lanes[Y, at]
    for slot in range(int(near) if variance > 0 else 0):
        lanes[EXCURSION, slot] = variance * exponential(next_word(words, slot))
    for slot in range(near):
        x0, y0, x, y = ends[0, slot], ends[1, slot], ends[2, slot], ends[3, slot]
        ends[2, slot], ends[3, slot] = held_back(x0, y0, x, y, radius, lanes[EXCURSION, slot])
    for slot in range(near):
        at = words[CELL, slot]
        lanes[X, at], lanes[Y, at] = ends[2, slot], ends[3, slot]
