"""Operators that favour neither left nor right, as at gamma = 0.

They commute with z -> -z, so the even and the odd part of a solution each obey an equation of half
the width. A solve reads a quarter of the bytes for each, and most problems have no odd part.
The reflection reverses each whole row of the grid, so it flips an inner drift or turning rate too.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from fpsolver.arrays import Array
from fpsolver.discretization.angular import AngularGrid, ScaledMatrix
from fpsolver.discretization.blocks import BlockOperator, ByState, Term

Solve = Callable[[Array], Array]

EVEN, ODD = 1, -1
_ROUND_OFF = 1e-11  # the nodes of a stretched grid are mirror images only to this
_SINGLE_ROUND_OFF = 1e-5  # in the sources of a preconditioner


class _HalfCircle(AngularGrid):
    """The nodes of a symmetric grid that have z > 0. It has no stencils."""

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, np.pi


def is_symmetric(operator: BlockOperator) -> bool:
    """Whether it commutes with the reflection, as tried on masses that have no pattern."""
    states = operator.grid.states.size
    if (states > 1 and states % 2) or isinstance(operator.grid.z, _HalfCircle):
        return False
    mass = np.random.default_rng(0).random(operator.grid.shape)
    direct, reflected = operator(mass), operator(mass[:, ::-1])[:, ::-1]
    differences, sizes = (np.abs(each).max(axis=1) for each in (direct - reflected, direct))
    return bool((differences <= _ROUND_OFF * sizes).all())


def parts(values: Array) -> tuple[Array, Array]:
    """The sum and the difference of the second half of each row and its mirror image."""
    half = values.shape[-1] // 2
    own, image = values[..., half:], values[..., half - 1 :: -1]
    return own + image, own - image


def whole(even: Array, odd: Array | float = 0.0) -> Array:
    """The inverse of `parts`."""
    return np.concatenate([(even - odd)[..., ::-1], even + odd], axis=-1) / 2


def folded(operator: BlockOperator, parity: int) -> BlockOperator:
    """A symmetric operator, as it acts on one of the `parts`.

    With inner states it has half of them, and its grid gives only the shape.
    """
    grid, half = operator.grid, operator.grid.width // 2
    own, image = slice(half, None), slice(half - 1, None, -1)

    def part(term: ScaledMatrix, side: slice, sign: int) -> ScaledMatrix:
        rows = None if term.rows is None else np.broadcast_to(term.rows, grid.shape)[:, own]
        columns = None if term.columns is None else term.columns[:, side]
        return ScaledMatrix(sign * term.matrix[own, side], rows, columns)

    terms: list[Term] = []
    for term in operator.terms:
        if isinstance(term, ByState):
            terms.append(ByState(term.terms[grid.states.size // 2 :]))
        else:
            terms += part(term, own, 1), part(term, image, parity)
    return BlockOperator(
        replace(grid, z=_HalfCircle(size=grid.z.size // 2, clusters=grid.z.clusters)),
        tuple(terms),
        lambda reach: operator.bands(reach)[..., own],
        np.broadcast_to(operator.diagonal, grid.shape)[:, own],
    )


def by_parity(
    operator: BlockOperator, factorise: Callable[[BlockOperator], Solve], rough: bool
) -> Solve:
    """The same solve as `factorise(operator)`. The odd part is factorised only if it is needed."""
    negligible = _SINGLE_ROUND_OFF if rough else _ROUND_OFF
    solver = cache(lambda parity: factorise(folded(operator, parity)))

    def solve(source: Array) -> Array:
        even, odd = parts(source)
        sizes = (np.abs(each).sum(axis=(0, -1)) for each in (odd, negligible * even))
        return whole(solver(EVEN)(even), 0.0 if np.less_equal(*sizes).all() else solver(ODD)(odd))

    return solve
