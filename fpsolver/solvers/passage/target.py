"""The mean time to a target away from the home, on one grid.

The problem has three dimensions: polar coordinates (rho, phi) about the target, whose edge is then
an absorbing wall, and the heading z = theta - phi. With the steering averaged over phi, it falls
apart into one return-time problem for each Fourier mode in phi. Those precondition GMRES, which
supplies the rest of the steering.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.angular import wrapped
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import riesz_matrix
from fpsolver.discretization.operator import Operator, fokker_planck
from fpsolver.discretization.stencils import interpolation_weights
from fpsolver.model import Model
from fpsolver.numerics.resolvent import Resolvent

ITERATIONS = 250
_OVERSAMPLING = 9


@dataclass(frozen=True)
class Target:
    """A disc of `radius` at (distance, 0)."""

    distance: float
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "distance", checks.non_negative("distance", self.distance))
        object.__setattr__(self, "radius", checks.positive("radius", self.radius))


def target_times(
    model: Model, target: Target, grid: Grid, rays: int, residual: float
) -> tuple[Floats, float]:
    """The mean time on (phi, rho), for a uniform heading, and the root mean square residual."""
    steering = _steering_about(model, target, grid, rays)
    rest = steering - steering.mean(axis=0)
    # The preconditioner stands in for the steering that it lacks with Cauchy noise of the same
    # strength. Otherwise small noise with alpha near 1 takes many hundreds of iterations.
    strength = 1.3 * np.sqrt((rest**2).mean(axis=(0, 2)))
    blur = riesz_matrix(grid.z, 1) / grid.z.weights
    centred = fokker_planck(model, grid, absorb_inner=True, steering=steering.mean(axis=0))
    blurred = sparse.kron(sparse.diags_array(strength), sparse.csc_array(blur), format="csc")
    operator = Operator(centred.matrix + blurred, grid)
    orbital = model.equation.orbital(grid.r.nodes[:, None], grid.angles)
    resolvents = [Resolvent(operator.plus_diagonal(1j * m * orbital)) for m in range(rays // 2 + 1)]

    def precondition(source: Floats) -> Floats:
        modes = zip(resolvents, np.fft.rfft(source.reshape(rays, -1), axis=0), strict=True)
        solved = [resolvent(mode, transposed=True) for resolvent, mode in modes]
        return np.fft.irfft(solved, rays, axis=0).reshape(steering.shape)

    def apply(source: Floats) -> Floats:
        times = precondition(source)
        steered = rest * (times @ grid.z.derivative.T) / grid.z.weights
        return source - (steered - strength[:, None] * (times @ blur)).ravel()

    ones = np.ones(steering.size)
    system = LinearOperator((ones.size, ones.size), apply, dtype=float)
    source, _ = gmres(system, ones, rtol=residual, restart=ITERATIONS, maxiter=1)
    reached = float(np.linalg.norm(apply(source) - 1)) / math.sqrt(ones.size)
    return precondition(source) @ grid.z.weights / grid.z.weights.sum(), reached


def _steering_about(model: Model, target: Target, grid: Grid, rays: int) -> Floats:
    """The steering on (phi, rho, z), cut to the Fourier modes in phi that the rays hold.

    It is singular at the home, so plain samples would alias, with three times the error.
    """
    phi = 2 * np.pi * np.arange(_OVERSAMPLING * rays)[:, None, None] / (_OVERSAMPLING * rays)
    place = target.distance + grid.r.nodes[:, None] * np.exp(1j * phi)
    steering = model.equation.turning(np.abs(place), wrapped(grid.z.nodes + phi - np.angle(place)))
    return np.fft.irfft(np.fft.rfft(steering, axis=0), rays, axis=0) / _OVERSAMPLING


def circle_mean(times: Floats, grid: Grid, target: Target, radius: float) -> float:
    """The mean of times(phi, rho) over a circle about the home. Within the target it is 0."""
    # The points crowd towards the target, where the time may jump.
    turn = 2 * np.pi * (np.arange(2000) + 0.5) / 2000
    offset = radius * np.exp(1j * (turn - 0.9 * np.sin(turn))) - target.distance
    rho, rays = np.abs(offset), len(times)
    on_rays = grid.r.interpolate(times.T, np.clip(rho, *grid.r.nodes[[0, -1]]))
    position = np.angle(offset) * rays / (2 * np.pi)
    nearest, weights = interpolation_weights(position, rays, periodic=True)
    values = (np.take_along_axis(on_rays, nearest, axis=1) * weights).sum(axis=1)
    return float(np.mean(values * (rho > target.radius) * (1 - 0.9 * np.cos(turn))))
