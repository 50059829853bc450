"""The operator for exp(k r) P, whose modes are better conditioned than those of P.

Towards a wall the weight levels off, so that the wall's condition stays what it is for P.
"""

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import coupled, state_equations, state_operator
from fpsolver.model import Model
from fpsolver.model.terms import Equation


def log_weight(model: Model, grid: Grid, slope: float) -> Floats:
    """The logarithm of the weight, as a column over the radii."""
    return slope * grid.r.nodes[:, None] - _nearness(model, grid, slope)


def weighted_operator(model: Model, grid: Grid, slope: float, m: int) -> BlockOperator:
    """An outer end that is no wall absorbs, since a closed one would hold false modes."""
    r, near, plane = grid.r.nodes[:, None], _nearness(model, grid, slope), grid.plane
    k = slope * (1 - near)

    def in_state(equation: Equation) -> BlockOperator:
        outward, diffusion = equation.outward(r, plane.angles), equation.diffusion
        is_open = grid.r.high < equation.radius
        drift = outward + 2 * diffusion * k
        operator = state_operator(equation, plane, m=m, absorb_outer=is_open, outward=drift)
        return operator.plus_diagonal(k * outward + diffusion * (k**2 + k / r - slope**2 * near))

    return coupled([in_state(each) for each in state_equations(model.equation, grid)], grid)


def _nearness(model: Model, grid: Grid, slope: float) -> Floats:
    """1 at the wall, and 0 far from it."""
    return np.exp(-slope * (model.equation.radius - grid.r.nodes[:, None]))
