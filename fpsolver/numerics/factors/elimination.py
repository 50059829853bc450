"""(shift - operator)^-1 by block elimination: lean factors, which are quick to read.

Groups of as many radii as the stencil reaches meet only their two neighbours, and each node there
only its own heading. So one inverse for each group is all that needs keeping, a third of the band
factors. With a first-order stencil and in single precision it is a twentieth: a preconditioner.

The elimination runs inward. Searchers soon leave the part beyond any radius, so no inverse but the
last is near to singular.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import get_lapack_funcs

from fpsolver.arrays import Array
from fpsolver.discretization.blocks import BlockOperator, Term
from fpsolver.discretization.grid import Grid
from fpsolver.numerics.factors.parity import by_parity, is_symmetric
from fpsolver.numerics.factors.resolvent import FLOOR, Resolvent, typical_rate
from fpsolver.numerics.progress import advance

_LAPACK_SIZE = 48  # larger blocks are inverted sooner by halves, with matrix products
_SMALL_GROUP = 130


def elimination_bytes(grid: Grid, itemsize: int = 8) -> float:
    """The memory for the exact factors of `factorised`, and for building them."""
    reach, size = grid.r.reach, grid.r.reach * grid.width
    band = 3 * grid.r.size * min(size, _SMALL_GROUP) ** 2
    return itemsize * max(band, (grid.r.size + 10 * reach) * size**2) / reach


def upwind_bytes(grid: Grid, *, count: float = 1) -> float:
    """The same for the rough ones of `count` real shifts. A complex one counts twice."""
    as_band = count == 1 and _is_small(grid, rough=True)
    return 4.0 * (grid.r.size * (3 if as_band else count) + 40) * grid.width**2


def factorised(
    operator: BlockOperator, shift: complex, *, rough: bool = False, transposed: bool = False
) -> Callable[[Array], Array]:
    """An `Elimination` for one shift, or band factors that do the same sooner."""

    def factorise(part: BlockOperator) -> Callable[[Array], Array]:
        if not _is_small(part.grid, rough):
            return Elimination(part, shift, rough=rough, transposed=transposed)
        band = Resolvent(part, shift, np.float32, reach=1) if rough else Resolvent(part, shift)
        return partial(band.on_grid, transposed=transposed)

    return by_parity(operator, factorise, rough) if is_symmetric(operator) else factorise(operator)


def _is_small(grid: Grid, rough: bool) -> bool:
    """Whether a loop over the groups would spend its time in Python."""
    return grid.width <= _LAPACK_SIZE if rough else grid.width * grid.r.reach <= _SMALL_GROUP


class Elimination:
    """Called on an array of the shape (r.size, shifts, width), it solves for each shift.

    shifts: broadcasts to that shape, so each shift may vary from node to node. A single shift
        serves any number of sources.
    rough: whether to take the stencil of first order, and single precision.
    transposed: whether to solve with the operator's transpose.
    extra: a term to add to the operator, and its multiple for each shift.
    """

    def __init__(
        self,
        operator: BlockOperator,
        shifts: Array | complex,
        *,
        rough: bool = False,
        transposed: bool = False,
        extra: tuple[Term, Array] | None = None,
    ) -> None:
        self._reach = reach = 1 if rough else operator.grid.r.reach
        along_r = operator.columns(reach)
        diagonal = shifts - along_r[:, reach, None]
        self._unit, real = typical_rate(along_r[:, reach]), np.float32 if rough else np.float64
        is_complex = np.result_type(diagonal, operator.dtype).kind == "c"
        self._dtype = np.result_type(real, np.complex64) if is_complex else np.dtype(real)
        self._diagonal = (diagonal / self._unit).astype(self._dtype)

        def scaled(term: Term) -> Term:
            return (term.transposed() if transposed else term).scaled(-1 / self._unit, real)

        self._terms = [scaled(term) for term in operator.terms]
        self._extra = extra and (scaled(extra[0]), extra[1].astype(self._dtype)[:, None, None])
        rates = _grouped(along_r.real / self._unit, self._dtype, transposed)
        self._inward, self._within, self._outward = rates
        groups, (_, count, width) = len(self._within), diagonal.shape
        self._inverses = np.zeros((groups, count, reach * width, reach * width), self._dtype)
        fill: Array | float = 0.0
        for group in range(groups - 1, 0, -1):
            inverses = self._inverted(group, fill)
            fill = _passed_on(inverses, self._inward[group - 1], self._outward[group - 1])
            advance(1 - group / groups)
        self._inverted(0, fill)

    def __call__(self, source: Array) -> Array:
        (groups, _, size, _), reach = self._inverses.shape, self._reach
        radii = source.reshape(len(source), -1, size // reach)
        values = np.zeros((groups * reach, *radii.shape[1:]), self._dtype)
        values[: len(source)] = radii
        values = values.reshape(groups, reach, *radii.shape[1:]).swapaxes(1, 2)
        values, result = np.ascontiguousarray(values), np.empty(values.shape, self._dtype)
        inverses, flat = self._inverses, [x.reshape(groups, -1, size, 1) for x in (values, result)]
        product: Callable[..., Array] = np.matmul
        if radii.shape[1] == 1:  # plain vectors take half the time of stacks
            product, inverses, flat = np.dot, inverses[:, 0], [x[:, 0, :, 0] for x in flat]
        carry = np.multiply if reach == 1 else partial(np.einsum, "abj,cbj->caj")
        rows = list(zip(inverses, *flat, values, result, strict=True))
        carried: Array | float = 0.0
        for rate, (inverse, known, out, here, solved) in zip(
            self._inward[::-1], rows[:0:-1], strict=True
        ):
            here += carried
            product(inverse, known, out)
            carried = carry(rate, solved)
        inverse, known, out, here, last = rows[0]
        here += carried
        product(inverse, known, out)
        for rate, (inverse, known, out, here, solved) in zip(self._outward, rows[1:], strict=True):
            here += carry(rate, last)
            product(inverse, known, out)
            last = solved
        result /= self._unit
        return result.swapaxes(1, 2).reshape(-1, *source.shape[1:])[: len(source)]

    def _inverted(self, group: int, fill: Array | float) -> Array:
        """The inverse for a group, less the `fill` that those beyond it have left."""
        blocks, reach = self._inverses[group], self._reach
        radial, count, angular = self._diagonal.shape
        np.subtract(FLOOR * (blocks.real.itemsize == 4), fill, out=blocks)
        parts = blocks.reshape(count, reach, angular, reach, angular)
        diagonals = np.einsum("cajbj->cabj", parts)  # a view
        diagonals -= self._within[group]
        for part, radius in enumerate(range(group * reach, (group + 1) * reach)):
            if radius >= radial:  # these only fill the last group
                diagonals[:, part, part] = 1
                continue
            rows, block = slice(radius, radius + 1), parts[:, part, :, part]
            diagonals[:, part, part] += self._diagonal[radius]
            block += sum(term.at(rows) for term in self._terms)
            if self._extra:
                block += self._extra[0].at(rows) * self._extra[1]
        _invert(blocks)
        return blocks


def _grouped(columns: Array, dtype: np.dtype, transposed: bool) -> tuple[Array, Array, Array]:
    """The rates between unlike radii: into the group before, within a group, and into the next.

    Entry [g, a, b, j] carries the radius b of one group to the radius a of another, at the node j.
    """
    radial, width, angular = columns.shape
    reach = width // 2
    padded = np.pad(columns, ((0, -radial % reach), (0, 0), (0, 0)))
    padded[:, reach] = 0
    rates = np.zeros((len(padded) // reach, 3 * reach, reach, angular), dtype)
    for part in range(reach):
        rates[:, part : part + width, part] = padded[part::reach]
    inward, within, outward = rates[1:, :reach], rates[:, reach:-reach], rates[:-1, -reach:]
    if transposed:
        inward, within, outward = (each.swapaxes(1, 2) for each in (outward, within, inward))
    return np.ascontiguousarray(inward), within, np.ascontiguousarray(outward)


def _passed_on(inverses: Array, onward: Array, back: Array) -> Array:
    """onward @ inverses @ back."""
    reach, _, angular = onward.shape
    if reach == 1:
        return inverses * (onward.reshape(-1, 1) * back.ravel())
    parts = inverses.reshape(len(inverses), reach, angular, reach * angular)
    for rates in (onward, back.swapaxes(0, 1)):  # the second pass acts on the transpose
        product = rates.transpose(2, 0, 1) @ parts.swapaxes(1, 2)
        parts = np.ascontiguousarray(product.transpose(0, 3, 2, 1)).reshape(parts.shape)
    return parts.reshape(inverses.shape)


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
