"""Finite-difference and interpolation weights on a uniform grid of unit spacing.

The differences are findiff's. Importing it takes longer than most solves, so those in use are kept
in stencils.json, which running this module writes anew.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fpsolver.arrays import Floats, read_only

INTERPOLATION_POINTS = 10
SAVED = Path(__file__).with_suffix(".json")
_WIDEST = 12  # the largest reach that is saved


@cache
def flux_weights(reach: int) -> tuple[Floats, Floats]:
    """Weights (central, damping) for the `reach` cells on each side of a face.

    The flux of a density P at the velocity a is central @ (a P) + |a| damping @ P. The difference
    of two such fluxes is the upwind-biased derivative of order 2 reach - 1.
    """
    upwind = np.append(-np.cumsum(_derivative(range(-reach, reach)))[:-1], 0.0)
    return read_only((upwind + upwind[::-1]) / 2), read_only((upwind - upwind[::-1]) / 2)


@cache
def staggered_weights(reach: int) -> Floats:
    """The derivative at a face from the `reach` cells on each side, to the order 2 reach."""
    return read_only(2 * _derivative(range(1 - 2 * reach, 2 * reach, 2)))


def _derivative(offsets: range) -> Floats:
    return np.array(_saved().get(str(offsets)) or from_findiff(offsets))


@cache
def _saved() -> dict[str, list[float]]:
    return json.loads(SAVED.read_text(encoding="utf-8")) if SAVED.exists() else {}


def from_findiff(offsets: range) -> list[float]:
    """The weights of the first derivative at 0."""
    from findiff import coefficients

    found = coefficients(1, offsets=list(map(float, offsets)), analytic_inv=True)
    return list(map(float, found["coefficients"]))


def to_save() -> dict[str, list[float]]:
    upwind = [range(-reach, reach) for reach in range(1, _WIDEST + 1)]
    staggered = [range(1 - 2 * reach, 2 * reach, 2) for reach in (1, 2, 3)]
    return {str(offsets): from_findiff(offsets) for offsets in upwind + staggered}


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


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(weights)}" for name, weights in to_save().items())
    SAVED.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
