"""Arnoldi's process under any inner product, for a caller that decides when to stop."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from fpsolver.arrays import Array


def arnoldi(
    apply: Callable[[Array], Array],
    start: Array,
    overlap: Callable[[Array, Array], Array],
    most: int,
) -> Iterator[tuple[Array, Array, float]]:
    """Ever larger orthonormal bases, the map's matrix in each, and the size of what leaves it.

    overlap: the inner products of rows with a vector. If they are real, then so is the matrix.
    """
    square = overlap(start, start)
    basis = np.zeros((most + 1, start.size), complex)
    matrix = np.zeros((most + 1, most), square.dtype)
    basis[0] = start / math.sqrt(square.real)
    for size in range(1, most + 1):
        new = apply(basis[size - 1])
        for _ in range(2):
            overlaps = overlap(basis[:size], new)
            new = new - overlaps @ basis[:size]
            matrix[:size, size - 1] += overlaps
        matrix[size, size - 1] = rest = math.sqrt(overlap(new, new).real)
        yield basis[:size], matrix[:size, :size], rest
        if not rest:
            return
        basis[size] = new / rest
