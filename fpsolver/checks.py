"""Checks of arguments. Each error names the argument and what is allowed."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from fpsolver.arrays import Floats


def number(
    name: str,
    value: object,
    allowed: str = "a finite number",
    accept: Callable[[float], bool] = math.isfinite,
) -> float:
    """Return `value` as a finite float for which `accept` holds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            converted = float(value)
        except OverflowError:
            converted = math.inf
        if math.isfinite(converted) and accept(converted):
            return converted
        value = converted
    raise ValueError(f"{name} must be {allowed}, got {value!r}")


def positive(name: str, value: object) -> float:
    return number(name, value, "a finite number > 0, up to 1e100", lambda x: 0 < x <= 1e100)


def non_negative(name: str, value: object) -> float:
    return number(name, value, "a finite number >= 0, up to 1e100", lambda x: 0 <= x <= 1e100)


def integer(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise ValueError(f"{name} must be an integer from {low} to {high}, got {value!r}")


def array(name: str, value: Any, low: float = -math.inf) -> Floats:
    """Return `value` as an array of finite floats, none below `low`."""
    allowed = "finite real numbers" + (f" >= {low:g}" if math.isfinite(low) else "")
    try:
        values = np.asarray(value).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be {allowed}, got {value!r}") from None
    bad = ~(np.isfinite(values) & (values >= low))
    if bad.any():
        raise ValueError(f"{name} must be {allowed}, got {values[bad].flat[0]}")
    return values


def field(name: str, function: Any, r: Any, z: Any, *, finite: bool = True) -> Floats:
    """Evaluate a user's function of (r, z), which must give one real number a point."""
    r, z = (np.array(points, dtype=float) for points in np.broadcast_arrays(r, z))
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(r, z))
        if values.dtype.kind not in "biuf":
            raise TypeError(f"it returned {values.dtype}")
        values = np.broadcast_to(values, r.shape).astype(float)
    except Exception as error:
        raise ValueError(
            f"{name} must be a function of the arrays (r, z), written with NumPy functions, that "
            f"returns real numbers; calling it gave {type(error).__name__}: {error}"
        ) from error
    if finite and not np.isfinite(values).all():
        first = np.flatnonzero(~np.isfinite(values))[0]
        value = "NaN" if np.isnan(values.flat[first]) else values.flat[first]
        raise ValueError(
            f"{name} must be finite, but is {value} at r = {r.flat[first]:.4g}, "
            f"z = {z.flat[first]:.4g}"
        )
    return values
