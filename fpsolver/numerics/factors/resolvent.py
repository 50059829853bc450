"""(shift - operator)^-1 by LAPACK's band solver: on small grids, up to four times as quick."""

import numpy as np
from scipy.linalg import get_lapack_funcs

from fpsolver.arrays import Array
from fpsolver.discretization.blocks import BlockOperator, write_blocks

# Single precision adds this to each entry, since products of smaller ones would be slow subnormals.
FLOOR = 1e-15


def typical_rate(rates: Array) -> float:
    """A power of 2 to divide an operator by, since single precision needs entries near 1."""
    moving = np.abs(rates[rates != 0])
    return float(2.0 ** np.frexp(np.median(moving) if moving.size else 1)[1])


class Resolvent:
    """One exact factorisation, with pivots. With r as the slow index the operator is banded.

    dtype: the precision, if not the operator's own.
    reach: a narrower stencil in r than the grid's, which makes this a preconditioner.
    """

    def __init__(
        self,
        operator: BlockOperator,
        shift: complex = 0.0,
        dtype: type | None = None,
        *,
        reach: int | None = None,
    ) -> None:
        storage = self._band(operator, shift, dtype, reach or operator.grid.r.reach)
        width, height = self._width, 3 * self._width + 1
        band = storage[:-height].reshape(-1, height).T
        band[2 * width] += shift / self._unit
        factorise, self._solve = get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
        factors, self._pivots, _ = factorise(band, width, width, overwrite_ab=True)
        if not np.may_share_memory(factors, band):  # overwriting is allowed, not promised
            band[...] = factors
        # Pivots come from nearby rows, so most diagonals kept for them stay 0. Solves skip those.
        self._fill = int((self._pivots - np.arange(band.shape[1])).max())
        self._factors = storage[width - self._fill :][: band.size].reshape(-1, height).T

    def __call__(self, source: Array, *, transposed: bool = False) -> Array:
        """Solve for one vector, or for each column of a matrix."""
        factors = self._factors, self._width, self._fill
        return self._solve(*factors, source / self._unit, self._pivots, int(transposed))[0]

    def on_grid(self, source: Array, *, transposed: bool = False) -> Array:
        """The same for sources in the shape (r.size, width) or (r.size, any, width)."""
        rows = source.reshape(len(source), -1, source.shape[-1]).swapaxes(0, 1)
        solved = self(rows.reshape(len(rows), -1).T, transposed=transposed)
        return solved.T.reshape(rows.shape).swapaxes(0, 1).reshape(source.shape)

    def _band(
        self, operator: BlockOperator, shift: complex, dtype: type | None, reach: int
    ) -> Array:
        """Minus the operator, with the entry (i, j) at 2 width + i + 3 width j."""
        (radial, angular), columns = operator.grid.shape, operator.columns(reach)
        self._width = width = reach * angular
        self._unit = typical_rate(np.abs(columns[:, reach]) + abs(shift))
        precision = np.dtype(dtype or np.result_type(columns, operator.dtype, shift))
        height, floor = 3 * width + 1, FLOOR * (precision == np.float32)
        storage = np.zeros(height * (radial * angular + 1), precision)

        def view(shape: tuple[int, ...], first: int, *steps: int) -> Array:
            size = precision.itemsize
            return np.ndarray(shape, precision, storage, first * size, [k * size for k in steps])

        blocks = view((radial, angular, angular), 2 * width, angular * height, 3 * width, 1)
        real = np.finfo(precision).dtype.type
        write_blocks([t.transposed().scaled(-1 / self._unit, real) for t in operator.terms], blocks)
        along_r = view(columns.shape, width, angular * height, angular, height)
        along_r -= columns / self._unit
        if floor:
            storage += floor
        return storage
