"""The equation of the time to a target away from the home, on one grid.

The problem has three dimensions: polar coordinates (rho, phi) about the target, whose edge is then
an absorbing wall, and the heading z = theta - phi. With the steering and the rates averaged over
phi, it falls apart into one return-time problem for each Fourier mode in phi. Those precondition
GMRES, which supplies the rest. Fields have the shape (rho, phi, z).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import ScaledMatrix, wrapped
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import kick_matrix, riesz_matrix
from fpsolver.discretization.operator import fokker_planck
from fpsolver.discretization.stencils import interpolation_weights
from fpsolver.geometry.lengths import user_fields
from fpsolver.geometry.scales import Scales
from fpsolver.numerics.elimination import Elimination
from fpsolver.numerics.gmres import LARGEST_GAIN, gmres
from langevin import checks

RESTART = 120  # steps of GMRES; each keeps two fields
MOST_STEPS = 360
_OVERSAMPLING = 9
# The preconditioner stands in for the steering that it lacks with Cauchy noise, this many times as
# strong. Otherwise small noise with alpha near 1 takes many hundreds of steps.
_STAND_IN = 1.3


@dataclass(frozen=True)
class Target:
    """A disc of `radius` at (distance, 0)."""

    distance: float
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "distance", checks.non_negative("distance", self.distance))
        object.__setattr__(self, "radius", checks.positive("radius", self.radius))


class TargetEquation:
    """operator^T times = -source, with `rays` nodes in phi.

    share: roughly how a searcher's time is shared among the radii. It weighs the residual.
    """

    def __init__(
        self, scales: Scales, target: Target, grid: Grid, rays: int, share: Floats
    ) -> None:
        equation, rho, z = scales.equation, grid.r.nodes[:, None], grid.z
        self.shape, self.steps = (grid.r.size, rays, z.size), 0
        weights = share[:, None, None] * z.weights
        self._scale = np.sqrt(weights / (weights.sum() * rays)).astype(np.float32)

        steering, *fields = _fields_about(scales, target, grid, rays)
        rates, slope = equation.rates(rho, z.nodes, finite=False), z.derivative / z.weights
        # Each of these is a field, times a matrix in z, that the averaged operator leaves out.
        self._rest = [(steering - steering.mean(axis=1, keepdims=True), z.derivative.T / z.weights)]
        for index, kicks in enumerate(equation.kicks):
            if callable(kicks.rate):
                rate = fields.pop(0)
                rates[index] = mean = rate.mean(axis=1)
                self._rest.append((rate - mean[:, None], kick_matrix(z, kicks) / z.weights))
        self._averaged = fokker_planck(
            scales.model, grid, absorb_inner=True, steering=steering.mean(axis=1), rates=rates
        )

        m = np.arange(rays // 2 + 1)
        self._orbital = equation.orbital(rho, z.nodes)[:, None]
        self._spreading = equation.diffusion / rho[:, None] ** 2 if equation.diffusion else None
        self._by_phi = fft.irfft(1j * m[:, None] * fft.rfft(np.eye(rays), axis=0), rays, axis=0)
        self._by_z = self._rest[0][1]

        strength = _STAND_IN * np.sqrt((self._rest[0][0] ** 2).mean(axis=(1, 2)))
        stand_in = ScaledMatrix(riesz_matrix(z, 1) / z.weights, rows=strength[:, None])
        shifts, mixed = -1j * m[:, None] * self._orbital, None
        if self._spreading is not None:
            shifts += m[:, None] ** 2 * self._spreading
            mixed = ScaledMatrix(slope, rows=self._spreading[:, 0]), 2j * m
        operator = self._averaged.plus(stand_in)
        self._upwind = Elimination(operator, shifts, rough=True, transposed=True, extra=mixed)

    def __call__(self, times: Floats) -> Floats:
        """operator^T times."""
        result, by_phi = self._averaged.transposed(times), self._by_phi @ times
        if self._spreading is not None:
            result += self._spreading * (self._by_phi @ by_phi - 2 * by_phi @ self._by_z)
        by_phi *= self._orbital
        result += by_phi
        for field, matrix in self._rest:
            result += field * (times @ matrix)
        return result

    def solve(self, source: Floats | float, guess: Floats, goal: float) -> tuple[Floats, float]:
        """The times and their root mean square residual, which is below `goal` if all goes well."""
        times, last_step, before = guess, self.steps + MOST_STEPS, math.inf
        while True:
            residual = self._scale * (source + self(times))
            size = float(np.linalg.norm(residual))
            if not goal < size < 0.7 * before or self.steps >= last_step:
                return times, size
            reduction, before = max(0.95 * goal / size, 1 / LARGEST_GAIN), size
            times = times + gmres(self._step, residual, reduction, RESTART)[0]

    def _step(self, residual: Array) -> tuple[Array, Array]:
        self.steps += 1
        modes = self._upwind(fft.rfft(residual / self._scale, axis=1))
        correction = fft.irfft(modes, self.shape[1], axis=1)
        effect = self(correction.astype(float))
        effect *= -self._scale
        return correction, effect


def _fields_about(scales: Scales, target: Target, grid: Grid, rays: int) -> list[Floats]:
    """The steering and each rate that is a function, cut to the modes in phi that the rays hold.

    They are singular at the home, so plain samples would alias, with three times the error.
    """
    equation, z = scales.equation, grid.z.nodes
    phi = 2 * np.pi * np.arange(_OVERSAMPLING * rays)[:, None] / (_OVERSAMPLING * rays)

    def sampled(rho: Floats, headings: Floats) -> Floats:
        place = target.distance + rho[:, None, None] * np.exp(1j * phi)
        r = np.minimum(np.abs(place), scales.limit)
        fields = user_fields(equation, r, wrapped(headings + phi - np.angle(place)))
        return np.asarray(fft.irfft(fft.rfft(fields, axis=2), rays, axis=2)) / _OVERSAMPLING

    if equation.is_sine:  # two headings then tell all
        return list(sampled(grid.r.nodes, np.array([0, np.pi / 2])) @ [np.cos(z), np.sin(z)])
    parts = np.array_split(grid.r.nodes, _OVERSAMPLING)  # each takes the memory of one field
    return list(np.concatenate([sampled(rho, z) for rho in parts], axis=1))


def circle_means(times: Floats, grid: Grid, target: Target, radii: Floats) -> Floats:
    """The mean of `times` over all headings on circles about the home. In the target it is 0."""
    uniform = times @ grid.z.weights / grid.z.weights.sum()
    # The points crowd towards the target, where the time may jump.
    turn = 2 * np.pi * (np.arange(2000) + 0.5) / 2000
    circle, weights = np.exp(1j * (turn - 0.9 * np.sin(turn))), 1 - 0.9 * np.cos(turn)
    rays, means = uniform.shape[1], []
    for radius in radii:
        offset = radius * circle - target.distance
        rho, position = np.abs(offset), np.angle(offset) * rays / (2 * np.pi)
        rows, by_rho = grid.r.stencil(np.clip(rho, *grid.r.nodes[[0, -1]]))
        columns, by_phi = interpolation_weights(position, rays, periodic=True)
        near = uniform[rows[:, :, None], columns[:, None, :]]
        values = np.einsum("pi,pi->p", by_rho, np.einsum("pij,pj->pi", near, by_phi))
        means.append(np.mean(values * (rho > target.radius) * weights))
    return np.array(means)


def transferred(times: Floats, old: Grid, new: Grid, rays: int) -> Floats:
    """The same field on another grid."""
    times = old.r.interpolate(times, np.clip(new.r.nodes, *old.r.nodes[[0, -1]]))
    times = times @ old.z.gather(np.eye(new.z.size), new.z.nodes).T
    return np.asarray(fft.irfft(fft.rfft(times, axis=1, norm="forward"), rays, 1, norm="forward"))
