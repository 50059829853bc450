"""A rough (shift - operator)^-1 that is cheap to build, keep and apply: a preconditioner.

With first-order upwinding in r, each node meets only its own heading at the two neighbouring
radii. Block elimination then needs just one inverse for each radius, in single precision: a
twentieth of the memory of the exact band factors.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import get_lapack_funcs

from fpsolver.arrays import Array
from fpsolver.discretization.angular import ScaledMatrix
from fpsolver.discretization.blocks import BlockOperator, write_blocks
from fpsolver.discretization.grid import Grid
from fpsolver.numerics.resolvent import FLOOR, Resolvent, typical_rate

_LAPACK_SIZE = 48  # larger blocks are inverted sooner by halves, with matrix products
# Seconds on a typical core, for each entry of the blocks: to build it, to invert it (for each row
# of its block), and to use it in one solve.
_BUILD, _INVERT, _USE = 1e-8, 6e-11, 1.2e-9


def upwind_bytes(grid: Grid, *, count: float = 1) -> float:
    """The memory for `count` real shifts, and for building them. A complex one counts twice."""
    as_band = count == 1 and grid.z.size <= _LAPACK_SIZE
    return 4.0 * (grid.r.size * (3 if as_band else count) + 40) * grid.z.size**2


def upwind_seconds(grid: Grid, *, solves: float, count: float = 1) -> float:
    """The time to build the same, and to solve so many times."""
    entries = grid.r.size * count * grid.z.size**2
    return entries * (_BUILD + _INVERT * grid.z.size + _USE * solves)


def preconditioner(operator: BlockOperator, shift: float) -> Callable[[Array], Array]:
    """The rough solve for one real shift, on masses in the grid's shape."""
    if operator.grid.z.size > _LAPACK_SIZE:
        return UpwindResolvent(operator, shift)
    # A loop over blocks this small would spend its time in Python.
    band = Resolvent(operator, shift, np.float32, reach=1)
    return lambda source: band(source.ravel()).reshape(source.shape)


class UpwindResolvent:
    """Called on an array of the shape (r.size, shifts, z.size), it solves for each shift.

    shifts: broadcasts to that shape, so each shift may vary from node to node.
    transposed: whether to solve with the operator's transpose.
    extra: a term to add to the operator, and its multiple for each shift.
    """

    def __init__(
        self,
        operator: BlockOperator,
        shifts: Array | float,
        *,
        transposed: bool = False,
        extra: tuple[ScaledMatrix, Array] | None = None,
    ) -> None:
        inward, own, outward = operator.columns(1).transpose(1, 0, 2)[:, :, None]
        diagonal = shifts - own
        self._unit = unit = typical_rate(own)
        self._dtype = dtype = np.complex64 if np.iscomplexobj(diagonal) else np.float32
        diagonal = (diagonal / unit).astype(dtype)
        before, after = (inward[1:], outward[:-1]) if not transposed else (outward[:-1], inward[1:])
        # from_inner[i] carries the radius i to i + 1, and from_outer[i] carries it back.
        from_outer, from_inner = (before / unit).astype(dtype), (after / unit).astype(dtype)

        def single(term: ScaledMatrix) -> ScaledMatrix:
            return (term.transposed() if transposed else term).scaled(-1 / unit, np.float32)

        radial, count, angular = diagonal.shape
        inverses = np.empty((radial, count, angular, angular), dtype)
        write_blocks([single(term) for term in operator.terms], inverses[:, 0])
        inverses[:, 0] += FLOOR
        inverses[:, 1:] = inverses[:, :1]
        inverses.reshape(radial, count, -1)[..., :: angular + 1] += diagonal
        added = extra and (single(extra[0]), extra[1].astype(dtype)[:, None, None])
        for i, blocks in enumerate(inverses):
            if added:
                blocks += added[0].at(slice(i, i + 1)) * added[1]
            if i:
                blocks -= inverses[i - 1] * (from_inner[i - 1].T * from_outer[i - 1])
            _invert(blocks)
        self._values = np.empty(diagonal.shape, dtype)
        self._result = np.empty_like(self._values)
        self._product: Callable[..., Array]
        if count == 1:  # plain vectors take half the time of stacks
            self._product, pick = np.dot, (lambda a: list(a[:, 0]))
            self._inverses = pick(inverses)
        else:
            self._product, pick = np.matmul, (lambda a: list(a[..., None]))
            self._inverses = list(inverses)
        self._rows = [pick(each) for each in (self._values, self._result, from_inner, from_outer)]

    def __call__(self, source: Array) -> Array:
        product, inverses = self._product, self._inverses
        values, result, from_inner, from_outer = self._rows
        self._values[...] = source.reshape(self._values.shape)
        for inverse, here, solved, rate, following in zip(
            inverses, values, result, from_inner, values[1:], strict=False
        ):
            following += rate * product(inverse, here, solved)
        solved = product(inverses[-1], values[-1], result[-1])
        for inverse, here, out, rate in zip(
            inverses[-2::-1], values[-2::-1], result[-2::-1], from_outer[::-1], strict=True
        ):
            here += rate * solved
            solved = product(inverse, here, out)
        return (self._result / self._dtype(self._unit)).reshape(source.shape)


def _invert(blocks: Array) -> None:
    """Replace each of a stack of matrices by its inverse. Each leading part must have one too."""
    if blocks.shape[-1] <= _LAPACK_SIZE:
        factorise, invert = get_lapack_funcs(("getrf", "getri"), (blocks,))
        for block in blocks:
            factors, pivots, _ = factorise(block.T)
            block.T[...] = invert(factors, pivots, overwrite_lu=True)[0]
        return
    half = blocks.shape[-1] // 2
    a, b = blocks[:, :half, :half], blocks[:, :half, half:]
    c, d = blocks[:, half:, :half], blocks[:, half:, half:]
    _invert(a)
    right, left = -(a @ b), -(c @ a)
    d += c @ right
    _invert(d)
    np.matmul(d, left, out=c)
    np.matmul(right, d, out=b)
    a += right @ c
