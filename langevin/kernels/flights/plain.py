"""Flights at constant speed, which watch for the goal and the home's circle all along."""

import math

from numpy import uint64

from langevin.kernels.compiling import inner
from langevin.kernels.layout import (
    AT_EXIT,
    AT_TARGET,
    COS,
    CROSSES,
    SIN,
    Circles,
    Law,
    Span,
    Words,
    X,
    Y,
)
from langevin.kernels.leaving import record_arrival, vacate
from langevin.kernels.sampling import next_word, uniform
from langevin.model import Floats

NEVER = 1e300
WIDER = 1 + 1e-13  # a particle that starts on the home's circle is inside it, not crossing it


def fly_blindly(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    length = law.v0 * span.duration
    for lane in range(count):
        lanes[X, lane] += length * lanes[COS, lane]
        lanes[Y, lane] += length * lanes[SIN, lane]
    return count


def fly(lanes: Floats, words: Words, count: int, law: Law, span: Span) -> int:
    circles, length = law.circles, law.v0 * span.duration
    first, last = _fly_unless_crossing(lanes, words, count, circles, length)
    for lane in range(last, first - 1, -1):
        if not words[CROSSES, lane]:
            continue
        to_goal = _fly_across(lanes, words, lane, circles, length)
        if to_goal <= length:
            goal = AT_EXIT if circles.exit_radius > 0 else AT_TARGET
            record_arrival(lanes, lane, law, goal, span.begin + to_goal / law.v0)
            count = vacate(lanes, words, count, lane)
    return count


@inner
def _goal(circles: Circles) -> tuple[float, float, float]:
    """The side (+1 to be entered, -1 to be left, 0 for no goal), the centre and the radius."""
    if circles.exit_radius > 0:
        return -1.0, 0.0, circles.exit_radius
    return 1.0 if circles.target_radius > 0 else 0.0, circles.target_x, circles.target_radius


@inner
def _fly_unless_crossing(
    lanes: Floats, words: Words, count: int, circles: Circles, length: float
) -> tuple[int, int]:
    """Move the many that meet no circle, mark the few that do, and return the range of those."""
    side, goal_x, goal_radius = _goal(circles)
    home_radius = WIDER * circles.home_radius
    earliest = length if side < 0 else 0.0  # a flight that leaves a disc ends outside it
    first, last = count, -1
    for lane in range(count):
        x, y, c, s = lanes[X, lane], lanes[Y, lane], lanes[COS, lane], lanes[SIN, lane]
        crosses = (
            side * (_nearest_squared(x - goal_x, y, c, s, earliest, length) - goal_radius**2) < 0
        )
        if home_radius > 0:
            outside = x * x + y * y > home_radius**2
            crosses |= outside & (_nearest_squared(x, y, c, s, 0.0, length) < home_radius**2)
        flight = 0.0 if crosses else length
        lanes[X, lane], lanes[Y, lane] = x + flight * c, y + flight * s
        words[CROSSES, lane] = uint64(crosses)
        first, last = min(first, lane if crosses else count), max(last, lane if crosses else -1)
    return first, last


@inner
def _nearest_squared(x: float, y: float, c: float, s: float, start: float, end: float) -> float:
    """The least squared distance from the origin over the part of a flight from start to end."""
    flight = min(max(-(x * c + y * s), start), end)
    return (x + flight * c) ** 2 + (y + flight * s) ** 2


@inner
def _fly_across(lanes: Floats, words: Words, lane: int, circles: Circles, length: float) -> float:
    """Fly one particle, with its reset if one is due, and return the distance to its arrival."""
    x, y, c, s = lanes[X, lane], lanes[Y, lane], lanes[COS, lane], lanes[SIN, lane]
    side, goal_x, goal_radius = _goal(circles)
    home_radius = WIDER * circles.home_radius
    to_goal = to_circle(x - goal_x, y, c, s, goal_radius, side)
    if home_radius > 0 and x * x + y * y > home_radius**2:
        to_home = to_circle(x, y, c, s, home_radius, 1.0)
        if to_home < min(to_goal, length):
            x, y, length = x + to_home * c, y + to_home * s, length - to_home
            theta = 2 * math.pi * uniform(next_word(words, lane))
            c, s = math.cos(theta), math.sin(theta)
            to_goal = to_home + to_circle(x - goal_x, y, c, s, goal_radius, side)
    lanes[X, lane], lanes[Y, lane] = x + length * c, y + length * s
    lanes[COS, lane], lanes[SIN, lane] = c, s
    return to_goal


@inner
def to_circle(x: float, y: float, c: float, s: float, radius: float, side: float) -> float:
    """The distance along (c, s) at which a disc about the origin is entered (+1) or left (-1)."""
    to_nearest = -(x * c + y * s)
    half_chord_squared = radius**2 - (x * s - y * c) ** 2
    if side == 0 or (side > 0 and (to_nearest <= 0 or half_chord_squared < 0)):
        return NEVER
    return max(to_nearest - side * math.sqrt(max(half_chord_squared, 0.0)), 0.0)
