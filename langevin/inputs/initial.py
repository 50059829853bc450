"""Where the particles start."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from langevin.geometry import Points, uniform_angles
from langevin.inputs import checks
from langevin.inputs.density import density_sampler
from langevin.model import Field, Spot

Initial = tuple[Any, Any, Any] | np.ndarray | Spot | Field | None

# The shares of a start that may be cut off by the wall: silently, and with a warning.
_NEGLIGIBLE_CUT, _LARGEST_CUT = 0.01, 0.5
_TRIAL_SIZE = 20_000  # measures that share
_ON_THE_WALL = 1 + 1e-6  # leaves room for positions in single precision


def kind_of(initial: Initial) -> str:
    if initial is None:
        return "circle"
    if isinstance(initial, tuple | list):
        return "points"
    return "spot" if isinstance(initial, Spot) else "density" if callable(initial) else "points"


class Start:
    """The checked `initial`, and `n`, which arrays in it set or must agree with."""

    def __init__(self, initial: Initial, n: int | None, default: int, fewest: int) -> None:
        self.kind = kind_of(initial)
        self._initial: Any = initial
        given = 1
        if self.kind == "points":
            self._initial = points = _given_points(initial)
            given = points.x.size
        if getattr(initial, "bearing_modes", None) is not None:  # the PDE's density after a Spot
            checks.warn(
                "initial is read as P(r, z), which averages this snapshot around the home: to keep "
                "the positions in the plane, start from the Spot itself"
            )
        self.n = checks.whole("n", (given if given > 1 else default) if n is None else n, fewest)
        if given not in (1, self.n):
            raise ValueError(f"n must be the length of the arrays in initial, {given}, got {n}")

    def points(
        self, radius: float, arena: float, rng: np.random.Generator, heading: float | None = None
    ) -> Points:
        """As `initial` says, or else on the circle of `radius`, at a uniform z or at `heading`."""
        if self.kind == "circle":
            r = np.full(self.n, radius)
            if heading is None:
                return Points.at_distances(r, rng)
            return Points.around_home(r, np.full(self.n, heading), rng)
        if self.kind == "points":
            points = _inside(self._initial, arena)
            return Points(*(np.broadcast_to(values, self.n) for values in points))
        if self.kind == "spot":
            return _cut_at_wall(partial(_sample_spot, self._initial), self.n, arena, rng)
        return _cut_at_wall(density_sampler(self._initial, arena), self.n, arena, rng)


def _given_points(initial: Any) -> Points:
    allowed = "initial must be None, a Spot, a density of (r, z), or a tuple (x, y, theta)"
    if not isinstance(initial, tuple | list):
        initial = list(np.asarray(initial)) if getattr(initial, "ndim", 0) else []
    if len(initial) != 3:
        raise ValueError(allowed)
    arrays = [np.atleast_1d(checks.reals("initial", values)) for values in initial]
    shapes = {array.shape for array in arrays} - {(1,)}
    if len(shapes) > 1 or any(len(shape) > 1 or shape == (0,) for shape in shapes):
        raise ValueError(f"{allowed} of numbers or one-dimensional arrays of one length")
    if arrays[2].size == 1:  # many headings may well have been unwrapped
        checks.angle("theta in initial", arrays[2][0])
    return Points(*np.broadcast_arrays(*arrays))


def _inside(points: Points, arena: float) -> Points:
    if arena == math.inf:
        return points
    r = points.r
    if r.max() > _ON_THE_WALL * arena:
        raise ValueError(
            f"initial must lie inside the arena of radius {arena:g}, but reaches r = {r.max():g}"
        )
    scale = arena / np.maximum(r, arena)
    return Points(scale * points.x, scale * points.y, points.theta)


def _sample_spot(spot: Spot, n: int, rng: np.random.Generator) -> Points:
    x, y, theta = (
        checks.within(f"initial.{name}", getattr(spot, name), -checks.LARGEST)
        for name in ("x", "y", "theta")
    )
    width = checks.within("initial.width", spot.width, 0)
    if spot.spread is None:
        headings = uniform_angles(n, rng)
    else:
        headings = rng.vonmises(theta, checks.within("initial.spread", spot.spread) ** -2, n)
    return Points(rng.normal(x, width, n), rng.normal(y, width, n), headings)


def _cut_at_wall(
    sample: Callable[[int, np.random.Generator], Points],
    n: int,
    arena: float,
    rng: np.random.Generator,
) -> Points:
    """n points of the part of a distribution that lies inside the arena."""
    if arena == math.inf:
        return sample(n, rng)
    cut = float(np.mean(sample(_TRIAL_SIZE, np.random.default_rng(0)).r > arena))
    where = f"the arena of radius {arena:g}"
    if cut > _LARGEST_CUT:
        raise ValueError(f"initial must lie inside {where}, but {cut:.0%} of it lies outside")
    if cut > _NEGLIGIBLE_CUT:
        checks.warn(f"{cut:.0%} of initial lies outside {where}, and is left out")
    points = sample(n, rng)
    while (outside := np.flatnonzero(points.r > arena)).size:
        for values, again in zip(points, sample(outside.size, rng), strict=True):
            values[outside] = again
    return points
