"""The one door for a user's function of (r, z): a steering, a tumble rate, a start, an observable.

It may be written with NumPy, with `math` and `if`, with Numba or as an interpolant, and may return
a constant. It gets flat arrays that are never empty, or floats, with z in (-pi, pi].
"""

import functools
from typing import Any

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.errors import PASSING_FAULTS
from fpsolver.model import calling
from fpsolver.model.calling import Function

SINGLE_PRECISION = 2e-5  # what float32 loses, with room for a high harmonic or a long sum
_ANY_RADIUS = np.logspace(-30, 30, 481)  # every unit of length that a model may have
_PLAINLY_DIFFERENT = 1e-3  # as a share of the largest value


class NotPointwiseError(ValueError):
    """A function's value at a point depends on the other points of the call."""


def evaluate(name: str, function: Function, r: Any, z: Any, *, wrap: bool = True) -> Floats:
    """Finite values at the broadcast points (r, z), or a ValueError that says why there are none.

    name: the argument that the user passed the function as.
    wrap: hand z over in (-pi, pi].
    """
    shape, r, z = _flat_points(r, z, wrap)
    values = _values(name, function, r, z)
    missing = ~np.isfinite(values)
    if missing.any():
        raise _refusal(name, function, r, z, values)
    return values.reshape(shape)


def probe(name: str, function: Function, r: Any, z: Any, *, wrap: bool = True) -> Floats:
    """As `evaluate`, for points that may not be needed: NaN where it raises or is not finite.

    Only a function that raises at every distance is refused.
    """
    shape, r, z = _flat_points(r, z, wrap)
    values = _values(name, function, r, z)
    missing = ~np.isfinite(values)
    if r.size and missing.all() and _raises_everywhere(name, function, r[0], z[0]):
        raise _refusal(name, function, r, z, values)
    values[missing] = np.nan
    return values.reshape(shape)


def with_fixed_scale(name: str, function: Function, r: Any, z: Any) -> Function:
    """The function itself or, if it divides by its own sum or maximum, a fixed multiple of it.

    This is for a start, whose scale does not matter. (r, z) must include a point where it is > 0.
    """
    try:
        probe(name, function, r, z)
    except NotPointwiseError:
        _, r, z = _flat_points(r, z, wrap=True)
        with np.errstate(all="ignore"):
            peak = np.nan_to_num(calling.on_arrays(function, r, z)).argmax()
        return functools.partial(_relative_to, function, r[peak], z[peak])
    return function


def _relative_to(function: Function, r0: float, z0: float, r: Floats, z: Floats) -> Floats:
    values = calling.on_arrays(function, np.append(r, r0), np.append(z, z0))
    return values[:-1] / values[-1]


def _flat_points(r: Any, z: Any, wrap: bool) -> tuple[tuple[int, ...], Floats, Floats]:
    r, z = np.asarray(r, dtype=float), np.asarray(z, dtype=float)
    if wrap and (outside := (z <= -np.pi) | (z > np.pi)).any():
        turned = np.pi - (np.pi - z) % (2 * np.pi)
        z = np.where(outside, np.where(turned > -np.pi, turned, np.pi), z)
    r, z = np.broadcast_arrays(r, z)
    return r.shape, r.ravel(), z.ravel()


def _values(name: str, function: Function, r: Floats, z: Floats) -> Floats:
    """What the function returns, and NaN where it raises."""
    if r.size == 0:
        return np.empty(0)
    try:
        with np.errstate(all="ignore"):
            if isinstance(function, np.vectorize):  # it would round all to the first value's type
                return calling.one_by_one(name, function.pyfunc, r, z)
            values = calling.attempt(calling.on_arrays, function, r, z)
            if isinstance(values, Exception):
                values = calling.where_it_works(name, function, r, z)
            ours = str(getattr(function, "__module__", "")).startswith("fpsolver.")
            return values if ours else _confirmed(name, function, r, z, values)
    except MemoryError:
        raise
    except PASSING_FAULTS as error:
        raise ValueError(f"{name} could not be called: it raised {_described(error)}") from error


def _confirmed(name: str, function: Function, r: Floats, z: Floats, values: Floats) -> Floats:
    """The values, once a few of them have come out the same when asked for first.

    They do not if the function normalises its result or draws random numbers. Nor do they if an
    np.vectorize inside it met an integer first and rounded the rest; another order mends that.
    """
    known = np.flatnonzero(np.isfinite(values))
    if known.size < 2:
        return values
    finite = values if known.size == values.size else values[known]  # spares a large copy
    largest = known[max(finite.argmax(), finite.argmin(), key=lambda i: abs(finite[i]))]
    sample = np.append(known[calling.scattered(known.size, known.size.bit_length() // 2)], largest)
    pairs = [[index, known[0]] for index in sample]
    try:
        leading = np.array([calling.on_arrays(function, r[pair], z[pair])[0] for pair in pairs])
        differs = _differ(leading, values[sample])
        if not differs.any():
            return values
        order = np.append(sample[differs.argmax()], known)
        values[known] = calling.on_arrays(function, r[order], z[order])[1:]
    except PASSING_FAULTS:
        raise
    except Exception:  # it takes no arrays, so its values came from single calls
        return values
    if not np.abs(leading - values[sample]).max() <= _PLAINLY_DIFFERENT * abs(values[largest]):
        raise NotPointwiseError(
            f"{name} must have one value at each point (r, z), but its values change from call to "
            "call: it must not use a sum or a maximum over its arguments, random numbers, or "
            "np.vectorize without otypes=[float]"
        )
    return values


def _differ(first: Floats, second: Floats) -> Any:
    return ~(np.abs(first - second) <= SINGLE_PRECISION * np.abs(second))


def _raises_everywhere(name: str, function: Function, r: float, z: float) -> bool:
    with np.errstate(all="ignore"):
        if calling.error_at(function, float(r), float(z)) is None:
            return False
    return bool(np.isnan(_values(name, function, _ANY_RADIUS, np.ones(_ANY_RADIUS.size))).all())


def _refusal(name: str, function: Function, r: Floats, z: Floats, values: Floats) -> ValueError:
    missing = ~np.isfinite(values)
    first = missing.argmax()
    place = f"at r = {r[first]:.4g}, z = {z[first]:.4g}"
    with np.errstate(all="ignore"):
        error = calling.error_at(function, float(r[first]), float(z[first]))
    if error is None:
        value = "NaN" if np.isnan(values[first]) else values[first]
        return ValueError(f"{name} must be finite, but is {value} {place}")
    if missing.all() and _raises_everywhere(name, function, r[first], z[first]):
        refusal = ValueError(
            f"{name} must be a function of (r, z) that returns real numbers; "
            f"calling it gave {_described(error)}"
        )
    else:
        refusal = ValueError(
            f"{name} has no value {place}, where it raised {_described(error)}; this question "
            f"needs it for r from {r.min():.3g} to {r.max():.3g} and z in (-pi, pi]"
        )
    refusal.__cause__ = error
    return refusal


def _described(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(".")
