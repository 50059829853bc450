"""Euler's scheme for kappa = v0 = 1, tuned in each of three usual ways.

Each takes (model, n, steps, dt) and starts on r = 1. None calls atan2, and at alpha = 2 each draws
Gaussians directly.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from fpsolver import SearchModel

Stepper = Callable[[SearchModel, int, int, float], Any]


@numba.njit(fastmath=True, error_model="numpy")
def _scalar_loop(
    alpha: float, size: float, gamma: float, steps: int, dt: float, rng: Any, mean_r: np.ndarray
) -> None:
    cos_gamma, sin_gamma = math.cos(gamma), math.sin(gamma)
    for particle in range(mean_r.size):
        x, y, theta, total = 1.0, 0.0, 2 * math.pi * rng.random(), 0.0
        for _ in range(steps):
            c, s, r = math.cos(theta), math.sin(theta), math.sqrt(x * x + y * y)
            turn = ((x * s - y * c) * cos_gamma + (x * c + y * s) * sin_gamma) / r
            if alpha == 2:
                kick = math.sqrt(2) * rng.standard_normal()
            else:
                v, w = math.pi * (rng.random() - 0.5), rng.standard_exponential()
                ratio = math.cos((alpha - 1) * v) / (w * math.cos(v))
                kick = math.sin(alpha * v) / math.cos(v) * ratio ** (1 / alpha - 1)
            x, y, theta, total = x + dt * c, y + dt * s, theta + dt * turn + size * kick, total + r
        mean_r[particle] = total / steps


def scalar_numba(model: SearchModel, n: int, steps: int, dt: float) -> np.ndarray:
    """One particle at a time. Returns the mean of r along each path."""
    mean_r, size = np.empty(n), (model.noise * dt) ** (1 / model.alpha)
    _scalar_loop(model.alpha, size, model.gamma, steps, dt, np.random.default_rng(1), mean_r)
    return mean_r


def _drift(xp: Any, gamma: float, x: Any, y: Any, theta: Any) -> tuple[Any, Any, Any]:
    c, s = xp.cos(theta), xp.sin(theta)
    across = (x * s - y * c) * math.cos(gamma) + (x * c + y * s) * math.sin(gamma)
    return c, s, across / xp.sqrt(x * x + y * y)


def _stable(xp: Any, alpha: float, uniform: Any, w: Any) -> Any:
    v = math.pi * (uniform - 0.5)
    cos_v = xp.cos(v)
    return xp.sin(alpha * v) / cos_v * (xp.cos((alpha - 1) * v) / (w * cos_v)) ** (1 / alpha - 1)


def with_numpy(model: SearchModel, n: int, steps: int, dt: float) -> np.ndarray:
    """All particles at once."""
    rng, size = np.random.default_rng(1), (model.noise * dt) ** (1 / model.alpha)
    x, y, theta = np.ones(n), np.zeros(n), rng.uniform(0, 2 * math.pi, n)
    for _ in range(steps):
        c, s, turn = _drift(np, model.gamma, x, y, theta)
        if model.alpha == 2:
            kicks = math.sqrt(2) * rng.standard_normal(n)
        else:
            kicks = _stable(np, model.alpha, rng.random(n), rng.standard_exponential(n))
        x += dt * c
        y += dt * s
        theta += dt * turn + size * kicks
    return x


def diffrax_stepper() -> Stepper | None:
    """diffrax's Euler solver on one batched state in float64, or None if it is not installed."""
    try:
        import diffrax
        import jax
    except ImportError:
        return None
    jax.config.update("jax_enable_x64", True)
    xp, random = jax.numpy, jax.random

    def solve(model: SearchModel, n: int, steps: int, dt: float) -> Any:
        size = (model.noise * dt) ** (1 / model.alpha)

        def increments(t0: Any, _: Any) -> Any:
            key = random.fold_in(random.key(1), xp.round(t0 / dt).astype(int))
            if model.alpha == 2:
                return size * math.sqrt(2) * random.normal(key, (n,))
            uniform, other = random.uniform(key, (2, n))
            return size * _stable(xp, model.alpha, uniform, -xp.log(other))

        class Kicks(diffrax.ControlTerm):
            def prod(self, field: Any, control: Any) -> Any:
                return xp.zeros(n), xp.zeros(n), control

            def vf_prod(self, t: Any, y: Any, args: Any, control: Any) -> Any:
                return self.prod(None, control)

        drift = diffrax.ODETerm(lambda t, state, _: _drift(xp, model.gamma, *state))
        terms = diffrax.MultiTerm(drift, Kicks(lambda t, state, _: state, increments))
        start = xp.ones(n), xp.zeros(n), xp.linspace(0, 2 * math.pi, n)
        solution = diffrax.diffeqsolve(
            terms,
            diffrax.Euler(),
            0,
            steps * dt,
            dt,
            start,
            max_steps=steps + 1,
            adjoint=diffrax.ForwardMode(),
        )
        return solution.ys[0]

    compiled = jax.jit(solve, static_argnums=(0, 1, 2, 3))
    return lambda *arguments: compiled(*arguments).block_until_ready()
