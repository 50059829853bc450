"""An arena's wall, as seen from points of the tracks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model.arena import Arena, circle_of, is_polygon, mean_radius, outline

_ZONE = 0.05  # of the arena's radius: an animal touches the wall before its centre does


@dataclass(frozen=True)
class Wall:
    """`shape` is (x, y, radius), or the corners of a convex polygon in anticlockwise order."""

    shape: Arena

    @cached_property
    def radius(self) -> float:
        return mean_radius(self.shape)

    @cached_property
    def centre(self) -> complex:
        """Of the area."""
        if not is_polygon(self.shape):
            return complex(*circle_of(self.shape)[:2])
        first, *others = outline(self.shape) @ (1, 1j)
        corners = np.array(others) - first
        areas = (corners[:-1].conj() * corners[1:]).imag
        return complex(first + areas @ (corners[:-1] + corners[1:]) / (3 * areas.sum()))

    def seen_from(self, origin: complex, unit: float = 1.0) -> Self:
        """In coordinates that count from `origin`, in lengths of `unit`."""
        if is_polygon(self.shape):
            corners = (np.array(self.shape) - (origin.real, origin.imag)) / unit
            return type(self)(tuple(map(tuple, corners.tolist())))
        centre = (self.centre - origin) / unit
        return type(self)((centre.real, centre.imag, self.radius / unit))

    def sides(self, position: Array) -> Iterator[tuple[Floats, Array]]:
        """For each side, its distance, which is negative outside, and its outward unit normal."""
        if not is_polygon(self.shape):
            r = np.abs(position - self.centre)
            yield self.radius - r, (position - self.centre) / (r + 1e-20 * self.radius)
            return
        corners = (outline(self.shape) @ (1, 1j)).tolist()
        for first, second in pairwise(corners):
            normal = -1j * (second - first) / abs(second - first)
            yield ((first - position) * normal.conjugate()).real, np.full_like(position, normal)

    def nearest(self, position: Array) -> tuple[Floats, Array]:
        """The distance and the normal of the nearest side."""
        sides = self.sides(position)
        least, normal = next(sides)
        for distance, other in sides:
            least, normal = np.minimum(distance, least), np.where(distance < least, other, normal)
        return least, normal

    def depth(self, position: Array) -> Floats:
        """How far each position is from where the animal may touch the wall."""
        return self.nearest(position)[0] - _ZONE * self.radius
