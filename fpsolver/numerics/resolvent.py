"""(shift - operator)^-1, by LAPACK's band solver."""

import numpy as np
from scipy.linalg import get_lapack_funcs

from fpsolver.arrays import Array
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import AnyOperator


def resolvent_bytes(grid: Grid, *, count: float = 1, itemsize: int = 8) -> float:
    """The memory for `count` factorisations, with their operator and the space to build them."""
    return grid.r.size * grid.z.size**2 * (3 * grid.r.reach * count * itemsize + 32)


class Resolvent:
    """One factorisation, for many solves. With r as the slow index the operator is banded."""

    def __init__(
        self, operator: AnyOperator, shift: complex = 0.0, dtype: type | None = None
    ) -> None:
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
        height = 3 * width + 1
        storage = np.full(height * (size + 1), 1e-15 * (precision == np.float32), precision)
        storage[places] = matrix.data * (-1 / self._unit)
        band = storage[:-height].reshape(size, height).T
        band[2 * width] += shift / self._unit
        factorise, self._solve = get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
        factors, self._pivots, _ = factorise(band, width, width, overwrite_ab=True)
        if not np.may_share_memory(factors, band):  # overwriting is allowed, not promised
            band[...] = factors
        # Pivots come from nearby rows, so most diagonals kept for them stay 0. Solves skip those.
        self._fill = int((self._pivots - columns).max())
        self._factors = storage[width - self._fill :][: band.size].reshape(size, height).T

    def __call__(self, source: Array, *, transposed: bool = False) -> Array:
        """Solve for one vector, or for each column of a matrix."""
        factors = self._factors, self._width, self._fill
        return self._solve(*factors, source / self._unit, self._pivots, int(transposed))[0]
