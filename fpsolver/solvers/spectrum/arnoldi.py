"""The eigenvalues of largest real part, by block Arnoldi iteration on a resolvent.

ARPACK would return the eigenvalues nearest to the shift, which are not the slowest when modes
oscillate, and its restarts discard the rest. Here the whole Krylov space is kept, and it grows
until nothing unconverged lies to the right of the modes that are wanted. Two starting vectors
find both members of a degenerate pair.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array
from fpsolver.numerics.krylov import KrylovSpace
from fpsolver.numerics.progress import advance

BLOCK = 2
_CONVERGED = 1e-8
_BETWEEN_REPORTS = 10  # vectors
# A slow mode's frequency exceeds that of a slower one by one harmonic at most. Unconverged Ritz
# values more than this many frequencies beyond stand for the stiff part of the spectrum.
_HORIZON = 2.5


class Window(NamedTuple):
    """Where to look: right of `edge`, for modes of about this `frequency`, from `shift`.

    band: the range of |imaginary part| that is this window's, if it shares the plane with another.
    """

    edge: float
    shift: float
    frequency: float
    band: tuple[float, float] = (0.0, math.inf)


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
    space = KrylovSpace(resolvent, start, dimension)
    wanted = 60 + 6 * count
    while space.size < dimension:
        wanted = min(wanted, dimension)
        while space.size < wanted:
            space.grow(min(space.size + _BETWEEN_REPORTS, wanted))
            advance(space.size / dimension)
        values, mixes, converged = _ritz(space.hessenberg, window)
        late = 2.2 * space.size > dimension
        # Ritz values come in from the left, so too few of them early on prove nothing.
        if converged[: needed if late else count].all() and (late or values.size >= count):
            break
        wanted = int(1.3 * space.size)
    found = int(np.cumprod(converged[: count + 2]).sum())  # spares, should two swap places
    # One more application of the resolvent, which costs nothing, clears the stiff components.
    vectors = mixes[:found] @ space.hessenberg.T @ space.basis
    frontier = float(np.append(values.real, window.edge)[found])
    return Eigenpairs(values[:found], vectors, frontier, space.size)


def slowest_first(values: Array, scale: float) -> Array:
    """Their order. Rounding makes that within a conjugate pair independent of round-off."""
    return np.lexsort((-values.imag, -np.round(values.real / scale, 7)))


def _ritz(hessenberg: Array, window: Window) -> tuple[Array, Array, Array]:
    edge, shift, frequency, (low, high) = window
    inverted, mixes = np.linalg.eig(hessenberg[:-BLOCK])
    residuals = np.linalg.norm(hessenberg[-BLOCK:] @ mixes, axis=0)
    converged = residuals < _CONVERGED * np.abs(inverted)
    values = shift - 1 / inverted.astype(complex)
    slower = converged & (values.real >= values.real[:, None])
    horizon = np.where(slower, np.abs(values), 0).max(axis=1) + _HORIZON * frequency
    in_band = (low <= np.abs(values.imag)) & (np.abs(values.imag) < high)
    wanted = np.flatnonzero((values.real > edge) & (np.abs(values) < horizon) & in_band)
    order = wanted[slowest_first(values[wanted], frequency)]
    return values[order], mixes.T[order], converged[order]
