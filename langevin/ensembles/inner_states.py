"""A start's inner state, drawn from its stationary law: the gait, g and w."""

import math

import numpy as np

from langevin.geometry import Points, uniform_angles
from langevin.inputs.dynamics import Dynamics
from langevin.kernels import layout
from langevin.kernels.layout import Integers
from langevin.model import Floats

_FORGOTTEN = 1e-6  # noise of the past that counts this little is taken to be that of its last state


def draw_inner_states(
    dynamics: Dynamics, start: Points, rng: np.random.Generator
) -> tuple[Integers, dict[int, Floats]]:
    """The state of each particle, and the values of the rows that the model uses."""
    n, first, rows = start.x.size, dynamics.states[0], {}
    states = np.zeros(n, dtype=np.int64)
    if any(state.has("tumble_rate") for state in dynamics.states):
        rows[layout.CLOCK] = rng.standard_exponential(n)
    if len(dynamics.states) > 1:
        states = rng.choice(len(dynamics.states), n, p=dynamics.shares)
        rows[layout.NEXT_SWITCH] = rng.standard_exponential(n) / dynamics.rates.sum(axis=1)[states]
    if first.gamma_spread:
        rows[layout.DRIFT] = rng.normal(0, first.gamma_spread, n)
    if first.turning_memory:
        rows[layout.TURN_TO_COME] = _turns_to_come(dynamics, start, states, rng)
    return states, rows


def _turns_to_come(
    dynamics: Dynamics, start: Points, states: Integers, rng: np.random.Generator
) -> Floats:
    """The noise of the past, weighted by exp(-age / memory), from one state back to the one before.

    The user's own noise is taken to have had its value at the start all along.
    """
    n, memory, leaving = states.size, dynamics.states[0].turning_memory, dynamics.rates.sum(axis=1)
    alphas = np.array([state.alpha for state in dynamics.states])
    noises = np.array(
        [
            state.laws["noise"].rates(start.r, start.z, 0)
            if "noise" in state.laws
            else np.full(n, state.noise)
            for state in dynamics.states
        ]
    ).clip(0)
    alike = (alphas == alphas[0]).all() and (noises == noises[0]).all()
    came_from = np.cumsum(dynamics.rates.T * dynamics.shares, axis=1)
    turns, weights = np.zeros(n), np.ones(n)
    while True:
        last, alpha = alike or weights.max() < _FORGOTTEN, alphas[states]
        stay = math.inf if last else rng.standard_exponential(n) / leaving[states] / memory
        gathered = noises[states, np.arange(n)] * memory / alpha * -np.expm1(-alpha * stay)
        turns += weights * np.minimum(gathered, 1e6) ** (1 / alpha) * _stable(alpha, rng)
        if last:
            return turns
        weights *= np.exp(-stay)
        states = (came_from[states] < (rng.random(n) * came_from[states, -1])[:, None]).sum(axis=1)


def _stable(alpha: Floats, rng: np.random.Generator) -> Floats:
    """By the formula of Chambers, Mallows and Stuck."""
    v, w = uniform_angles(alpha.size, rng) / 2, rng.standard_exponential(alpha.size)
    ratio = np.cos((alpha - 1) * v) / (w * np.cos(v))
    return np.sin(alpha * v) / np.cos(v) * ratio ** (1 / alpha - 1)
