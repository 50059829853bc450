"""An operator in its natural form: a dense block at each radius, and bands that join the radii."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np
from scipy import sparse

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import ScaledMatrix
from fpsolver.discretization.grid import Grid

_BATCH = 30_000  # entries; batches that fit the cache are several times faster than one array


@dataclass(frozen=True, eq=False)
class ByState:
    """A term that acts within each inner state, by the sum of that state's own `terms`.

    It does all that a `ScaledMatrix` does.
    """

    terms: Sequence[Sequence[Term]]

    def __call__(self, values: Array) -> Array:
        parts = zip(self.terms, np.split(values, len(self.terms), axis=-1), strict=True)
        return np.concatenate([sum(term(part) for term in own) for own, part in parts], axis=-1)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(*{term.dtype for own in self.terms for term in own})

    def at(self, radii: slice) -> Array:
        blocks = [reduce(np.add, (term.at(radii) for term in own)) for own in self.terms]
        (*rows, size, _), count = np.broadcast_shapes(*map(np.shape, blocks)), len(blocks)
        whole = np.zeros((*rows, count, size, count, size), np.result_type(*blocks))
        for state, block in enumerate(blocks):
            whole[..., state, :, state, :] = block
        return whole.reshape(*rows, count * size, count * size)

    def transposed(self) -> ByState:
        return ByState([[term.transposed() for term in own] for own in self.terms])

    def scaled(self, factor: complex, precision: type = np.float64) -> ByState:
        return ByState([[term.scaled(factor, precision) for term in own] for own in self.terms])


Term = ScaledMatrix | ByState


@dataclass(frozen=True, eq=False)
class BlockOperator:
    """d(mass)/dt, where mass = P * grid.weights.

    terms: their sum is what acts in z and between the states, on the cell masses at each radius.
    bands(reach)[i, reach + k, j] multiplies P[i + k, j] * grid.inner_weights[j]. The operator has
        the grid's own reach; a smaller one gives a rougher likeness of it.
    diagonal: a further rate at each node.
    """

    grid: Grid
    terms: tuple[Term, ...]
    bands: Callable[[int], Floats]
    diagonal: Array | float = 0.0

    def plus_diagonal(self, rate: Array | float) -> Self:
        return replace(self, diagonal=self.diagonal + rate)

    def plus(self, *terms: Term) -> Self:
        return replace(self, terms=self.terms + terms)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(self.diagonal, *(term.dtype for term in self.terms))

    def __call__(self, mass: Array) -> Array:
        """The rate of change of masses in the grid's shape, without forming any matrix."""
        along_r = _banded_product(self._own_bands, mass / self.grid.r.weights[:, None])
        return sum((term(mass) for term in self.terms), along_r + self.diagonal * mass)

    def transposed(self, values: Array) -> Array:
        """The transpose, on values of the shape (r.size, any, width)."""
        if self.grid.states.size == 1:
            result = values @ self._blocks
        else:  # whole blocks would be mostly zeros
            rows = values.swapaxes(0, 1)
            result = reduce(np.add, (term(rows) for term in self._transposed)).swapaxes(0, 1)
        result += _banded_product(self._by_column, values)
        return result

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """For the masses in one column, with r as the slow index."""
        (radial, angular), reach = self.grid.shape, self.grid.r.reach
        size, along_r = radial * angular, self._by_column.transpose(0, 2, 1)
        # Every column has the same pattern: cells farther in, its own radius, cells farther out.
        dtype = self.dtype
        data = np.empty((radial, angular, angular + 2 * reach), dtype)
        write_blocks(self._transposed, data[:, :, reach:-reach])
        data[:, :, :reach], data[:, :, -reach:] = along_r[:, :, :reach], along_r[:, :, -reach:]
        node, shift = np.arange(angular), np.arange(-reach, reach + 1)
        data[:, node, reach + node] += along_r[:, :, reach]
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

    def columns(self, reach: int) -> Array:
        """[i, reach + k, j] is the rate from the mass at (i, j) to (i + k, j), `diagonal` too."""
        bands = self._own_bands if reach == self.grid.r.reach else self.bands(reach)
        shifts = range(-reach, reach + 1)
        columns = np.stack([np.roll(bands[:, reach - k], -k, axis=0) for k in shifts], axis=1)
        columns = columns.astype(np.result_type(columns, self.diagonal), copy=False)
        columns /= self.grid.r.weights[:, None, None]
        columns[:, reach] += self.diagonal
        return columns

    @cached_property
    def _own_bands(self) -> Floats:
        return self.bands(self.grid.r.reach)

    @cached_property
    def _by_column(self) -> Array:
        return self.columns(self.grid.r.reach)

    @cached_property
    def _transposed(self) -> list[Term]:
        return [term.transposed() for term in self.terms]

    @cached_property
    def _blocks(self) -> Array:
        return write_blocks(self.terms, np.empty((*self.grid.shape, self.grid.width), self.dtype))


def write_blocks(terms: Sequence[Term], out: Array) -> Array:
    """Fill `out` with the sum of the terms, one matrix for each radius."""
    batch = max(_BATCH // out[0].size, 1)
    for first in range(0, len(out), batch):
        rows = slice(first, first + batch)
        out[rows] = reduce(np.add, (term.at(rows) for term in terms))
    return out


def _banded_product(bands: Array, values: Array) -> Array:
    """The sum over k of bands[i, reach + k, j] * values[i + k, ..., j]."""
    reach = bands.shape[1] // 2
    padded = np.zeros((len(values) + 2 * reach, *values.shape[1:]), values.dtype)
    padded[reach:-reach] = values
    shape, strides = (2 * reach + 1, *values.shape), (padded.strides[0], *padded.strides)
    shifted = np.ndarray(shape, padded.dtype, padded, 0, strides)
    return np.einsum("ikj,ki...j->i...j", bands, shifted)
