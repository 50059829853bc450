"""The modes of the weighted operator on one grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.weighting import log_weight, weighted_operator
from fpsolver.model import Model
from fpsolver.numerics.factors.elimination import factorised
from fpsolver.numerics.krylov import BalancedResolvent
from fpsolver.numerics.stepping import l1_norm
from fpsolver.solvers.spectrum.arnoldi import BLOCK, Eigenpairs, Window, rightmost, slowest_first


@dataclass(frozen=True, eq=False)
class Modes:
    """The slowest modes on one grid. `values` are exp(k r) P at the nodes.

    frontier and dimension are those of `Eigenpairs`.
    """

    grid: Grid
    eigenvalues: Array
    values: Array
    residuals: Floats
    frontier: float
    dimension: int


def slowest_modes(
    model: Model, grid: Grid, slope: float, windows: Sequence[Window], count: int, m: int
) -> Modes:
    operator = weighted_operator(model, grid, slope, m)
    parts = [_pairs_in(window, operator, count, m) for window in windows]
    frontier = max(part.frontier for part in parts)
    eigenvalues = np.concatenate([part.values for part in parts])
    order = slowest_first(eigenvalues, windows[0].frequency)
    order = order[eigenvalues[order].real >= frontier - 1e-6 * windows[0].frequency]
    eigenvalues = eigenvalues[order]
    masses = np.vstack([part.vectors for part in parts])[order].reshape(-1, *grid.shape)
    pairs = zip(eigenvalues, masses, strict=True)
    residuals = np.array([l1_norm(operator(x) - value * x) / l1_norm(x) for value, x in pairs])
    values = masses / grid.weights
    dimension = sum(part.dimension for part in parts)
    return Modes(grid, eigenvalues, values, residuals, frontier, dimension)


def occupied(
    model: Model, grid: Grid, slope: float, windows: Sequence[Window], m: int
) -> list[Window]:
    """The windows that hold a mode, or might."""
    if not windows:
        return []
    operator = weighted_operator(model, grid, slope, m)
    found = ((window, _pairs_in(window, operator, 1, m)) for window in windows)
    return [window for window, pairs in found if pairs.values.size or pairs.frontier > window.edge]


def _pairs_in(window: Window, operator: BlockOperator, count: int, m: int) -> Eigenpairs:
    """With cell masses as the vectors."""
    resolvent = BalancedResolvent(operator, window.shift)
    start = np.random.default_rng(0).standard_normal((BLOCK, resolvent.unit.size))
    pairs = rightmost(
        resolvent,
        window,
        start.astype(operator.dtype),
        needed=1 + (m == 0),
        count=count,
        dimension=krylov_dimension(count),
    )
    return pairs._replace(vectors=pairs.vectors * resolvent.unit)


def krylov_dimension(count: int) -> int:
    return 500 + 20 * count


def observable(model: Model, grid: Grid, slope: float, m: int, eigenvalue: complex) -> Array:
    """The left eigenfunction u(r, z): the mean of u exp(-i m beta) goes as exp(eigenvalue t)."""
    if model.equation.inner:
        raise ValueError(
            "result must be the spectrum of a model with no inner state, since paths do not show "
            "that state: check its correlation instead"
        )
    operator = weighted_operator(model, grid, slope, m)
    resolvent = factorised(operator, complex(eigenvalue) * (1 + 1e-7), transposed=True)
    field = np.random.default_rng(0).standard_normal(grid.shape).astype(complex)
    for _ in range(3):
        field = resolvent(field / np.abs(field).max())
    return field * np.exp(np.minimum(log_weight(model, grid, slope), 300))
