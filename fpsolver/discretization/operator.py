"""The Fokker-Planck operator on a grid, from the terms that `fpsolver.model.terms` defines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.boundaries import mirror_block, outflow
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import kick_matrix
from fpsolver.discretization.radial import diffusion_bands, transport_bands
from fpsolver.model import Model
from fpsolver.model.terms import Equation

Rates = Sequence[Floats | float]
_BATCH = 30_000  # entries; batches that fit the cache are several times faster than one array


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


AnyOperator = Operator | BlockOperator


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
    blocks: Array = angular_blocks(equation, grid.z, turning, rates)
    if at_wall and equation.wall.mirrors:
        blocks[-1] += mirror_block(grid, velocity[-1], diffusion)
    if m and diffusion:
        blocks = (
            blocks - 2j * m * diffusion / r[..., None] ** 2 * grid.z.derivative / grid.z.weights
        )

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

    operator = BlockOperator(grid, blocks, bands)
    return operator.plus_diagonal(-1j * m * orbital - diffusion * (m / r) ** 2) if m else operator


def angular_blocks(equation: Equation, grid: AngularGrid, velocity: Floats, rates: Rates) -> Floats:
    """Drift and kicks in z, acting on cell masses: one matrix for each row of `velocity`.

    rates: for each of the equation's kicks, a number or an array that broadcasts to `velocity`.
    """
    constant, varying = np.zeros((grid.size, grid.size)), []
    for kicks, rate in zip(equation.kicks, rates, strict=True):
        if np.ndim(rate):
            varying.append((kick_matrix(grid, kicks), np.broadcast_to(rate, velocity.shape)))
        else:
            constant += rate * kick_matrix(grid, kicks)
    blocks, batch = np.empty((*velocity.shape, grid.size)), max(_BATCH // grid.size**2, 1)
    for first in range(0, len(velocity), batch):
        rows = slice(first, first + batch)
        part = grid.transport(velocity[rows]) + constant
        for matrix, rate in varying:
            part += matrix * rate[rows, None, :]
        np.divide(part, grid.weights, out=blocks[rows])
    return blocks
