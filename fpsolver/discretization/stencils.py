"""Finite-difference and interpolation weights on a uniform grid of unit spacing."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from fpsolver.arrays import Floats, read_only

INTERPOLATION_POINTS = 10


@cache
def flux_weights(reach: int) -> tuple[Floats, Floats]:
    """Weights (central, damping) for the `reach` cells on each side of a face.

    The flux of a density P at the velocity a is central @ (a P) + |a| damping @ P. The difference
    of two such fluxes is the upwind-biased derivative of order 2 reach - 1.
    """
    upwind = np.append(-np.cumsum(_derivative(np.arange(-reach, reach)))[:-1], 0.0)
    return read_only((upwind + upwind[::-1]) / 2), read_only((upwind - upwind[::-1]) / 2)


@cache
def staggered_weights(reach: int) -> Floats:
    """The derivative at a face from the `reach` cells on each side, to the order 2 reach."""
    return read_only(2 * _derivative(2 * np.arange(-reach, reach) + 1))


def _derivative(offsets: NDArray[np.intp]) -> Floats:
    from findiff import coefficients  # late: it brings SymPy

    found = coefficients(1, offsets=offsets.astype(float).tolist(), analytic_inv=True)
    return np.asarray(found["coefficients"], dtype=float)


def interpolation_weights(
    position: Floats, size: int, *, periodic: bool
) -> tuple[NDArray[np.intp], Floats]:
    """Nodes and Lagrange weights, along a new last axis, for fractional node indices.

    A local rule keeps the error made at a sharp peak out of the tails, which a spline would not.
    """
    count = min(INTERPOLATION_POINTS, size)
    first = np.floor(position).astype(np.intp) - (count // 2 - 1)
    if not periodic:
        first = np.clip(first, 0, size - count)
    steps = np.arange(count)
    distance = (position - first)[..., None] - steps
    distance[distance == 0] = 1e-100  # the barycentric formula then returns the node's own value
    weights = _barycentric(count) / distance
    weights /= weights.sum(axis=-1, keepdims=True)
    if not periodic:  # before the first node a high order would only amplify errors
        before = position < 0
        weights[before] = (steps == 0) + position[before, None] * (
            (steps == 1) * 1.0 - (steps == 0)
        )
    return (first[..., None] + steps) % size, weights


@cache
def _barycentric(count: int) -> Floats:
    return np.poly(np.ones(count - 1)).astype(float)
