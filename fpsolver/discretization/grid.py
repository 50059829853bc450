"""The product grid in (r, z)."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.radial import RadialGrid
from fpsolver.discretization.shear import NO_SHEAR, Shear

_CHUNK = 4096


class Resolution(NamedTuple):
    """The numbers of nodes in r and in z."""

    radial: int
    angular: int

    @classmethod
    def about(cls, radial: float, angular: float) -> "Resolution":
        """The nearest sizes with a multiple of 4 in z, which keeps cos z = 0 off the nodes."""
        return cls(max(round(radial), 12), 4 * max(round(angular / 4), 3))


@dataclass(frozen=True)
class Grid:
    """Cells in r by nodes in z - shear(r). Values on it have the shape (r.size, z.size)."""

    r: RadialGrid
    z: AngularGrid
    shear: Shear = NO_SHEAR

    @property
    def shape(self) -> Resolution:
        return Resolution(self.r.size, self.z.size)

    @property
    def angles(self) -> Floats:
        """z at each node."""
        return self.z.nodes + self.shear(self.r.nodes[:, None])

    @property
    def weights(self) -> Floats:
        """The area dr dz of each cell."""
        return np.outer(self.r.weights, self.z.weights)

    def resized(self, resolution: tuple[int, int]) -> Self:
        return replace(self, r=self.r.resized(resolution[0]), z=self.z.resized(resolution[1]))

    def interpolate(self, values: Array, r: Floats, z: Floats) -> Array:
        """The field with these node values at the broadcast points (r, z), inside the walls."""
        r, z = np.broadcast_arrays(r, z)
        result = np.empty(r.size, values.dtype)
        for start in range(0, r.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            rows, row_weights = self.r.stencil(r.flat[part])
            columns, column_weights = self.z.stencil(z.flat[part] - self.shear(r.flat[part]))
            along_r = values[rows[:, :, None], columns[:, None, :]] @ column_weights[..., None]
            result[part] = (along_r[..., 0] * row_weights).sum(axis=1)
        return result.reshape(r.shape)

    def resample(self, values: Array, resolution: tuple[int, int]) -> tuple[Self, Array]:
        """The same density on a grid of the same layout and another size."""
        other = self.resized(resolution)
        # P / r is smooth at the home, and beyond the last node extrapolation would amplify errors.
        by_z = self.z.interpolate(values.T / self.r.nodes, other.z.nodes)
        inside = np.minimum(other.r.nodes, self.r.nodes[-1])
        return other, self.r.interpolate(by_z.T, inside) * other.r.nodes[:, None]

    def gather(self, weights: Array, other: Self) -> Array:
        """The transpose of `resample`: weights for values on `other` become weights for ours."""
        by_z = self.z.gather(weights * other.r.nodes[:, None], other.z.nodes)
        inside = np.minimum(other.r.nodes, self.r.nodes[-1])
        return (self.r.gather(by_z.T, inside) / self.r.nodes).T
