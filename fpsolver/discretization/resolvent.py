"""(shift - operator)^-1, by LAPACK's band solver."""

import numpy as np
from scipy.linalg import get_lapack_funcs

from fpsolver.arrays import Array
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import Operator


def resolvent_bytes(grid: Grid, *, count: float = 1, itemsize: int = 8) -> float:
    """The memory for `count` factorisations, with their operator and the space to build them."""
    return grid.r.size * grid.z.size**2 * (3 * grid.r.reach * count * itemsize + 32)


class Resolvent:
    """One factorisation, for many solves. With r as the slow index the operator is banded."""

    def __init__(self, operator: Operator, shift: complex = 0.0, dtype: type | None = None) -> None:
        matrix = operator.matrix
        size = matrix.shape[1]
        last_rows = np.maximum.reduceat(matrix.indices, matrix.indptr[:-1])
        first_rows = np.minimum.reduceat(matrix.indices, matrix.indptr[:-1])
        columns = np.arange(size)
        self._width = width = int(max((last_rows - columns).max(), (columns - first_rows).max()))
        # Entry (i, j) belongs at (2 width + i - j, j), a fixed stride apart from column to column.
        places = np.repeat(2 * width + 3 * width * columns, np.diff(matrix.indptr))
        places += matrix.indices
        precision = np.dtype(dtype or matrix.dtype)
        # Single precision needs entries near 1, and a floor that keeps slow subnormals out.
        self._unit = 2.0 ** np.frexp(np.median(np.abs(matrix.diagonal() - shift)))[1]
        storage = np.full((3 * width + 1) * size, 1e-15 * (precision == np.float32), precision)
        storage[places] = matrix.data * (-1 / self._unit)
        band = storage.reshape(size, -1).T
        band[2 * width] += shift / self._unit
        factorise, self._solve = get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
        self._factors, self._pivots, _ = factorise(band, width, width, overwrite_ab=True)

    def __call__(self, source: Array, *, transposed: bool = False) -> Array:
        """Solve for one vector, or for each column of a matrix."""
        width, source = self._width, source / self._unit
        return self._solve(self._factors, width, width, source, self._pivots, int(transposed))[0]
