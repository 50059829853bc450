"""Krylov spaces of a resolvent, for the spectrum and for time steps."""

from collections.abc import Callable

import numpy as np

from fpsolver.arrays import Array
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.numerics.factors.elimination import factorised
from fpsolver.numerics.progress import stage

_LATEST = 4


class BalancedResolvent:
    """(shift - operator)^-1 on rows of cell masses divided by `unit`.

    Their norm is that of P^2 / r, in which the flow is nearly a rotation. That keeps Ritz values
    honest.
    """

    def __init__(self, operator: BlockOperator, shift: float) -> None:
        self.unit = np.sqrt(operator.grid.weights * operator.grid.r.nodes[:, None]).ravel()
        self._shape = operator.grid.shape
        with stage(0, 0):  # the solves are what takes the time
            self._solve = factorised(operator, shift)

    def __call__(self, rows: Array) -> Array:
        sources = (rows * self.unit).reshape(-1, *self._shape).swapaxes(0, 1)
        return self._solve(sources).swapaxes(0, 1).reshape(rows.shape) / self.unit


class KrylovSpace:
    """Arnoldi's orthonormal `basis`, in rows, with apply(basis[:size]) = hessenberg.T @ basis.

    apply: a linear map of the rows of a matrix.
    start: one or more vectors, in rows. The space grows by that many at a time, up to `largest`.
    """

    def __init__(self, apply: Callable[[Array], Array], start: Array, largest: int) -> None:
        self._apply, self._block, self.size = apply, len(start), 0
        self._basis = np.empty((largest + self._block, start.shape[1]), start.dtype)
        self._hessenberg = np.zeros((largest + self._block, largest), start.dtype)
        self._basis[: self._block] = _orthonormal(start)[0]

    @property
    def basis(self) -> Array:
        return self._basis[: self.size + self._block]

    @property
    def hessenberg(self) -> Array:
        return self._hessenberg[: self.size + self._block, : self.size]

    def grow(self, size: int) -> None:
        while self.size < size:
            known, columns = self.basis, slice(self.size, self.size + self._block)
            block = self._apply(known[columns])
            # Most of it lies along the latest vectors. Without those, one pass seldom cancels much.
            for first in (max(len(known) - _LATEST, 0), 0, 0):
                overlaps = (block.conj() @ known[first:].T).conj()
                block = block - overlaps @ known[first:]
                self._hessenberg[first : len(known), columns] += overlaps.T
                taken, left = (np.linalg.norm(each, axis=1) for each in (overlaps, block))
                if not first and (taken < left).all():
                    break
            rows = slice(len(known), len(known) + self._block)
            self._basis[rows], self._hessenberg[rows, columns] = _orthonormal(block)
            self.size += self._block


def _orthonormal(rows: Array) -> tuple[Array, Array]:
    """Orthonormal rows q and a triangle t, with rows = t.T @ q."""
    if len(rows) == 1 and 1e-100 < (length := np.linalg.norm(rows)) < 1e100:
        return rows / length, np.array([[length]])  # ten times as fast as LAPACK
    q, triangle = np.linalg.qr(rows.T)
    return q.T, triangle
