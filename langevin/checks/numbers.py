"""Numbers and flags. Each error names the argument and what is allowed.

A number may come from Python, NumPy, pandas or xarray, and one that is past a limit by round-off
is put on the limit.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeGuard

import numpy as np

from langevin.errors import warn
from langevin.model import Floats

# With speeds, times and rates this moderate, the square of a length is always a normal float.
LARGEST = 1e50
SMALLEST = 1e-50
MOST_PARTICLES = 2**40
ROUND_OFF = 1e-12  # relative; it leaves room for the sums in np.arange and np.cumsum
_SINGLE_ROUND_OFF = 1e-6
_ROUND_OFF_AT_ZERO = 1e-14  # what is left of numbers of order 1 that should cancel
_EXACT_FLOATS = 2**53  # a larger float may have lost the last digits of a seed
_LARGEST = 1e100  # its square and cube are still finite

# Every question runs under NumPy's own settings, whatever the caller's are.
usual_float_errors = np.errstate(all="warn", under="ignore")


def number(
    name: str,
    value: object,
    allowed: str = "a finite number",
    accept: Callable[[float], bool] = math.isfinite,
    *,
    low: float = -math.inf,
    high: float = math.inf,
) -> float:
    """Return `value` as a finite float from `low` to `high`, for which `accept` holds.

    allowed: all that in words, for the error.
    """
    plain = scalar(value)
    if _is_real(plain):
        try:
            plain = float(plain)
        except OverflowError, ValueError:
            plain = math.inf
        least, most = _widened(low, high, value)
        if math.isfinite(plain) and least <= plain <= most:
            within = float(min(max(plain, low), high))
            if accept(within):
                return within
    raise ValueError(f"{name} must be {allowed}, got {shown(plain)}")


def within(name: str, value: object, low: float = SMALLEST, high: float = LARGEST) -> float:
    return number(name, value, f"a number from {low:g} to {high:g}", low=low, high=high)


def positive(name: str, value: object) -> float:
    return number(name, value, "a finite number > 0, up to 1e100", lambda x: x > 0, high=_LARGEST)


def non_negative(name: str, value: object) -> float:
    return number(name, value, "a finite number >= 0, up to 1e100", low=0, high=_LARGEST)


def budget(name: str, value: object) -> float:
    return number(name, value, "a number of bytes from 1 to 1e100", low=1, high=_LARGEST)


def integer(name: str, value: object, low: int, high: int = MOST_PARTICLES) -> int:
    """Return `value`, which may be a whole float such as 1e4, as an int from `low` to `high`."""
    plain = whole = scalar(value)
    if isinstance(plain, float) and abs(plain) <= _EXACT_FLOATS:
        least, most = _widened(round(plain) - 1e-6, round(plain) + 1e-6, value)
        whole = round(plain) if least <= plain <= most else None
    if isinstance(whole, Integral) and not isinstance(whole, bool) and low <= int(whole) <= high:
        return int(whole)
    raise ValueError(f"{name} must be an integer from {low} to {high}, got {shown(plain)}")


def angle(name: str, value: object) -> float:
    """Return an angle in radians, with a warning if it looks like one in degrees."""
    radians = number(name, value, "a finite angle in radians")
    # An angle to which a turn was added is no round number, and is taken as it is.
    turns, is_round = abs(radians) / (2 * math.pi), radians == round(radians, 1)
    if turns > 2 + _SINGLE_ROUND_OFF or (turns > 1.01 and is_round):
        warn(
            f"{name} = {radians:g} is read as radians; "
            f"if you mean degrees, pass {math.radians(radians):.6g}"
        )
    return radians


def array(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, infinite: bool = False
) -> Floats:
    """Return `value` as a new array of floats from `low` to `high`.

    infinite: allow infinities within those limits, such as the last edge of a set of bins.
    """
    limits = [f" {sign} {x:g}" for sign, x in ((">=", low), ("<=", high)) if math.isfinite(x)]
    allowed = ("real numbers" if infinite else "finite real numbers") + " and".join(limits)
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "iuf" and not all(_is_real(scalar(x)) for x in given.flat):
            raise TypeError
        values = given.astype(float)
        if isinstance(value, np.ndarray) and hasattr(value, "mask"):
            values[value.mask] = np.nan
    except TypeError, ValueError, OverflowError:  # also ragged, or beyond any float
        raise ValueError(f"{name} must be {allowed}, got {shown(value)}") from None
    least, most = _widened(low, high, given)
    good = (values >= least) & (values <= most) & (infinite | np.isfinite(values))
    if not good.all():
        raise ValueError(f"{name} must be {allowed}, got {values[~good].flat[0]}")
    return values.clip(low, high, out=values) if limits else values


def times(name: str, value: Any) -> Floats:
    """Return one or more times >= 0 in increasing order, as a flat array. They may repeat."""
    instants = np.atleast_1d(array(name, value, low=0))
    if instants.ndim == 1 and instants.size:
        ordered = np.maximum.accumulate(instants)
        if (ordered - instants <= ROUND_OFF * ordered).all():
            return ordered
    raise ValueError(f"{name} must be a list of one or more numbers in increasing order")


def flag(name: str, value: object) -> bool:
    """Files hold a flag as 0 or 1."""
    state = scalar(value)
    if not isinstance(state, int) or state not in (0, 1):
        raise ValueError(f"{name} must be True or False, got {shown(state)}")
    return bool(state)


def choice(name: str, value: object, allowed: tuple[str, ...]) -> str:
    word = scalar(value)
    if not isinstance(word, str) or word not in allowed:
        raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, got {shown(word)}")
    return str(word)


def reaches(value: float, limit: float) -> bool:
    """Whether `value` is at least `limit`, or short of it by round-off alone."""
    return value >= limit or math.isclose(value, limit, rel_tol=ROUND_OFF)


def scalar(value: object) -> Any:
    """The plain value in a scalar or 0-d array of NumPy, pandas or xarray; else `value`."""
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if getattr(value, "ndim", None) != 0 or kind not in ("b", "i", "u", "f", "O", "U"):
        return value
    is_masked = isinstance(value, np.ndarray) and getattr(value, "mask", False)
    return math.nan if is_masked else np.asarray(value).item()


def _is_real(value: object) -> TypeGuard[float]:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _widened(low: float, high: float, value: object) -> tuple[float, float]:
    """The limits, moved apart by the round-off of the value's type."""
    is_single = getattr(value, "dtype", None) == np.dtype(np.float32)
    share = _SINGLE_ROUND_OFF if is_single else ROUND_OFF
    below, above = (share * abs(x) if x else _ROUND_OFF_AT_ZERO for x in (low, high))
    return low - below, high + above


def shown(value: object) -> str:
    """A value in one short line."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 80 else text[:77] + "..."
