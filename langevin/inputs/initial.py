"""Where the particles start."""

from typing import Any

import numpy as np

from langevin.geometry import Points
from langevin.inputs import checks
from langevin.inputs.density import sample_density
from langevin.model import Field

Initial = tuple[Any, Any, Any] | Field | None


def particle_count(initial: Initial, n: int | None, default: int, fewest: int) -> int:
    """`n`, which arrays in `initial` set or must agree with."""
    given = _given_points(initial).x.size if kind_of(initial) == "points" else 1
    n = checks.whole("n", (given if given > 1 else default) if n is None else n, fewest)
    if given not in (1, n):
        raise ValueError(f"n must be the length of the arrays in initial, {given}, got {n}")
    return n


def starting_points(initial: Initial, n: int, radius: float, rng: np.random.Generator) -> Points:
    """`n` points as `initial` says, or else on the circle of `radius` with uniform angles."""
    if initial is None:
        return Points.at_distances(np.full(n, radius), rng)
    if callable(initial):
        return Points.around_home(*sample_density(initial, n, rng), rng)
    return Points(*(np.broadcast_to(values, n) for values in _given_points(initial)))


def kind_of(initial: Initial) -> str:
    if initial is None:
        return "circle"
    return "density" if callable(initial) else "points"


def _given_points(initial: Any) -> Points:
    allowed = "initial must be None, a density of (r, z), or a tuple (x, y, theta)"
    if not isinstance(initial, tuple | list) or len(initial) != 3:
        raise ValueError(allowed)
    arrays = [np.atleast_1d(checks.reals("initial", values)) for values in initial]
    shapes = {array.shape for array in arrays} - {(1,)}
    if len(shapes) > 1 or any(len(shape) > 1 or shape == (0,) for shape in shapes):
        raise ValueError(f"{allowed} of numbers or one-dimensional arrays of one length")
    return Points(*np.broadcast_arrays(*arrays))
