"""Checks of the arguments of `fit`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.fitting.inference.unknowns import FIXABLE, LOWEST_ALPHA
from fpsolver.fitting.measuring.turns import Arena
from fpsolver.tracks import Tracks

_MOST_OUTSIDE = 0.1  # share of the points that may lie well outside the arena


def require_inside(tracks: Tracks, arena: Arena | None) -> None:
    if arena:
        distance = np.hypot(tracks.x - arena.centre.real, tracks.y - arena.centre.imag)
        if (outside := np.mean(distance > 1.1 * arena.radius)) > _MOST_OUTSIDE:
            raise ValueError(
                f"arena must hold the tracks, but {outside:.0%} of the points lie outside it. Give "
                "(x, y, radius) in the tracks' coordinates, after any scale or flip_y"
            )


def _numbers(name: str, value: Any, count: int, allowed: str) -> list[float]:
    try:
        numbers = checks.array(name, value)
    except ValueError:
        numbers = np.zeros(0)
    if numbers.shape != (count,):
        raise ValueError(f"{name} must be {allowed}, got {value!r}")
    return numbers.tolist()


def checked_home(home: Any) -> complex | None:
    if isinstance(home, str) and home == "free":
        return None
    return complex(*_numbers("home", home, 2, "two finite numbers (x, y), or 'free'"))


def checked_arena(arena: Any) -> Arena | None:
    if arena is None:
        return None
    x, y, radius = _numbers("arena", arena, 3, "three finite numbers (x, y, radius), or None")
    return Arena(complex(x, y), checks.positive("the radius in arena", radius))


def checked_fixed(fixed: Any) -> dict[str, float]:
    fixed = {} if fixed is None else fixed
    if not isinstance(fixed, Mapping) or not set(fixed) <= set(FIXABLE):
        raise ValueError(f"fixed must map some of {', '.join(FIXABLE)} to numbers, got {fixed!r}")
    allowed: dict[str, Callable[[str, object], float]] = {
        "alpha": lambda name, value: checks.number(
            name, value, f"from {LOWEST_ALPHA} to 2", low=LOWEST_ALPHA, high=2
        ),
        "gamma": lambda name, value: checks.number(
            name, value, "in radians, with abs(gamma) < pi/2", lambda x: abs(x) < math.pi / 2
        ),
        "noise": checks.positive,
        "v0": checks.positive,
    }
    return {
        name: allowed.get(name, checks.non_negative)(f"{name} in fixed", value)
        for name, value in fixed.items()
    }
