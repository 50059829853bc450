"""The one door for a user's function of (r, z): a steering, a tumble rate or a start.

It may be written with NumPy, with `math` and `if`, with Numba, or as an interpolant that raises
outside its table. It gets floats or flat arrays that are never empty, with z in (-pi, pi].
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np

from langevin.geometry import GOLDEN, wrapped
from langevin.model import Field, Floats

SINGLE_PRECISION = 1e-5  # what float32 loses, with room for a high harmonic
_TRIAL_Z = np.array([0.3, 0.4, 0.2])
_TRIAL_POINTS = 48
# What a function raises where it has no value. Other errors mean that it has none anywhere.
_OUT_OF_RANGE = (ValueError, ArithmeticError, LookupError, AssertionError, RuntimeError)


class UserFunction:
    """A function that a question needs for low <= r <= high, and that is never asked beyond."""

    def __init__(self, name: str, function: Field, low: float = 0, high: float = math.inf) -> None:
        self.name, self.function, self.low, self.high = name, function, float(low), float(high)
        self.pointwise = False  # whether it is called with one point at a time
        self._anchor: tuple[float, float] | None = None  # a point that fixes the scale of a start
        with np.errstate(all="ignore"):
            self._defined_at = self._find_calling_style()

    def __call__(self, r: Floats, z: Floats) -> Floats:
        """Finite values at points of one shape, or a ValueError that says why there are none."""
        values = self.probe(r, z)
        if not np.isfinite(values).all():
            first = np.flatnonzero(~np.isfinite(values))[0]
            raise self._refusal(min(max(r.flat[first], self.low), self.high), z.flat[first])
        return values

    def probe(self, r: Any, z: Any, fill: float = math.nan, wrap: bool = True) -> Floats:
        """The values at the broadcast points, which may not be needed: `fill` where it raises."""
        r, z = np.broadcast_arrays(np.clip(r, self.low, self.high), wrapped(z) if wrap else z)
        with np.errstate(all="ignore"):
            try:
                values = self._values(r.ravel(), z.ravel())
            except MemoryError:
                raise
            except Exception:
                values = self._where_defined(r.ravel(), z.ravel(), fill)
        return values.reshape(r.shape)

    def check_each_point(self, radii: Floats, any_scale: bool = False) -> None:
        """Make sure that the value at a point does not depend on the other points of the call.

        It does if np.vectorize, somewhere inside, takes its type from a first value that is an
        integer, which single calls mend. It also does if the function divides by its own sum or
        maximum, which is harmless if `any_scale` will do.
        """
        if self.pointwise:
            return
        r = radii[np.linspace(0, radii.size - 1, _TRIAL_POINTS).astype(int)]
        z = math.tau * (GOLDEN * np.arange(1, r.size + 1) % 1) - math.pi
        alone = np.concatenate([self.probe(r[[i]], z[[i]]) for i in range(r.size)])
        r, z, alone = (values[np.isfinite(alone)] for values in (r, z, alone))
        slack = SINGLE_PRECISION * np.abs(alone) + 1e-9 * np.abs(alone).max(initial=0)
        orders = (np.roll(np.arange(r.size), -first) for first in range(r.size))
        differs = [np.any(np.abs(self.probe(r[i], z[i]) - alone[i]) > slack[i]) for i in orders]
        if not any(differs):
            return
        if not all(differs):
            self.pointwise = True
        elif any_scale and self._anchor is None:
            peak = self.probe(r, z).argmax()
            self._anchor = r[peak], z[peak]
            self.check_each_point(radii)
        else:
            raise ValueError(
                f"{self.name} must have one value at each point (r, z), but its values change from "
                "call to call: it must not use a sum over its arguments, nor random numbers"
            )

    def _values(self, r: Floats, z: Floats) -> Floats:
        """The function gets copies, which it is free to change."""
        if r.size == 0:
            return np.empty(0)
        if self.pointwise:
            single = getattr(self.function, "pyfunc", self.function)
            return _real(list(map(single, r.tolist(), z.tolist()))).reshape(r.shape)
        if self._anchor is None:
            return np.broadcast_to(_real(self.function(r.copy(), z.copy())), r.shape).copy()
        values = _real(self.function(np.append(r, self._anchor[0]), np.append(z, self._anchor[1])))
        return values[:-1] / values[-1]

    def _error_at(self, r: Any, z: Any) -> Exception | None:
        try:
            self._values(*np.broadcast_arrays(np.atleast_1d(r), z))
        except MemoryError:
            raise
        except Exception as error:
            return error
        return None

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
        raise ValueError(
            f"{self.name} must take (r, z), as arrays or as numbers, and return real numbers, "
            f"but it raised {_described(cause)}"
        ) from cause

    def _trial_radii(self) -> list[float]:
        """Outwards and inwards from 1, in steps of 5%, so that a table in any unit is found."""
        powers = np.arange(2000)
        radii = np.clip(1.05 ** (powers // 2 * (-1.0) ** powers), self.low, self.high)
        return list(dict.fromkeys(radii.tolist()))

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
            try:
                values[batch] = self._values(r[batch], z[batch])
            except MemoryError:
                raise
            except Exception:
                batches += np.array_split(batch, min(batch.size, 64)) if batch.size > 1 else []
        return values

    def _refusal(self, r: float, z: float) -> ValueError:
        z = float(wrapped(z))
        with np.errstate(all="ignore"):
            cause = self._error_at(r, z)
        problem = f"raises {_described(cause)}" if cause else "returns NaN or infinity"
        refusal = ValueError(
            f"{self.name} {problem} at r = {r:.4g}, z = {z:.4g}: it must have a value wherever a "
            "searcher goes, for z in (-pi, pi]"
        )
        refusal.__cause__ = cause
        return refusal


def _real(values: Any) -> Floats:
    return np.asarray(values).astype(float, casting="same_kind", copy=False)


def _around(values: Floats, good: float, works: Callable[[float], bool]) -> np.ndarray:
    """Which values lie in the interval about `good` on which something works."""
    nodes = np.union1d(values, [good]).tolist()
    middle = nodes.index(good)
    first = bisect_left(nodes, True, 0, middle, key=works)
    end = bisect_left(nodes, True, middle + 1, len(nodes), key=lambda node: not works(node))
    return (values >= nodes[first]) & (values <= nodes[end - 1])


def _described(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:200].rstrip(".")
