"""The Fokker-Planck operator on a grid, from the terms that `fpsolver.model.terms` defines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid, ScaledMatrix
from fpsolver.discretization.blocks import BlockOperator, write_blocks
from fpsolver.discretization.boundaries import mirror_block, outflow
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import kick_matrix
from fpsolver.discretization.radial import diffusion_bands, transport_bands
from fpsolver.model import Model
from fpsolver.model.terms import Equation

Rates = Sequence[Floats | float]


@dataclass(frozen=True, eq=False)
class Operator:
    """d(mass)/dt = matrix @ mass, where mass = (P * grid.weights).ravel().

    Between closed walls, and for m = 0, the columns sum to zero: probability is conserved.
    """

    matrix: sparse.csc_array
    grid: Grid

    def plus_diagonal(self, rate: Array) -> "Operator":
        diagonal = sparse.diags_array(np.broadcast_to(rate, self.grid.shape).ravel())
        return Operator((self.matrix + diagonal).tocsc(), self.grid)


def fokker_planck(
    model: Model,
    grid: Grid,
    *,
    m: int = 0,
    absorb_inner: bool = False,
    absorb_outer: bool = False,
    outward: Floats | None = None,
    steering: Floats | None = None,
    rates: Rates | None = None,
) -> BlockOperator:
    """The operator of `model` on `grid`, for a density that goes as exp(i m beta).

    An end of the grid that does not absorb is closed, or is the model's wall if it lies there.
    outward, steering, rates: values at the nodes, to use instead of the equation's own.
    """
    equation, r, z = model.equation, grid.r.nodes[:, None], grid.angles
    diffusion, orbital = equation.diffusion, equation.orbital(r, z)
    at_wall = grid.r.high >= equation.wall.radius and not absorb_outer
    if any(grid.shear.coefficients) and (diffusion or at_wall):
        raise ValueError("grid must have no shear for a model with diffusion, or at its wall")
    velocity = equation.outward(r, z) if outward is None else outward
    steering = equation.turning(r, z) if steering is None else steering
    turning = steering - orbital - grid.shear.slope(r) * velocity
    rates = equation.rates(r, z) if rates is None else rates
    terms = angular_terms(equation, grid.z, turning, rates)
    if at_wall and equation.wall.mirrors:
        last = (r == r[-1]).astype(float)
        terms.append(ScaledMatrix(mirror_block(grid, velocity[-1], diffusion), rows=last))
    if m and diffusion:
        slope = grid.z.derivative / grid.z.weights
        terms.append(ScaledMatrix(-2j * m * slope, rows=diffusion / r**2))

    def bands(reach: int) -> Floats:
        axis = grid.r if reach == grid.r.reach else replace(grid.r, reach=reach)
        bands = transport_bands(axis, velocity)
        if diffusion:
            bands += diffusion * diffusion_bands(axis)
        if absorb_inner:
            bands[0, reach] -= outflow(-velocity[0], diffusion, r[0, 0] - axis.low)
        if absorb_outer:
            bands[-1, reach] -= outflow(velocity[-1], diffusion, axis.high - r[-1, 0])
        return bands

    operator = BlockOperator(grid, tuple(terms), bands)
    return operator.plus_diagonal(-1j * m * orbital - diffusion * (m / r) ** 2) if m else operator


def angular_terms(
    equation: Equation, grid: AngularGrid, velocity: Floats, rates: Rates
) -> list[ScaledMatrix]:
    """Drift and kicks in z, acting on cell masses, for each row of `velocity`.

    rates: for each of the equation's kicks, a number or an array that broadcasts to `velocity`.
    """
    constant, terms = np.zeros((grid.size, grid.size)), grid.transport(velocity)
    for kicks, rate in zip(equation.kicks, rates, strict=True):
        matrix = kick_matrix(grid, kicks) / grid.weights
        if np.ndim(rate):
            terms.append(ScaledMatrix(matrix, columns=np.broadcast_to(rate, velocity.shape)))
        else:
            constant += rate * matrix
    return [*terms, ScaledMatrix(constant)]


def angular_blocks(equation: Equation, grid: AngularGrid, velocity: Floats, rates: Rates) -> Floats:
    """The sum of `angular_terms`: one matrix for each row of `velocity`."""
    terms = angular_terms(equation, grid, velocity, rates)
    return write_blocks(terms, np.empty((*velocity.shape, grid.size)))
