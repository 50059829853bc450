"""How to get the values of a function that may not take arrays, or may raise outside its range.

All points here are flat arrays. `functions` is the door that the rest of the package uses.
"""

import functools
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fpsolver.arrays import Floats
from fpsolver.errors import PASSING_FAULTS, warn

Function = Callable[[Any, Any], Any]

GOLDEN = (math.sqrt(5) - 1) / 2
_FIRST_TRIES = 512  # finds a table that covers a ninth of a decade among 60
_LATER_TRIES = 8  # for a second range of values, which few functions have
_SLOW_SECONDS = 5.0  # in one call; a question makes several


def scattered(size: int, count: int) -> NDArray[np.intp]:
    """Up to `count` indices below `size`, in no step with the rows of a grid."""
    if size <= count:
        return np.arange(size)
    return (np.arange(1, count + 1) * GOLDEN % 1 * size).astype(np.intp)


def on_arrays(function: Function, r: Floats, z: Floats) -> Floats:
    """One call, on copies. A single point is doubled, lest `math` take the array for a number."""
    size = max(r.size, 2)
    returned = function(*(x.repeat(2) if r.size == 1 else x.copy() for x in (r, z)))
    values = _real(returned)
    if values.size == 1:
        return np.full(r.size, values.item())
    if values.size != size:
        raise TypeError(f"it returned the shape {values.shape} for {size} points")
    return values.ravel()[: r.size]


def on_floats(function: Function, r: float, z: float) -> float:
    value = function(r, z)
    return float(value if isinstance(value, float | int) else _real(value).item())


def _real(returned: Any) -> Floats:
    values = np.asarray(returned)
    if values.dtype == object and not any(value is None for value in values.flat):
        values = np.array(values.tolist())
    if values.dtype.kind not in "biuf":
        raise TypeError(f"it returned {'None' if values.dtype == object else values.dtype}")
    values = values.astype(float)
    if isinstance(returned, np.ndarray) and hasattr(returned, "mask"):
        values[returned.mask] = np.nan
    return values


def attempt(call: Callable[..., Any], *arguments: Any) -> Any:
    """What the call returns, or else the error that it raises for these arguments."""
    try:
        return call(*arguments)
    except PASSING_FAULTS:
        raise
    except Exception as error:
        return error


def works(call: Callable[..., Any], *arguments: Any) -> bool:
    return not isinstance(attempt(call, *arguments), Exception)


def one_by_one(name: str, function: Function, r: Floats, z: Floats) -> Floats:
    """A call for each point, with NaN where it raises."""
    began, values = time.process_time(), []
    for radius, angle in zip(r.tolist(), z.tolist(), strict=True):
        try:
            values.append(on_floats(function, radius, angle))
        except PASSING_FAULTS:
            raise
        except Exception:
            values.append(math.nan)
    if time.process_time() - began > _SLOW_SECONDS:
        _warn_once_of_slowness(name)
    return np.array(values)


@functools.cache
def _warn_once_of_slowness(name: str) -> None:
    warn(f"{name} takes one point at a time, which is slow: write it with NumPy functions")


def where_it_works(name: str, function: Function, r: Floats, z: Floats) -> Floats:
    """The values of a function that raised on these arrays, with NaN where it has none.

    A table works in a box in (r, z). Bisection finds that box, and one call fills it.
    """
    values = np.full(r.size, np.nan)
    left, tries = np.argsort(r, kind="stable"), _FIRST_TRIES
    while left.size:
        likeliest = np.abs(np.log(r[left])).argmin()
        for index in left[np.append(likeliest, scattered(left.size, tries))]:
            if works(on_arrays, function, r[[index]], z[[index]]):
                break
            if works(on_floats, function, float(r[index]), float(z[index])):
                values[left] = one_by_one(name, function, r[left], z[left])
                return values
        else:
            break
        boxed = _in_box(function, r[left], z[left], r[[index]], z[[index]])
        inside, left, tries = left[boxed], left[~boxed], _LATER_TRIES
        found = attempt(on_arrays, function, r[inside], z[inside])
        if isinstance(found, Exception):
            found = one_by_one(name, function, r[inside], z[inside])
        values[inside] = found
    return values


def _in_box(function: Function, r: Floats, z: Floats, r0: Floats, z0: Floats) -> NDArray[np.bool_]:
    """The points within the ranges of r and of z over which it works, as seen from (r0, z0)."""

    def works_at(radii: Floats, angles: Floats) -> bool:
        return works(on_arrays, function, radii, angles)

    in_r = _in_range(r, r0[0], lambda x: works_at(x, z0))
    return in_r & _in_range(z, z0[0], lambda x: works_at(r0, x))


def _in_range(x: Floats, start: float, works_at: Callable[[Floats], bool]) -> NDArray[np.bool_]:
    levels, ends = np.unique(x), []
    for outward in (levels[levels <= start][::-1], levels[levels >= start]):
        good, bad, middle = 0, outward.size, outward.size - 1
        while middle > good:
            good, bad = (middle, bad) if works_at(outward[[middle]]) else (good, middle)
            middle = (good + bad) // 2
        ends.append(outward[good])
    return np.asarray((x >= ends[0]) & (x <= ends[1]))


def error_at(function: Function, r: float, z: float) -> Exception | None:
    """Why there is no value at a point, leaving aside whether it prefers arrays or floats."""
    with_arrays = attempt(on_arrays, function, np.array([r]), np.array([z]))
    if not isinstance(with_arrays, Exception):
        return None
    with_floats = attempt(on_floats, function, r, z)
    if not isinstance(with_floats, Exception):
        return None
    is_about_type = isinstance(with_floats, AttributeError | TypeError)
    return with_arrays if is_about_type and "'float'" in str(with_floats) else with_floats
