"""A user's function of (r, z): a steering, a rate, a start or an observable.

The contract has three clauses.

1. It takes two flat arrays, or else two floats, with z in (-pi, pi], and returns a real number for
   each point, or one for all.
2. Where it has no value, as beyond the end of a table, it may raise or return NaN. That is an error
   only where the answer needs the value.
3. Its value at a point does not depend on the other points of the call. Only a start, whose scale
   does not matter, may divide by its own sum or maximum.
"""

import functools
import math
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from langevin.errors import PASSING_FAULTS, warn
from langevin.geometry import GOLDEN, wrapped
from langevin.model import Field, Floats

SINGLE_PRECISION = 2e-5  # what float32 loses, with room for a high harmonic or a long sum
# What a function raises where it has no value. Other errors mean that it has none anywhere.
_OUT_OF_RANGE = (ValueError, ArithmeticError, LookupError, AssertionError, RuntimeError)
_TRIAL_Z = np.array([0.3, 0.4, 0.2])
_SLOW_SECONDS = 5.0  # in one call; a question makes several


class UserFunction:
    """A function that a question needs for low <= r <= high, and that is never asked beyond.

    name: the argument that the user passed it as.
    pointwise: whether it takes one point at a time.
    """

    def __init__(self, name: str, function: Field, low: float = 0, high: float = math.inf) -> None:
        self.name, self.function, self.low, self.high = name, function, float(low), float(high)
        self.pointwise = False
        self._lead: tuple[float, float] | None = None  # see `check_each_point`
        self._relative = False
        with np.errstate(all="ignore"):
            self._defined_at = self._find_calling_style()

    def __call__(self, r: Any, z: Any, wrap: bool = True) -> Floats:
        """Finite values at the broadcast points, or a ValueError that says why there are none."""
        values = self.probe(r, z, wrap=wrap)
        if not np.isfinite(values).all():
            first = np.isfinite(values).argmin()
            r, z = (each.flat[first] for each in self._points(r, z, wrap))
            raise self._refusal(r, z, values.flat[first])
        return values

    def probe(self, r: Any, z: Any, fill: float = math.nan, wrap: bool = True) -> Floats:
        """The values at the broadcast points, which may not be needed: `fill` where it raises."""
        (r, z), began = self._points(r, z, wrap), time.process_time()
        with np.errstate(all="ignore"):
            values = self._attempt(r.ravel(), z.ravel())
            if isinstance(values, Exception):
                values = self._where_defined(r.ravel(), z.ravel(), fill)
        if self.pointwise and time.process_time() - began > _SLOW_SECONDS:
            _warn_once_of_slowness(self.name)
        return values.reshape(r.shape)

    def check_each_point(
        self, r: Any, z: Any = None, any_scale: bool = False, trials: int = 32
    ) -> bool:
        """Hold it to the third clause, at some of these points. Say if that changed its values.

        Two breaches are mended by leading every call with one fixed point. An np.vectorize inside
        takes its type from the first value, and so rounds all if that is an integer. A start that
        divides by its own sum, which is allowed if `any_scale`, is divided by its value there.
        z: by default, scattered angles.
        trials: how many of the points are tried alone, besides the smallest and the largest value.
        """
        if self.pointwise:
            return False
        if z is None:
            z = math.tau * (GOLDEN * np.arange(1, np.size(r) + 1) % 1) - math.pi
        r, z = self._points(r, z, wrap=False)
        seen = (
            slice(None) if any_scale else _scattered(r.size, 64 * trials)
        )  # a start may be narrow
        r, z = r.flat[seen], z.flat[seen]
        sizes = np.abs(self.probe(r, z, wrap=False))
        known = np.flatnonzero(np.isfinite(sizes))
        if known.size < 2:
            return False
        few = known[[*_scattered(known.size, trials), sizes[known].argmin(), sizes[known].argmax()]]
        r, z = r[few], z[few]
        alone = self._alone(r, z)
        # The smallest value is the likeliest integer, so it gets to go first too.
        if self._gives(alone, r, z) and self._gives(alone[-2::-1], r[-2::-1], z[-2::-1]):
            return False
        fractional = np.nan_to_num(np.abs(alone) * (np.floor(alone) != alone))
        lead = fractional.argmax() if fractional.any() else -1
        for self._relative in (False, True)[: 1 + any_scale]:
            self._lead = (r[-1], z[-1]) if self._relative else (r[lead], z[lead])
            if self._gives(self._alone(r, z), r, z):
                return True
        raise ValueError(
            f"{self.name} must have one value at each point (r, z), but its values change from "
            "call to call: it must not use a sum or a maximum over its arguments, or random numbers"
        )

    @np.errstate(all="ignore")
    def _alone(self, r: Floats, z: Floats) -> Floats:
        found = [self._attempt(r[i : i + 1], z[i : i + 1]) for i in range(r.size)]
        return np.array([math.nan if isinstance(each, Exception) else each[0] for each in found])

    @np.errstate(all="ignore")
    def _gives(self, expected: Floats, r: Floats, z: Floats) -> bool:
        sizes = np.nan_to_num(np.abs(expected))
        slack = SINGLE_PRECISION * (sizes + sizes.max() / 100)
        return not np.any(np.abs(self.probe(r, z, wrap=False) - expected) > slack)

    def _points(self, r: Any, z: Any, wrap: bool) -> tuple[Floats, ...]:
        r, z = np.asarray(r, dtype=float), np.asarray(z, dtype=float)
        return np.broadcast_arrays(r.clip(self.low, self.high), wrapped(z) if wrap else z)

    def _values(self, r: Floats, z: Floats) -> Floats:
        """The function gets copies, which it is free to change."""
        if r.size == 0:
            return np.empty(0)
        if self.pointwise:
            single = getattr(self.function, "pyfunc", self.function)  # inside an np.vectorize
            return _real(list(map(single, r.tolist(), z.tolist(), strict=True)), r.size)
        if self._lead is None and r.size > 1:
            return _real(self.function(r.copy(), z.copy()), r.size)
        # A single point leads itself, lest `math` take the array for a number.
        r0, z0 = self._lead or (r[0], z[0])
        values = _real(self.function(np.append(r0, r), np.append(z0, z)), r.size + 1)
        return values[1:] / values[0] if self._relative else values[1:]

    def _attempt(self, r: Floats, z: Floats) -> Floats | Exception:
        try:
            return self._values(r, z)
        except MemoryError:
            raise
        except PASSING_FAULTS as error:
            message = f"{self.name} could not be called: it raised {_described(error)}"
            raise ValueError(message) from error
        except Exception as error:
            return error

    def _error_at(self, r: float, z: Any) -> Exception | None:
        found = self._attempt(np.full(np.size(z), r), np.atleast_1d(z))
        return found if isinstance(found, Exception) else None

    def _find_calling_style(self) -> float:
        """Decide between arrays and single points, and return a radius at which it has a value."""
        styles = (True,) if isinstance(self.function, np.vectorize) else (False, True)
        errors: list[Exception] = []
        for radius in self._trial_radii():
            for self.pointwise in styles:
                if (error := self._error_at(radius, _TRIAL_Z)) is None:
                    return radius
                errors.append(error)
            if not any(isinstance(error, _OUT_OF_RANGE) for error in errors):
                break
        cause = errors[len(styles) - 1]
        cause = errors[0] if "'float'" in str(cause) else cause  # it is written for arrays
        raise ValueError(
            f"{self.name} must take (r, z), as arrays or as numbers, and return real numbers, "
            f"but it raised {_described(cause)}"
        ) from cause

    def _trial_radii(self) -> Iterator[float]:
        """Out and in from 1, in ever finer steps, so that a table in any unit is found."""
        tried = set()
        for step in (3.0, 1.05):
            for count in range(round(2 * math.log(1e30, step))):
                radius = min(max(step ** (count // 2 * (-1) ** count), self.low), self.high)
                if radius not in tried:
                    tried.add(radius)
                    yield radius

    def _where_defined(self, r: Floats, z: Floats, fill: float) -> Floats:
        """A table is defined on a box, whose sides are found by bisection."""
        values, inside = np.full(r.size, fill, dtype=float), np.ones(r.size, dtype=bool)
        if not self.pointwise:
            r0, z0 = self._defined_at, _TRIAL_Z[0]
            inside &= _around(r, r0, lambda radius: self._error_at(radius, z0) is None)
            inside &= _around(z, z0, lambda angle: self._error_at(r0, angle) is None)
        # What is left is tried in ever smaller batches.
        batches = [np.flatnonzero(inside)]
        while batches:
            batch = batches.pop()
            if not isinstance(found := self._attempt(r[batch], z[batch]), Exception):
                values[batch] = found
            elif batch.size > 1:
                batches += np.array_split(batch, min(batch.size, 64))
        return values

    def _refusal(self, r: float, z: float, value: float) -> ValueError:
        with np.errstate(all="ignore"):
            cause = self._error_at(r, z)
        place = f"at r = {r:.4g}, z = {z:.4g}"
        if cause is None:
            shown = "NaN" if math.isnan(value) else value
            return ValueError(f"{self.name} must be finite, but is {shown} {place}")
        refusal = ValueError(
            f"{self.name} has no value {place}, where it raised {_described(cause)}; it must have "
            "one wherever a searcher goes, for z in (-pi, pi]"
        )
        refusal.__cause__ = cause
        return refusal


def checked(name: str, function: Field, r: Any, z: Any, any_scale: bool = False) -> UserFunction:
    """The function, held to its contract about the broadcast points (r, z)."""
    if isinstance(function, UserFunction):
        return function
    user = UserFunction(name, function)
    if not str(getattr(function, "__module__", "")).startswith("fpsolver."):  # such as a formula
        # A start is checked once, and a coefficient anew at each of its many calls.
        user.check_each_point(r, wrapped(z), any_scale, trials=32 if any_scale else 6)
    return user


def evaluate(name: str, function: Field, r: Any, z: Any, *, wrap: bool = True) -> Floats:
    """Finite values at the broadcast points (r, z), or a ValueError that says why there are none.

    wrap: hand z over in (-pi, pi].
    """
    if (points := np.broadcast(r, z)).size == 0:
        return np.empty(points.shape)
    return checked(name, function, r, z)(r, z, wrap)


def probe(name: str, function: Field, r: Any, z: Any, *, wrap: bool = True) -> Floats:
    """As `evaluate`, for points that may not be needed: NaN where it has no finite value."""
    values = checked(name, function, r, z).probe(r, z, wrap=wrap)
    values[np.isinf(values)] = np.nan
    return values


def _scattered(size: int, count: int) -> np.ndarray:
    """Up to `count` indices below `size`, in no step with the rows of a grid."""
    return np.arange(size) if size <= count else (np.arange(count) * GOLDEN % 1 * size).astype(int)


def _real(returned: Any, size: int) -> Floats:
    values = np.asarray(returned)
    if values.dtype == object and not any(value is None for value in values.flat):
        values = np.array(values.tolist())
    if values.dtype.kind not in "biuf":
        raise TypeError(f"it returned {'None' if values.dtype == object else values.dtype}")
    if values.size not in (1, size):
        raise TypeError(f"it returned the shape {values.shape} for {size} points")
    values = np.full(size, values.ravel(), dtype=float)
    if isinstance(returned, np.ndarray) and hasattr(returned, "mask"):
        values[np.broadcast_to(np.ravel(returned.mask), size)] = np.nan
    return values


def _around(values: Floats, good: float, works: Callable[[float], bool]) -> np.ndarray:
    """Which values lie in the interval about `good` on which something works."""
    nodes = np.union1d(values, [good]).tolist()
    middle = nodes.index(good)
    first = bisect_left(nodes, True, 0, middle, key=works)
    end = bisect_left(nodes, True, middle + 1, len(nodes), key=lambda node: not works(node))
    return (values >= nodes[first]) & (values <= nodes[end - 1])


@functools.cache
def _warn_once_of_slowness(name: str) -> None:
    warn(f"{name} takes one point at a time, which is slow: write it with NumPy functions")


def _described(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(".")
