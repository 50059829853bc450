"""The eigenvalues of largest real part, by block Arnoldi iteration on a resolvent.

ARPACK would return the eigenvalues nearest to the shift, which are not the slowest when modes
oscillate, and its restarts discard the rest. Here the whole Krylov space is kept, and it grows
until nothing unconverged lies to the right of the modes that are wanted. Two starting vectors
find both members of a degenerate pair.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array

BLOCK = 2
_CONVERGED = 1e-8
# A slow mode's frequency exceeds that of a slower one by one harmonic at most. Unconverged Ritz
# values more than this many frequencies beyond stand for the stiff part of the spectrum.
_HORIZON = 2.5


class Window(NamedTuple):
    """Where to look: right of `edge`, for modes of about this `frequency`, from `shift`."""

    edge: float
    shift: float
    frequency: float


class Eigenpairs(NamedTuple):
    """Slowest first, with the vectors in rows.

    frontier: the real part of the next Ritz value, which has not converged; or else the edge.
    dimension: the size that the Krylov space reached.
    """

    values: Array
    vectors: Array
    frontier: float
    dimension: int


def rightmost(
    resolvent: Callable[[Array], Array],
    window: Window,
    start: Array,
    *,
    needed: int,
    count: int,
    dimension: int,
) -> Eigenpairs:
    """Eigenpairs of A in `window`, where resolvent = (shift - A)^-1.

    start: BLOCK vectors, in rows.
    dimension: the largest size of the Krylov space, which the first `needed` pairs may use. The
        rest of the `count` get half of it, since modes that crowd the edge converge very slowly.
    """
    dimension = min(dimension, start.shape[1] - BLOCK) // BLOCK * BLOCK
    basis = np.empty((dimension + BLOCK, start.shape[1]), start.dtype)
    hessenberg = np.zeros((dimension + BLOCK, dimension), start.dtype)
    basis[:BLOCK] = np.linalg.qr(start.T)[0].T
    next_check = 60 + 6 * count
    for size in range(BLOCK, dimension + 1, BLOCK):
        _extend(resolvent, basis, hessenberg, size)
        if size >= next_check or size == dimension:
            values, mixes, converged = _ritz(hessenberg, size, window)
            late = 2.2 * size > dimension
            # Ritz values come in from the left, so too few of them early on prove nothing.
            if converged[: needed if late else count].all() and (late or values.size >= count):
                break
            next_check = int(1.3 * size)
    found = int(np.cumprod(converged[: count + 2]).sum())  # spares, should two swap places
    # One more application of the resolvent, which costs nothing, clears the stiff components.
    vectors = mixes[:found] @ hessenberg[: size + BLOCK, :size].T @ basis[: size + BLOCK]
    frontier = float(np.append(values.real, window.edge)[found])
    return Eigenpairs(values[:found], vectors, frontier, size)


def _extend(
    resolvent: Callable[[Array], Array], basis: Array, hessenberg: Array, size: int
) -> None:
    block = resolvent(basis[size - BLOCK : size].T).T
    for _ in range(2):  # the second pass restores what round-off took from the first
        overlaps = (block.conj() @ basis[:size].T).conj()
        block = block - overlaps @ basis[:size]
        hessenberg[:size, size - BLOCK : size] += overlaps.T
    q, r = np.linalg.qr(block.T)
    basis[size : size + BLOCK], hessenberg[size : size + BLOCK, size - BLOCK : size] = q.T, r


def _ritz(hessenberg: Array, size: int, window: Window) -> tuple[Array, Array, Array]:
    edge, shift, frequency = window
    inverted, mixes = np.linalg.eig(hessenberg[:size, :size])
    residuals = np.linalg.norm(hessenberg[size : size + BLOCK, :size] @ mixes, axis=0)
    converged = residuals < _CONVERGED * np.abs(inverted)
    values = shift - 1 / inverted.astype(complex)
    slower = converged & (values.real >= values.real[:, None])
    horizon = np.where(slower, np.abs(values), 0).max(axis=1) + _HORIZON * frequency
    wanted = np.flatnonzero((values.real > edge) & (np.abs(values) < horizon))
    # Rounding makes the order within a conjugate pair independent of round-off.
    order = wanted[
        np.lexsort((-values[wanted].imag, -np.round(values[wanted].real / frequency, 7)))
    ]
    return values[order], mixes.T[order], converged[order]
