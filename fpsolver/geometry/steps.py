"""Places where a user's function jumps, or nearly so. A coarse grid would misplace or miss them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.geometry.lengths import PROBE_ANGLES, user_fields
from fpsolver.geometry.scales import Scales

SAMPLES = 20_000
_MOST = 6
_STEEP = 0.004  # the change from one sample to the next, as a share of the function's size


class Step(NamedTuple):
    """`size` is that of the function beside the step."""

    place: float
    width: float
    size: float


def radial_steps(scales: Scales, low: float, high: float, tol: float) -> list[tuple[float, float]]:
    """The radius of each step in r, and the width to resolve there."""
    equation, low = scales.equation, max(low, 0.01 * scales.length)
    if not equation.has_functions or low >= high:
        return []

    def fields(r: Floats) -> Floats:
        crossing = equation.speed_at(r[:, None]) / scales.length
        speeds = [crossing] if callable(equation.speed) else []
        return np.hstack(user_fields(equation, r[:, None], PROBE_ANGLES) + speeds)

    steps = find_steps(fields, np.geomspace(low, high, SAMPLES), scales.rate)
    # A jump's place within its cell is lost, and the change between two grids may not show that.
    return [
        (step.place, max(step.width, 0.03 * tol * min(step.place, scales.speed / step.size)))
        for step in steps
    ]


def angular_steps(scales: Scales, low: float, high: float) -> list[Step]:
    if not scales.equation.has_functions:
        return []
    radii = np.clip(np.geomspace(0.3, 3, 4) * min(scales.length, high / 3), low, high)
    angles = np.linspace(-np.pi, np.pi, SAMPLES // 2 + 1) + 0.0123

    def fields(z: Floats) -> Floats:
        return np.hstack(user_fields(scales.equation, radii, z[:, None]))

    # A strong law is steep where it passes through 0, but has no step there.
    return find_steps(fields, angles, max(scales.rate, np.abs(fields(PROBE_ANGLES)).max()))


def find_steps(
    function: Callable[[Floats], Floats], x: Floats, least_size: float | None = None
) -> list[Step]:
    """The steepest steps of a function, which gives a row for each x.

    least_size: a floor for the size that a step is set against; by default the largest value.
    """
    values = function(x)
    size = np.maximum(np.abs(values).max(axis=1), least_size or values.max() + 1e-300)
    change = np.abs(np.diff(values, axis=0)).max(axis=1) / np.maximum(size[1:], size[:-1])
    padded = np.pad(change, 1)
    peaks = np.flatnonzero((change > _STEEP) & (change > padded[:-2]) & (change >= padded[2:]))
    steepest = peaks[np.argsort(-change[peaks])[:_MOST]]
    return [_zoom(function, x[i], x[i + 1], max(size[i : i + 2])) for i in steepest]


def _zoom(function: Callable[[Floats], Floats], low: float, high: float, size: float) -> Step:
    for _ in range(3):
        x = np.linspace(low, high, 101)
        change = np.abs(np.diff(function(x), axis=0)).max(axis=1)
        low, high = x[change.argmax() :][:2]
    return Step(float(low + high) / 2, float(0.5 * size * (high - low) / change.max()), float(size))
