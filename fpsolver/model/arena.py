"""The shapes of a wall: a circle about the home, a circle anywhere, or a convex polygon."""

import math
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from langevin import checks

Corners = tuple[tuple[float, float], ...]
Arena = float | tuple[float, float, float] | Corners

MOST_CORNERS = 256
_FORMS = "a radius, (x, y, radius), or three or more corners [(x, y), ...] of a convex polygon"
_STRAIGHT = 1e-9  # in radians; a corner that turns less lies on a side


def checked_arena(arena: Any) -> Arena:
    """As plain tuples. A circle about the home becomes its radius; corners run anticlockwise."""
    if isinstance(arena, str) or not np.iterable(arena):
        return checks.number("arena", arena, f"{_FORMS}, with a radius > 0", _is_radius)
    try:
        numbers = checks.array("arena", arena, -1e100, 1e100)
    except ValueError:
        numbers = np.empty(0)
    if numbers.shape == (3,) and _is_radius(numbers[2]):
        x, y, radius = numbers.tolist()
        return (x, y, radius) if x or y else radius
    if numbers.shape[1:] == (2,) and len(numbers) >= 3:
        return _convex(numbers)
    raise ValueError(f"arena must be {_FORMS}, with a radius > 0, got {checks.shown(arena)}")


def is_polygon(arena: Any) -> bool:
    return np.ndim(arena) == 2


def circle_of(arena: Any) -> tuple[float, float, float]:
    """The centre and radius of a round arena."""
    return arena if isinstance(arena, tuple) else (0.0, 0.0, arena)


def shifted(arena: Arena, x: float, y: float) -> Arena:
    """The same wall, moved by (x, y)."""
    if is_polygon(arena):
        return checked_arena(np.add(arena, (x, y)))
    return checked_arena(np.add(circle_of(arena), (x, y, 0)))


def outline(arena: Arena) -> Floats:
    """Points (x, y) along the wall, by rows, of which the last is the first."""
    if is_polygon(arena):
        corners = np.array(arena)
        return np.vstack([corners, corners[:1]])
    x, y, radius = circle_of(arena)
    angles = np.linspace(0, 2 * np.pi, 361)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def mean_radius(arena: Arena) -> float:
    """Twice the area over the perimeter: a circle's radius, and half the side of a square."""
    if not is_polygon(arena):
        return circle_of(arena)[2]
    x, y = (outline(arena) - outline(arena)[0]).T
    return float((x[:-1] @ y[1:] - x[1:] @ y[:-1]) / np.hypot(np.diff(x), np.diff(y)).sum())


def _is_radius(radius: float) -> bool:
    return 0 < radius <= 1e100


def _convex(corners: Floats) -> Corners:
    """Without repeated corners, such as a last one that closes the loop, and those on a side."""
    points = corners @ (1, 1j)
    points = points[points != np.roll(points, -1)]
    sides = np.roll(points, -1) - points
    turns = np.angle(sides / np.roll(sides, 1))
    sense = np.sign(turns.sum())
    wrong = (sense * turns < -_STRAIGHT) | (np.abs(turns) > math.pi - _STRAIGHT)
    if wrong.any() or not math.isclose(abs(turns.sum()), math.tau):
        where = "".join(f"; see ({each.real:g}, {each.imag:g})" for each in points[wrong][:1])
        raise ValueError(
            f"arena must be a convex polygon, with its corners in their order along the wall{where}"
        )
    points = points[np.abs(turns) > _STRAIGHT][:: int(sense)]
    if len(points) > MOST_CORNERS:
        raise ValueError(f"arena must have at most {MOST_CORNERS} corners, got {len(points)}")
    return tuple((each.real, each.imag) for each in points.tolist())
