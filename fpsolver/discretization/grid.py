"""The grid, and so the layout of the unknowns: the radii by the inner states by the headings."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import NO_SHEAR, Shear
from fpsolver.discretization.states import ONE_STATE, States
from fpsolver.model.terms import Equation

_CHUNK = 4096


class Resolution(NamedTuple):
    """The numbers of nodes in r and in z."""

    radial: int
    angular: int

    @classmethod
    def about(cls, radial: float, angular: float) -> Resolution:
        """The nearest sizes with a multiple of 4 in z, which keeps cos z = 0 off the nodes."""
        return cls(max(round(radial), 12), 4 * max(round(angular / 4), 3))


@dataclass(frozen=True)
class Grid:
    """Cells in r, by inner states, by nodes in z - shear(r).

    Values on it have the `shape` (r.size, width): each row holds the headings of one state after
    another. A value is the density given the state, so values times `weights` are probabilities.
    """

    r: RadialGrid
    z: AngularGrid
    shear: Shear = NO_SHEAR
    states: States = ONE_STATE

    @property
    def resolution(self) -> Resolution:
        return Resolution(self.r.size, self.z.size)

    @property
    def width(self) -> int:
        """The number of unknowns at each radius."""
        return self.states.size * self.z.size

    @property
    def shape(self) -> Resolution:
        return Resolution(self.r.size, self.width)

    @property
    def angles(self) -> Floats:
        """z at each node."""
        return np.tile(self.z.nodes, self.states.size) + self.shear(self.r.nodes[:, None])

    @property
    def inner_weights(self) -> Floats:
        """Along a row: dz, times the stationary share of the state."""
        return np.outer(self.states.shares, self.z.weights).ravel()

    @property
    def weights(self) -> Floats:
        """The area dr dz of each cell, times the stationary share of its state."""
        return np.outer(self.r.weights, self.inner_weights)

    def with_states(self, equation: Equation, nodes: int = 2) -> Self:
        """With the equation's inner states, and so many nodes for each continuous variable."""
        return replace(self, states=States.of(equation.inner, nodes))

    @property
    def plane(self) -> Self:
        """The grid of one state."""
        return replace(self, states=ONE_STATE)

    @property
    def named(self) -> Self:
        """The grid of the named states alone, whose masses are true probabilities."""
        return replace(self, states=States.of(self.states.variables, 1))

    def by_state(self, values: Array) -> Array:
        """With the last axis split into states and headings."""
        return values.reshape(*values.shape[:-1], self.states.size, self.z.size)

    def by_name(self, mass: Array) -> Array:
        """The masses on the `named` grid."""
        split = mass.reshape(*mass.shape[:-1], self.named.states.size, -1, self.z.size)
        return split.sum(axis=-2).reshape(*mass.shape[:-1], -1)

    def density(self, mass: Array) -> Array:
        """P(r, z) at the nodes of the `plane`, whatever the state."""
        return self.by_state(mass).sum(axis=-2) / self.plane.weights

    def resized(self, resolution: tuple[int, int]) -> Self:
        return replace(self, r=self.r.resized(resolution[0]), z=self.z.resized(resolution[1]))

    def interpolate(self, values: Array, r: Floats, z: Floats) -> Array:
        """The field of one state with these node values, at the broadcast points (r, z)."""
        r, z = np.broadcast_arrays(r, z)
        result = np.empty(r.size, values.dtype)
        for start in range(0, r.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            rows, row_weights = self.r.stencil(r.flat[part])
            columns, column_weights = self.z.stencil(z.flat[part] - self.shear(r.flat[part]))
            along_r = values[rows[:, :, None], columns[:, None, :]] @ column_weights[..., None]
            result[part] = (along_r[..., 0] * row_weights).sum(axis=1)
        return result.reshape(r.shape)
