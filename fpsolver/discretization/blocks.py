"""An operator in its natural form: a dense block at each radius, and bands that join the radii."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid


@dataclass(frozen=True, eq=False)
class BlockOperator:
    """d(mass)/dt, where mass = P * grid.weights.

    blocks[i] acts on the cell masses at the radius i.
    bands(reach)[i, reach + k, j] multiplies P[i + k, j] * grid.z.weights[j]. The operator has the
        grid's own reach; a smaller one gives a rougher likeness of it.
    diagonal: a further rate at each node.
    """

    grid: Grid
    blocks: Array
    bands: Callable[[int], Floats]
    diagonal: Array | float = 0.0

    def plus_diagonal(self, rate: Array) -> Self:
        return replace(self, diagonal=self.diagonal + rate)

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """For the masses in one column, with r as the slow index."""
        (radial, angular), reach = self.grid.shape, self.grid.r.reach
        bands, size = self.bands(reach), radial * angular
        # Every column has the same pattern: cells farther in, its own radius, cells farther out.
        dtype = np.result_type(self.blocks, self.diagonal)
        data = np.empty((radial, angular, angular + 2 * reach), dtype)
        data[:, :, reach:-reach] = self.blocks.transpose(0, 2, 1)
        node, shift = np.arange(angular), np.arange(-reach, reach + 1)
        along_r = np.stack([np.roll(bands[:, reach - k], -k, axis=0) for k in shift], axis=-1)
        along_r /= self.grid.r.weights[:, None, None]
        data[:, :, :reach], data[:, :, -reach:] = along_r[:, :, :reach], along_r[:, :, -reach:]
        data[:, node, reach + node] += along_r[:, :, reach] + self.diagonal
        others = node[:, None] + angular * shift
        pattern = np.c_[others[:, :reach], np.tile(node, (angular, 1)), others[:, -reach:]]
        index = np.int32 if data.size < 2**31 else np.int64
        rows = pattern.astype(index) + angular * np.arange(radial, dtype=index)[:, None, None]
        # Entries beyond the walls are 0. They get a valid row until they are dropped.
        np.clip(rows[:reach], 0, size - 1, out=rows[:reach])
        np.clip(rows[-reach:], 0, size - 1, out=rows[-reach:])
        starts = np.arange(size + 1, dtype=index) * data.shape[-1]
        matrix = sparse.csc_array((data.ravel(), rows.ravel(), starts), shape=(size, size))
        matrix.eliminate_zeros()
        return matrix
