"""The equation of the time to a target away from the home, on one grid.

The problem has three dimensions: polar coordinates (rho, phi) about the target, whose edge is then
an absorbing wall, and the heading z = theta - phi. With the equation's coefficients averaged over
phi, it falls apart into one return-time problem for each Fourier mode in phi. Those precondition
GMRES, which supplies the rest. Fields have the shape (rho, phi, width).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import ScaledMatrix, wrapped
from fpsolver.discretization.blocks import BlockOperator, ByState
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import kick_matrix, riesz_matrix
from fpsolver.discretization.operator import coupled, state_equations, state_operator
from fpsolver.discretization.transfer import Transfer
from fpsolver.geometry.lengths import user_fields
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.walls import diffusivity
from fpsolver.model.terms import Equation
from fpsolver.numerics.factors.elimination import Elimination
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


class _State:
    """The terms of one inner state.

    averaged: the operator with every coefficient averaged around the target.
    stand_in, shifts, mixed: what the preconditioner adds to that, for each mode in phi.
    """

    def __init__(self, equation: Equation, fields: list[Floats], grid: Grid) -> None:
        rho, z, rays = grid.r.nodes[:, None], grid.z, fields[0].shape[1]
        means = [field.mean(axis=1) for field in fields]
        uneven = [field - mean[:, None] for field, mean in zip(fields, means, strict=True)]
        self._by_z, self._uneven_speed = z.derivative.T / z.weights, None
        if callable(equation.speed):
            self._uneven_speed, speeds = uneven.pop(), means.pop()
            moving = replace(equation, speed=1.0, kicks=(), diffusion=0.0)
            self._moving = state_operator(moving, grid, absorb_inner=True, steering=0 * rho)
            equation = replace(equation, speed=lambda r, z: np.interp(r, rho[:, 0], speeds[:, 0]))
        # Each of these is a field, times a matrix in z, that the averaged operator leaves out.
        self._rest = [(uneven.pop(0), self._by_z)]
        steering, rates = means.pop(0), equation.rates(rho, z.nodes, finite=False)
        for index, kicks in enumerate(equation.kicks):
            if callable(kicks.rate):
                rates[index] = means.pop(0)
                self._rest.append((uneven.pop(0), kick_matrix(z, kicks) / z.weights))
        self.averaged = state_operator(
            equation, grid, absorb_inner=True, steering=steering, rates=rates
        )
        self._circling = (np.sin(z.nodes) / rho)[:, None]
        self._orbital = equation.orbital(rho, z.nodes)[:, None]
        self._spreading = diffusivity(equation) / rho[:, None] ** 2

        strength = _STAND_IN * np.sqrt((self._rest[0][0] ** 2).mean(axis=(1, 2)))
        self.stand_in = ScaledMatrix(riesz_matrix(z, 1) / z.weights, rows=strength[:, None])
        m = np.arange(rays // 2 + 1)[:, None]
        self.shifts = m**2 * self._spreading - 1j * m * self._orbital
        self.mixed = ScaledMatrix(z.derivative / z.weights, rows=self._spreading[:, 0])

    def rest(self, times: Floats, along_phi: Floats) -> Floats:
        """What the transpose of the whole operator adds to that of the averaged one."""
        by_phi = along_phi @ times
        result = self._orbital * by_phi
        if self._spreading.any():
            result += self._spreading * (along_phi @ by_phi - 2 * by_phi @ self._by_z)
        if self._uneven_speed is not None:
            moved = self._moving.transposed(times) + self._circling * by_phi
            result += self._uneven_speed * moved
        for field, matrix in self._rest:
            result += field * (times @ matrix)
        return result


class TargetEquation:
    """(operator^T - restart_rate) times = -source, with `rays` nodes in phi.

    share: roughly how a searcher's time is shared among the radii. It weighs the residual.
    """

    def __init__(
        self, scales: Scales, target: Target, grid: Grid, rays: int, share: Floats
    ) -> None:
        self.shape, self.steps = (grid.r.size, rays, grid.width), 0
        weights = share[:, None, None] * grid.inner_weights
        self._scale = np.sqrt(weights / (weights.sum() * rays)).astype(np.float32)
        self._states = states = [
            _State(each, _fields_about(each, scales.limit, target, grid, rays), grid.plane)
            for each in state_equations(scales.equation, grid)
        ]

        def joined(parts: list[BlockOperator]) -> BlockOperator:
            return coupled(parts, grid).plus_diagonal(-scales.restart_rate)

        self._averaged, m = joined([each.averaged for each in states]), np.arange(rays // 2 + 1)
        self._along_phi = fft.irfft(1j * m[:, None] * fft.rfft(np.eye(rays), axis=0), rays, axis=0)
        mixed = ByState([[each.mixed] for each in states]), 2j * m
        self._upwind = Elimination(
            joined([each.averaged.plus(each.stand_in) for each in states]),
            np.concatenate([each.shifts for each in states], axis=-1),
            rough=True,
            transposed=True,
            extra=mixed if diffusivity(scales.equation) else None,
        )

    def __call__(self, times: Floats) -> Floats:
        result, count = self._averaged.transposed(times), len(self._states)
        for state, own, out in zip(
            self._states, np.split(times, count, -1), np.split(result, count, -1), strict=True
        ):
            out += state.rest(own, self._along_phi)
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


def _fields_about(
    equation: Equation, limit: float, target: Target, grid: Grid, rays: int
) -> list[Floats]:
    """The steering, then each rate and the speed if they are functions, cut to the rays' modes.

    They are singular at the home, so plain samples would alias, with three times the error.
    limit: the radius from which a table is continued as it ends.
    """
    z, count = grid.z.nodes, _OVERSAMPLING * rays
    phi = 2 * np.pi * np.arange(count)[:, None] / count

    def sampled(rho: Floats, headings: Floats) -> Floats:
        place = target.distance + rho[:, None, None] * np.exp(1j * phi)
        r = np.minimum(np.abs(place), limit)
        fields = user_fields(equation, r, wrapped(headings + phi - np.angle(place)))
        if callable(equation.speed):
            fields.append(equation.speed_at(r) + 0 * headings)
        return np.asarray(fft.irfft(fft.rfft(fields, axis=2), rays, axis=2)) / _OVERSAMPLING

    if not equation.has_functions:  # three headings tell all of a sine and a constant
        known = np.array([0, np.pi / 2, np.pi])
        basis = [np.array([1 + 0 * each, np.cos(each), np.sin(each)]) for each in (known, z)]
        return list(sampled(grid.r.nodes, known) @ np.linalg.solve(*basis))
    parts = np.array_split(grid.r.nodes, _OVERSAMPLING)  # each takes the memory of one field
    return list(np.concatenate([sampled(rho, z) for rho in parts], axis=1))


def transferred(times: Floats, old: Grid, new: Grid, rays: int) -> Floats:
    """The same field on another grid."""
    times = Transfer(old, new).smooth(times)
    return np.asarray(fft.irfft(fft.rfft(times, axis=1, norm="forward"), rays, 1, norm="forward"))
