"""The Fokker-Planck operator on a grid, from the terms that `fpsolver.model.terms` defines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid, ScaledMatrix
from fpsolver.discretization.blocks import BlockOperator, ByState, write_blocks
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

    def plus_diagonal(self, rate: Array) -> Operator:
        diagonal = sparse.diags_array(np.broadcast_to(rate, self.grid.shape).ravel())
        return Operator((self.matrix + diagonal).tocsc(), self.grid)


def fokker_planck(
    model: Model,
    grid: Grid,
    *,
    m: int = 0,
    absorb_inner: bool = False,
    absorb_outer: bool = False,
) -> BlockOperator:
    """The operator of `model` on `grid`, for a density that goes as exp(i m beta).

    An end of the grid that does not absorb is closed, or is the model's wall if it lies there.
    """
    options: dict[str, Any] = {"m": m, "absorb_inner": absorb_inner, "absorb_outer": absorb_outer}
    equations = state_equations(model.equation, grid)
    return coupled([state_operator(each, grid.plane, **options) for each in equations], grid)


def state_equations(equation: Equation, grid: Grid) -> list[Equation]:
    """The equation in each of the grid's states."""
    if len(equation.inner) != len(grid.states.sizes):
        names = " and ".join(variable.name for variable in equation.inner)
        raise ValueError(f"this question of the PDE does not take {names}: use the simulator")
    return equation.states(grid.states.sizes)


def at_nodes(
    equation: Equation, grid: Grid, coefficient: Callable[[Equation, Floats, Floats], Any]
) -> Array:
    """coefficient(equation, r, z) in every state, in the grid's shape."""
    r, z = grid.r.nodes[:, None], grid.plane.angles
    parts = (coefficient(each, r, z) for each in state_equations(equation, grid))
    return np.hstack([np.broadcast_to(part, z.shape) for part in parts])


def coupled(parts: Sequence[BlockOperator], grid: Grid) -> BlockOperator:
    """The operators of the states, each on `grid.plane`, joined by the generator."""
    if len(parts) == 1:
        return replace(parts[0], grid=grid)
    switches = ScaledMatrix(np.kron(grid.states.generator, np.eye(grid.z.size)))
    return BlockOperator(
        grid,
        terms=(ByState([part.terms for part in parts]), switches),
        bands=lambda reach: np.concatenate([part.bands(reach) for part in parts], axis=-1),
        diagonal=np.hstack([np.broadcast_to(part.diagonal, grid.resolution) for part in parts]),
    )


def state_operator(
    equation: Equation,
    grid: Grid,
    *,
    m: int = 0,
    absorb_inner: bool = False,
    absorb_outer: bool = False,
    outward: Floats | None = None,
    steering: Floats | None = None,
    rates: Rates | None = None,
) -> BlockOperator:
    """As `fokker_planck`, for one state.

    outward, steering, rates: values at the nodes, to use instead of the equation's own.
    """
    r, z = grid.r.nodes[:, None], grid.angles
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
    # A dissipation with a kink in the spin would spoil the convergence in the number of states.
    speed = np.abs(velocity - equation.spin.rate) + equation.spin.spread
    constant, terms = np.zeros((grid.size, grid.size)), grid.transport(velocity, speed)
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
