"""Exact results for diffusion, traps and tumbles, which the studies and the tests share."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fpsolver import SearchModel


def forgetting_rate(model: SearchModel, n: int) -> float:
    """The decay rate of <cos n (theta(t) - theta(0))> without steering."""
    return n**model.alpha * model.noise + model.tumble_rate * (1 - model.tumble_persistence**n)


def trap_moments(model: SearchModel) -> tuple[float, float]:
    """<r^2> and <r^4> in a trap at kappa = 0: those of swimming, widened by a Gaussian."""
    k, v0, variance = model.trap, model.v0, model.diffusion / model.trap
    first, second = (forgetting_rate(model, n) for n in (1, 2))
    square = v0**2 / (k * (k + first))
    fourth = 2 * square * v0**2 * (3 * k + second) / (k * (2 * k + second) * (3 * k + first))
    return square + 2 * variance, fourth + 8 * variance * (square + variance)


def trap_decay_rates(model: SearchModel, m: int, count: int) -> list[float]:
    """The slowest rates in a trap at kappa = 0 with no tumbles. The speed does not enter."""
    modes = itertools.product(range(count), range(-count, count + 1))
    rates = (model.trap * (2 * j + abs(p)) + forgetting_rate(model, abs(m - p)) for j, p in modes)
    return sorted(rates)[:count]


def tumbler_cumulative(model: SearchModel, r: ArrayLike) -> NDArray[np.float64]:
    """The probability within r, in a trap with uniform tumbles and nothing else."""
    share = np.minimum(model.trap * np.asarray(r) / model.v0, 1)
    return 1 - (1 - share**2) ** (model.tumble_rate / model.trap)
