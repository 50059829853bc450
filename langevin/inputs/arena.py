"""Where searchers may be: in a circle, which is infinite for the open plane, or in a polygon."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from langevin import checks
from langevin.geometry import uniform_angles
from langevin.kernels.layout import Wall
from langevin.model import Floats

# The kernel's wall lies inside by this share of the coordinates, so round-off never crosses it.
_MARGIN = 2.0**-49
_FORMS = "a radius, (x, y, radius), or the corners of a convex polygon, anticlockwise"


class Arena(ABC):
    """Its points are complex numbers x + iy, counted from the home.

    radius: twice its area over its perimeter.
    farthest: the greatest distance from the home within it.
    """

    radius: float
    farthest: float
    side_count = 0

    @abstractmethod
    def gap(self, points: Any) -> Any:
        """The distance to the wall, which is negative outside."""

    @abstractmethod
    def nearest_points(self, points: Any) -> Any:
        """For points outside, the nearest one on the wall."""

    @abstractmethod
    def uniform_points(self, n: int, rng: np.random.Generator) -> Any: ...

    @abstractmethod
    def outline(self) -> Any:
        """Points along the wall, of which the last is the first."""

    @abstractmethod
    def wall(self) -> Wall:
        """As the kernel sees it."""

    @abstractmethod
    def _crossings(self, r: float) -> Floats:
        """Bearings that include all at which the circle r about the home crosses the wall."""

    @property
    def nearest(self) -> float:
        """The least distance from the home within it."""
        return float(abs(self.nearest_points(0j)))

    @property
    def about_home(self) -> bool:
        """Whether it looks the same from every bearing."""
        return False

    def bearings(self, r: float, n: int, rng: np.random.Generator) -> Floats:
        """Uniform on the arcs of the circle r that lie inside; none if there are no such arcs."""
        slack = checks.ROUND_OFF * r
        if r <= self.gap(0j) + slack:
            return uniform_angles(n, rng)
        ends = np.unique([0, *(self._crossings(r) % math.tau), math.tau])
        inside = self.gap(r * np.exp(0.5j * (ends[1:] + ends[:-1]))) >= -slack
        if not inside.any():
            return np.empty(0)
        firsts, lengths = ends[:-1][inside], np.diff(ends)[inside]
        arcs = rng.choice(lengths.size, n, p=lengths / lengths.sum())
        return firsts[arcs] + lengths[arcs] * rng.random(n)

    def __str__(self) -> str:
        if self.about_home:
            return f"the arena of radius {self.radius:g}"
        return f"the arena, which spans r = {self.nearest:g} to {self.farthest:g} from the home"


class Circle(Arena):
    def __init__(self, centre: complex, radius: float) -> None:
        self._centre, self.radius, self.farthest = centre, radius, abs(centre) + radius

    @property
    def about_home(self) -> bool:
        return self._centre == 0

    def gap(self, points: Any) -> Any:
        return self.radius - np.abs(points - self._centre)

    def nearest_points(self, points: Any) -> Any:
        if self.radius == math.inf:
            return points
        spokes = points - self._centre
        return points - spokes * (1 - self.radius / np.maximum(np.abs(spokes), self.radius))

    def uniform_points(self, n: int, rng: np.random.Generator) -> Any:
        spokes = np.sqrt(rng.random(n)) * np.exp(1j * uniform_angles(n, rng))
        return self._centre + self.radius * spokes

    def outline(self) -> Any:
        return self._centre + self.radius * np.exp(1j * np.linspace(0, math.tau, 361))

    def wall(self) -> Wall:
        radius = (1 - _MARGIN) * self.radius - _MARGIN * abs(self._centre)
        return Wall(self._centre.real, self._centre.imag, radius)

    def _crossings(self, r: float) -> Floats:
        if not (apart := abs(self._centre)) or not r:
            return np.empty(0)
        cosine = (r * r + apart * apart - self.radius**2) / (2 * r * apart)
        return np.angle(self._centre) + np.arccos(np.clip(cosine, -1, 1)) * np.array([-1, 1])


class Polygon(Arena):
    def __init__(self, corners: Any) -> None:
        self._corners, self.side_count = corners, corners.size
        sides = np.roll(corners, -1) - corners
        self._areas = ((corners - corners[0]).conj() * sides).imag / 2  # of a fan of triangles
        turns = np.angle(sides * np.roll(sides, 1).conj())
        if turns.min() <= 0 or turns.sum() > 1.5 * math.tau:
            raise ValueError(f"arena must be {_FORMS}")
        self.radius = float(2 * self._areas.sum() / np.abs(sides).sum())
        self.farthest = float(np.abs(corners).max())
        self._normals = -1j * sides / np.abs(sides)
        self._offsets = (self._normals.conj() * corners).real
        # The kernel's polygon is shrunk about a point well inside, which moves its corners too.
        inward = corners.mean() - corners
        shrunk = corners + inward * (2 * _MARGIN * self.farthest / self.gap(corners.mean()))
        first, last = self._normals.conj() * np.stack([shrunk, np.roll(shrunk, -1)])
        columns = self._normals.real, self._normals.imag, first.real, first.imag, last.imag
        self._sides = np.column_stack(columns)

    def gap(self, points: Any) -> Any:
        least = np.inf
        for normal, offset in zip(self._normals.conj(), self._offsets, strict=True):
            least = np.minimum(least, offset - (normal * points).real)
        return least

    def nearest_points(self, points: Any) -> Any:
        points = np.array(points)
        outside = self.gap(points) < 0
        first, sides = self._corners, np.roll(self._corners, -1) - self._corners
        given = points[outside][:, None]
        feet = first + sides * np.clip(((given - first) / sides).real, 0, 1)
        points[outside] = feet[np.arange(len(feet)), np.abs(feet - given).argmin(axis=1)]
        return points

    def uniform_points(self, n: int, rng: np.random.Generator) -> Any:
        areas, corners = np.maximum(self._areas, 0), self.outline()
        side = rng.choice(self.side_count, n, p=areas / areas.sum())
        on_side = corners[side] + rng.random(n) * np.diff(corners)[side]
        return corners[0] + np.sqrt(rng.random(n)) * (on_side - corners[0])

    def outline(self) -> Any:
        return np.append(self._corners, self._corners[0])

    def wall(self) -> Wall:
        return Wall(sides=self._sides.ctypes.data, side_count=self.side_count)

    def _crossings(self, r: float) -> Floats:
        halves = np.arccos(np.clip(self._offsets / max(r, checks.SMALLEST), -1, 1))
        return (np.angle(self._normals) + np.outer([-1, 1], halves)).ravel()


PLANE = Circle(0j, math.inf)


def arena_of(given: Any) -> Arena:
    """From a model's `arena`."""
    if given is None:
        return PLANE
    if not isinstance(given, tuple | list) and np.ndim(given) == 0:
        return Circle(0j, checks.within("arena", given))
    numbers = checks.array("arena", given, -checks.LARGEST, checks.LARGEST)
    if numbers.shape == (3,):
        arena: Arena = Circle(complex(*numbers[:2]), checks.within("arena's radius", numbers[2]))
    elif numbers.shape[1:] == (2,) and len(numbers) > 2:
        arena = Polygon(numbers[:, 0] + 1j * numbers[:, 1])
    else:
        raise ValueError(f"arena must be {_FORMS}, got {checks.shown(given)}")
    if arena.radius < max(1e-9 * arena.farthest, checks.SMALLEST):
        raise ValueError("arena must be wider than 1e-9 of its distance from the home, and 1e-50")
    return arena
