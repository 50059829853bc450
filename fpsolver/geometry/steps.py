"""Places where a user's function jumps, or nearly so. A coarse grid would misplace or miss them."""

from collections.abc import Callable

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.scales import PROBE_ANGLES
from fpsolver.model import SearchModel, turning_rate

_MOST = 6
_STEEP = 0.04  # the change from one sample to the next, as a share of the function's size


def radial_steps(landscape: Landscape, low: float, high: float) -> list[tuple[float, float]]:
    """The (radius, width) of each step in r."""
    low = max(low, 0.01 * landscape.length)
    if isinstance(landscape.model, SearchModel) or low >= high:
        return []
    radii = np.geomspace(low, high, 2000)
    return find_steps(
        lambda r: turning_rate(landscape.model, r[:, None], PROBE_ANGLES), radii, landscape.rate
    )


def angular_steps(landscape: Landscape, high: float) -> list[tuple[float, float]]:
    """The (angle, width) of each step in z."""
    if isinstance(landscape.model, SearchModel):
        return []
    radii = np.geomspace(0.3, 3, 4) * min(landscape.length, high / 3)
    angles = np.linspace(-np.pi, np.pi, 1001) + 0.0123
    return find_steps(
        lambda z: turning_rate(landscape.model, radii, z[:, None]), angles, landscape.rate
    )


def find_steps(
    function: Callable[[Floats], Floats], x: Floats, least_size: float
) -> list[tuple[float, float]]:
    """The (place, width) of the steepest steps of a function, which gives a row for each x."""
    values = function(x)
    size = np.maximum(np.abs(values).max(axis=1), least_size)
    change = np.abs(np.diff(values, axis=0)).max(axis=1) / np.maximum(size[1:], size[:-1])
    padded = np.pad(change, 1)
    peaks = np.flatnonzero((change > _STEEP) & (change > padded[:-2]) & (change >= padded[2:]))
    steepest = peaks[np.argsort(-change[peaks])[:_MOST]]
    return [_zoom(function, x[i], x[i + 1], max(size[i : i + 2])) for i in steepest]


def _zoom(
    function: Callable[[Floats], Floats], low: float, high: float, size: float
) -> tuple[float, float]:
    for _ in range(3):
        x = np.linspace(low, high, 101)
        change = np.abs(np.diff(function(x), axis=0)).max(axis=1)
        low, high = x[change.argmax() :][:2]
    return float(low + high) / 2, float(0.5 * size * (high - low) / change.max())
