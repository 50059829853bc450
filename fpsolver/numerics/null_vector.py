"""The density that an operator leaves unchanged, by inverse iteration."""

import numpy as np

from fpsolver.discretization.blocks import BlockOperator
from fpsolver.numerics.distance import Masses
from fpsolver.numerics.resolvent import Resolvent


def null_vector(operator: BlockOperator, slow_rate: float, settled: float) -> Masses:
    """Single precision halves the time of the factorisation, where it converges.

    slow_rate: a low guess of the slowest decay.
    settled: the L1 error at which to stop.
    """
    quick = _inverse_iteration(operator, Resolvent(operator, 1e-4 * slow_rate, np.float32), settled)
    if quick.defect < settled:
        return quick
    return _inverse_iteration(operator, Resolvent(operator, 1e-7 * slow_rate), settled)


def _inverse_iteration(operator: BlockOperator, resolvent: Resolvent, settled: float) -> Masses:
    """Driven by the residual, so that it also corrects the factorisation's round-off.

    Two unlike starts must meet. They do not if the searcher is trapped in separate wells.
    """
    grid = operator.grid
    outer = np.linspace(0, 1, grid.r.size)[:, None] ** 2
    starts = [(1 - outer) * (1 + np.sin(grid.angles)), outer * (1 - np.sin(grid.angles))]
    mass = np.stack([start.ravel() / start.sum() for start in starts], axis=1)
    for _ in range(8):
        previous, mass = mass, mass + resolvent(operator.matrix @ mass)
        mass /= mass.sum(axis=0)
        defect = np.abs(mass - previous).sum() + np.abs(mass[:, 0] - mass[:, 1]).sum()
        if not defect >= settled:
            break
    return Masses(grid, mass[:, 0].reshape(grid.shape), float(defect))
