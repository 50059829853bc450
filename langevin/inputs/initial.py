"""Where the particles start."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from langevin import checks
from langevin.geometry import Points, uniform_angles
from langevin.inputs.arena import Arena
from langevin.inputs.density import density_sampler
from langevin.model import Field, Spot

Initial = tuple[Any, Any, Any] | np.ndarray | Spot | Field | None
Sampler = Callable[[int, np.random.Generator], Points]

START_RADIUS = 0.1

# The shares of a start that may be cut off by the wall: silently, and with a warning.
_NEGLIGIBLE_CUT, _LARGEST_CUT = 0.01, 0.5
_LARGEST_RING_CUT = 0.99
_TRIAL_SIZE = 20_000  # measures that share
_ON_THE_WALL = 1e-6  # leaves room for positions in single precision


def kind_of(initial: Initial) -> str:
    if initial is None:
        return "circle"
    if isinstance(initial, tuple | list):
        return "points"
    return "spot" if isinstance(initial, Spot) else "density" if callable(initial) else "points"


def checked_restart_rate(rate: float) -> float:
    return checks.within("restart_rate", rate, 0) and checks.within("restart_rate", rate)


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
        self.n = checks.integer("n", (given if given > 1 else default) if n is None else n, fewest)
        if given not in (1, self.n):
            raise ValueError(f"n must be the length of the arrays in initial, {given}, got {n}")

    def sampler(self, radius: float, arena: Arena, heading: float | None = None) -> Sampler:
        """As `initial` says, or else on the circle of `radius`, at a uniform z or at `heading`."""
        if self.kind == "circle":
            return partial(_sample_circle, radius, arena, heading)
        if self.kind == "arena":
            return partial(_sample_arena, arena)
        if self.kind == "points":
            self._initial = _inside(self._initial, arena)
            return partial(_pick, self._initial)
        if self.kind == "spot":
            return _cut_at_wall(partial(_sample_spot, self._initial), arena, False)
        density = density_sampler(self._initial, arena.farthest)
        return _cut_at_wall(density, arena, not arena.about_home)

    def default_sampler(self, arena: Arena) -> Sampler:
        """For a question with no `start`. If the arena misses the usual circle, it is all used."""
        if self.kind == "circle" and not arena.nearest < START_RADIUS <= arena.farthest:
            if arena.about_home:
                raise ValueError(
                    f"initial must be given, since its default, the circle r = {START_RADIUS:g}, "
                    f"lies outside {arena}"
                )
            self.kind = "arena"
        return self.sampler(START_RADIUS, arena)

    def points(self, sample: Sampler, rng: np.random.Generator) -> Points:
        """The first start of each particle. Given points are taken in their order."""
        if self.kind == "points":
            return Points(*(np.broadcast_to(values, self.n) for values in self._initial))
        return sample(self.n, rng)

    def farthest(self, drawn: Points) -> float:
        """A distance that further draws will not exceed."""
        return drawn.farthest * (1 if self.kind in ("circle", "points") else 4)


def _sample_circle(
    radius: float, arena: Arena, heading: float | None, n: int, rng: np.random.Generator
) -> Points:
    z = uniform_angles(n, rng) if heading is None else heading
    beta = arena.bearings(radius, n, rng)
    if beta.size < n:
        raise ValueError(f"start must be a circle that runs through {arena}, got {radius:g}")
    return Points(radius * np.cos(beta), radius * np.sin(beta), beta + z)


def _sample_arena(arena: Arena, n: int, rng: np.random.Generator) -> Points:
    return Points.at_places(arena.uniform_points(n, rng), rng)


def _pick(points: Points, n: int, rng: np.random.Generator) -> Points:
    return points.take(rng.integers(points.x.size, size=n))


def _given_points(initial: Any) -> Points:
    allowed = "initial must be None, a Spot, a density of (r, z), or a tuple (x, y, theta)"
    if not isinstance(initial, tuple | list):
        initial = list(np.asarray(initial)) if getattr(initial, "ndim", 0) else []
    if len(initial) != 3:
        raise ValueError(allowed)
    arrays = [
        np.atleast_1d(checks.array("initial", values, -checks.LARGEST, checks.LARGEST))
        for values in initial
    ]
    shapes = {array.shape for array in arrays} - {(1,)}
    if len(shapes) > 1 or any(len(shape) > 1 or shape == (0,) for shape in shapes):
        raise ValueError(f"{allowed} of numbers or one-dimensional arrays of one length")
    if arrays[2].size == 1:  # many headings may well have been unwrapped
        checks.angle("theta in initial", arrays[2][0])
    return Points(*np.broadcast_arrays(*arrays))


def _inside(points: Points, arena: Arena) -> Points:
    if arena.radius == math.inf:
        return points
    places = points.places
    gaps = arena.gap(places)
    if gaps.min() < -_ON_THE_WALL * arena.farthest:
        worst = places[gaps.argmin()]
        raise ValueError(
            f"initial must lie inside {arena}, but ({worst.real:g}, {worst.imag:g}) is "
            f"{-gaps.min():.3g} beyond the wall"
        )
    places = arena.nearest_points(places) if gaps.min() < 0 else places
    return Points(places.real, places.imag, points.theta)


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


def _cut_at_wall(sample: Sampler, arena: Arena, by_arcs: bool) -> Sampler:
    """The part of a distribution that lies inside the arena.

    by_arcs: it is a ring about the home, of which an arena elsewhere is expected to cut off much.
    """
    if arena.radius == math.inf:
        return sample
    cut = float(np.mean(arena.gap(sample(_TRIAL_SIZE, np.random.default_rng(0)).places) < 0))
    if cut > (_LARGEST_RING_CUT if by_arcs else _LARGEST_CUT):
        raise ValueError(f"initial must lie inside {arena}, but {cut:.0%} of it lies outside")
    if cut > _NEGLIGIBLE_CUT and not by_arcs:
        checks.warn(f"{cut:.0%} of initial lies outside {arena}, and is left out")
    return partial(_sample_inside, sample, arena)


def _sample_inside(sample: Sampler, arena: Arena, n: int, rng: np.random.Generator) -> Points:
    points, outside = sample(n, rng), np.arange(n)
    while (outside := outside[arena.gap(points.take(outside).places) < 0]).size:
        for values, again in zip(points, sample(outside.size, rng), strict=True):
            values[outside] = again
    return points
