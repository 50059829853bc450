"""Krylov spaces of a resolvent, for the spectrum and for time steps."""

from collections.abc import Callable

import numpy as np

from fpsolver.arrays import Array
from fpsolver.discretization.operator import AnyOperator
from fpsolver.numerics.resolvent import Resolvent


class BalancedResolvent:
    """(shift - operator)^-1 on columns of cell masses divided by `unit`.

    Their norm is that of P^2 / r, in which the flow is nearly a rotation. That keeps Ritz values
    honest. The transpose acts on expectations, which have the inverse unit.
    """

    def __init__(self, operator: AnyOperator, shift: float, *, transposed: bool = False) -> None:
        unit = np.sqrt(operator.grid.weights * operator.grid.r.nodes[:, None]).ravel()
        self.unit, self._transposed = 1 / unit if transposed else unit, transposed
        self._resolvent = Resolvent(operator, shift)

    def __call__(self, columns: Array) -> Array:
        unit = self.unit[:, None]
        return self._resolvent(columns * unit, transposed=self._transposed) / unit


class KrylovSpace:
    """Arnoldi's orthonormal `basis`, in rows, with apply(basis[:size].T) = basis.T @ hessenberg.

    apply: a linear map of the columns of a matrix.
    start: one or more vectors, in rows. The space grows by that many at a time, up to `largest`.
    """

    def __init__(self, apply: Callable[[Array], Array], start: Array, largest: int) -> None:
        self._apply, self._block, self.size = apply, len(start), 0
        self._basis = np.empty((largest + self._block, start.shape[1]), start.dtype)
        self._hessenberg = np.zeros((largest + self._block, largest), start.dtype)
        self._basis[: self._block] = np.linalg.qr(start.T)[0].T

    @property
    def basis(self) -> Array:
        return self._basis[: self.size + self._block]

    @property
    def hessenberg(self) -> Array:
        return self._hessenberg[: self.size + self._block, : self.size]

    def grow(self, size: int) -> None:
        while self.size < size:
            known, columns = self.basis, slice(self.size, self.size + self._block)
            block = self._apply(known[columns].T).T
            for _ in range(2):  # the second pass restores what round-off took from the first
                overlaps = (block.conj() @ known.T).conj()
                block = block - overlaps @ known
                self._hessenberg[: len(known), columns] += overlaps.T
            rows = slice(len(known), len(known) + self._block)
            q, self._hessenberg[rows, columns] = np.linalg.qr(block.T)
            self._basis[rows] = q.T
            self.size += self._block
