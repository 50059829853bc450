"""The one door for numbers. Each error names the argument and says what is allowed.

A number may come as any scalar of Python, NumPy, pandas or xarray, or as an array with no axes.
A value that is off a limit by round-off is on it.
"""

import math
import sys
import warnings
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from langevin.model import Floats

# With speeds, times and rates this moderate, the square of a length is always a normal float.
LARGEST = 1e50
SMALLEST = 1e-50
MOST_PARTICLES = 2**40
ROUND_OFF = 1e-12  # relative; it leaves room for the sums in np.arange and np.cumsum
_SINGLE_ROUND_OFF = 1e-6
_ROUND_OFF_AT_ZERO = 1e-14  # what is left of numbers of order 1 that should cancel
_EXACT_FLOATS = 2**53  # a larger float may have lost the last digits of a seed

# Every question runs under NumPy's own settings, whatever the caller's are.
usual_float_errors = np.errstate(all="warn", under="ignore")


def scalar(value: Any) -> Any:
    """The plain value inside a NumPy scalar, or inside an array with no axes."""
    return np.asarray(value).item() if getattr(value, "ndim", None) == 0 else value


def within(name: str, value: Any, low: float = SMALLEST, high: float = LARGEST) -> float:
    number, (lowest, highest) = scalar(value), _with_slack(value, low, high)
    if not _is_real(number) or not lowest <= number <= highest:
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, got {shown(value)}")
    return float(min(max(float(number), low), high))


def whole(name: str, value: Any, low: int, high: int = MOST_PARTICLES) -> int:
    number = scalar(value)
    if isinstance(number, float) and abs(number) <= _EXACT_FLOATS:
        number = round(number) if abs(number - round(number)) < 1e-6 else number
    if (
        isinstance(number, bool)
        or not isinstance(number, Integral)
        or not low <= int(number) <= high
    ):
        raise ValueError(f"{name} must be an integer from {low} to {high:.3g}, got {shown(value)}")
    return int(number)


def reals(name: str, value: Any, low: float = -LARGEST, high: float = LARGEST) -> Floats:
    """A copy of `value` as an array of floats."""
    try:
        given = np.asarray(value)
        numeric = given.dtype.kind in "iuf" or all(_is_real(item) for item in given.flat)
        values = given.astype(float) if numeric and not np.ma.is_masked(value) else None
    except (ValueError, TypeError, OverflowError):  # ragged, or beyond any float
        values = None
    if values is not None:
        lowest, highest = _with_slack(given, low, high)
        if lowest <= values.min(initial=high) and values.max(initial=low) <= highest:
            return np.clip(values, low, high, out=values)
    raise ValueError(f"{name} must be numbers from {low:g} to {high:g}, got {shown(value)}")


def times(value: Any) -> Floats:
    """Times from 0 on, in order. They may repeat."""
    values = np.atleast_1d(reals("times", value, 0))
    if values.ndim > 1 or values.size == 0 or np.any(np.diff(values) < -ROUND_OFF * values[1:]):
        raise ValueError("times must be one or more numbers in increasing order")
    return np.maximum.accumulate(values)


def angle(name: str, value: Any) -> float:
    radians = within(name, value, -LARGEST)
    if abs(radians) > math.tau * (1 + _SINGLE_ROUND_OFF):
        warn(
            f"{name} = {radians:g} is read as radians; if it is in degrees, "
            f"pass {math.radians(radians):.6g}"
        )
    return radians


def flag(name: str, value: Any) -> bool:
    """Files hold a flag as 0 or 1."""
    state = scalar(value)
    if not isinstance(state, int) or state not in (0, 1):
        raise ValueError(f"{name} must be True or False, got {shown(value)}")
    return bool(state)


def choice(name: str, value: Any, allowed: tuple[str, ...]) -> str:
    word = scalar(value)
    if not isinstance(word, str) or word not in allowed:
        raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, got {shown(value)}")
    return str(word)


def warn(message: str) -> None:
    """Warn of doubtful input, at the line of the caller's that gave it."""
    frame, level = sys._getframe(), 1
    ours = ("langevin.", "fpsolver.", "numpy.", "contextlib")
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def shown(value: Any) -> str:
    text = " ".join(repr(scalar(value)).split())
    return text if len(text) <= 60 else text[:57] + "..."


def _is_real(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite()
    return isinstance(value, Real) and not isinstance(value, bool)


def _with_slack(value: Any, low: float, high: float) -> tuple[float, float]:
    slack = _SINGLE_ROUND_OFF if getattr(value, "dtype", None) == np.float32 else ROUND_OFF
    return low - (slack * abs(low) or _ROUND_OFF_AT_ZERO), high + slack * abs(high)
