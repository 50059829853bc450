"""The equation for exp(k r) P, whose modes are better conditioned than those of P.

Towards a wall the weight levels off, so that the wall's condition stays what it is for P.
"""

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import fokker_planck
from fpsolver.model import Model


def log_weight(model: Model, grid: Grid, slope: float) -> Floats:
    """The logarithm of the weight, as a column over the radii."""
    return slope * grid.r.nodes[:, None] - _nearness(model, grid, slope)


def weighted_operator(model: Model, grid: Grid, slope: float, m: int) -> BlockOperator:
    """An outer end that is no wall absorbs, since a closed one would hold false modes."""
    equation, r, near = model.equation, grid.r.nodes[:, None], _nearness(model, grid, slope)
    k, outward = slope * (1 - near), equation.outward(r, grid.angles)
    operator = fokker_planck(
        model,
        grid,
        m=m,
        absorb_outer=grid.r.high < equation.wall.radius,
        outward=outward + 2 * equation.diffusion * k,
    )
    return operator.plus_diagonal(
        k * outward + equation.diffusion * (k**2 + k / r - slope**2 * near)
    )


def _nearness(model: Model, grid: Grid, slope: float) -> Floats:
    """1 at the wall, and 0 far from it."""
    return np.exp(-slope * (model.equation.wall.radius - grid.r.nodes[:, None]))
