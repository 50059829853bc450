"""GMRES for a preconditioner that works in single precision, and solves that use it."""

import math
from collections.abc import Callable

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.numerics.factors.elimination import elimination_bytes, factorised, upwind_bytes
from fpsolver.numerics.progress import advance

LARGEST_GAIN = 1e5  # by which one call can lower a residual, with its basis in single precision
# A vector that loses more of its length than this to the basis is orthogonalised a second time.
_CANCELLATION = 0.1
STEPS = 40  # before a restart
_ROUNDS = 12
_WIDEST_EXACT = 100  # unknowns at a radius; with more, GMRES is sooner done than exact factors
_SOLVED, _USABLE = 1e-9, 1e-6  # the last correction, as a share of the solution


def gmres_bytes(grid: Grid) -> float:
    """The memory for rough factors, the vectors of GMRES and the operator."""
    return upwind_bytes(grid) + (12 * STEPS + 400) * math.prod(grid.shape)


def solver_bytes(grid: Grid) -> float:
    return elimination_bytes(grid) if grid.width <= _WIDEST_EXACT else gmres_bytes(grid)


def solver(
    operator: BlockOperator, shift: float, *, transposed: bool = False
) -> Callable[[Floats], Floats]:
    """(shift - operator)^-1 for a few real sources in the grid's shape, by the quicker way."""
    is_exact = operator.grid.width <= _WIDEST_EXACT
    factors = factorised(operator, shift, rough=not is_exact, transposed=transposed)
    if is_exact:
        return factors

    def shifted(x: Array) -> Floats:
        x = x.astype(float)
        return shift * x - (operator.transposed(x[:, None])[:, 0] if transposed else operator(x))

    def solve(source: Floats) -> Floats:
        size = np.abs(source).max() or 1.0  # single precision needs numbers near 1
        solution, before = np.zeros(source.shape), math.inf
        for _ in range(_ROUNDS):
            residual = factors(source / size - shifted(solution)).astype(float)
            left, whole = float(np.linalg.norm(residual)), float(np.linalg.norm(solution))
            if left <= _SOLVED * whole or 0.5 * before < left <= _USABLE * whole:
                return size * solution
            reduction, before = max(0.5 * _SOLVED * whole / left, 1 / LARGEST_GAIN), left
            solution += gmres(lambda x: (x, factors(shifted(x))), residual, reduction, STEPS)[0]
        raise ConvergenceError("the linear solve does not converge: raise noise, or use langevin")

    return solve


def gmres(
    step: Callable[[Array], tuple[Array, Array]], residual: Floats, reduction: float, limit: int
) -> tuple[Floats, Floats]:
    """The correction that leaves the least of `residual`, and the Hessenberg matrix that found it.

    step: takes a vector, and gives a correction with what that takes from the residual. It need
        not be linear, since the corrections are kept (flexible GMRES, which SciPy lacks).
    reduction, limit: the share of the residual, or else the number of steps, at which to stop.
    """
    length = float(np.linalg.norm(residual))
    basis = np.empty((limit + 1, residual.size), np.float32)
    basis[0] = residual.ravel() / length
    corrections, hessenberg = [], np.zeros((limit + 1, limit))
    # The vector that is orthogonal to the columns of `hessenberg` gives the least residual.
    normal = np.ones(limit + 1)
    for size in range(1, limit + 1):
        known, column = basis[:size], hessenberg[:, size - 1]
        correction, effect = step(known[-1].reshape(residual.shape))
        corrections.append(correction)
        new = basis[size]
        new[:] = effect.ravel()
        for _ in range(2):
            overlaps = known @ new
            new -= overlaps @ known
            column[:size] += overlaps
            column[size] = rest = math.sqrt(new @ new)
            if not rest < _CANCELLATION * math.sqrt(overlaps @ overlaps):
                break
        if not 0 < rest < math.inf:
            break
        new /= rest
        normal[size] = -(normal[:size] @ column[:size]) / rest
        left = 1 / math.sqrt(normal[: size + 1] @ normal[: size + 1])
        if left <= reduction:
            break
        advance(math.log(left) / math.log(reduction))
    hessenberg = np.nan_to_num(hessenberg[: size + 1, :size], posinf=0, neginf=0)
    weights = length * np.linalg.lstsq(hessenberg, np.eye(size + 1)[0])[0]
    total = np.zeros(residual.shape)
    for weight, correction in zip(weights, corrections, strict=True):
        total += weight * correction
    return total, hessenberg
