"""The variables of an inner state. Each is a few states, with a generator that mixes their masses.

`generator[i, j]` is the rate from the state j to the state i, so its columns sum to zero.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from fpsolver.arrays import Floats, read_only


@dataclass(frozen=True, eq=False)
class Switching:
    """Jumps between named states. Their number is fixed, so `size` is always that of `names`."""

    names: tuple[str, ...]
    rates: Floats
    name = "states"

    def generator(self, size: int) -> Floats:
        return self.rates - np.diag(self.rates.sum(axis=0))

    def shares(self, size: int) -> Floats:
        """By Grassmann's elimination. It never subtracts, so rare states keep their digits."""
        rates, shares = self.rates.copy(), np.ones(size)
        for last in range(size - 1, 0, -1):
            rates[last, :last] /= rates[:last, last].sum()
            rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
        for state in range(1, size):
            shares[state] = rates[state, :state] @ shares[:state]
        return shares / shares.sum()

    def transfer(self, old: int, new: int) -> Floats:
        return np.eye(old)


@dataclass(frozen=True, eq=False)
class Fluctuation:
    """An Ornstein-Uhlenbeck variable of mean 0, as states at its Gauss-Hermite nodes.

    Its Hermite mode j decays at j / memory. That gives the generator negative entries, so a single
    state means nothing, but their sum converges fast.

    name: the keyword that asks for it.
    act: from an equation and a value of the variable, the equation while it has that value.
    """

    name: str
    spread: float
    memory: float
    act: Callable[[Any, float], Any]

    def values(self, size: int) -> Floats:
        return self.spread * hermegauss(size)[0]

    def shares(self, size: int) -> Floats:
        return _hermite_modes(size)[0] ** 2

    def generator(self, size: int) -> Floats:
        modes = _hermite_modes(size)
        return (modes * modes[0]).T * (-np.arange(size) / self.memory) @ (modes / modes[0])

    def transfer(self, old: int, new: int) -> Floats:
        """The masses in `new` states from those in `old` ones, by the modes that both hold."""
        before, after = (_hermite_modes(size)[: min(old, new)] for size in (old, new))
        return (after * after[0]).T @ (before / before[0])


Variable = Switching | Fluctuation


@cache
def _hermite_modes(size: int) -> Floats:
    """An orthogonal matrix: the mode j at each node, times the root of that node's share."""
    nodes, weights = hermegauss(size)
    modes = np.zeros((size + 1, size))
    modes[0] = np.sqrt(weights / weights.sum())
    for j in range(1, size):
        modes[j] = (nodes * modes[j - 1] - np.sqrt(j - 1) * modes[j - 2]) / np.sqrt(j)
    return read_only(modes[:size])
