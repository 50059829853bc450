"""The axis of the inner state: every combination of the states of a model's inner variables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.model.inner import Fluctuation, Switching, Variable


@dataclass(frozen=True)
class States:
    """`sizes` states of each of the `variables`. The first varies slowest, and holds any names."""

    variables: tuple[Variable, ...] = ()
    sizes: tuple[int, ...] = ()

    @classmethod
    def of(cls, variables: tuple[Variable, ...], nodes: int) -> Self:
        """With so many nodes for each continuous variable."""
        sizes = (len(each.names) if isinstance(each, Switching) else nodes for each in variables)
        return cls(variables, tuple(sizes))

    @property
    def size(self) -> int:
        return math.prod(self.sizes)

    @property
    def refinable(self) -> list[int]:
        """The places of the continuous variables."""
        return [i for i, each in enumerate(self.variables) if isinstance(each, Fluctuation)]

    def resized(self, place: int, size: int) -> Self:
        return replace(self, sizes=(*self.sizes[:place], size, *self.sizes[place + 1 :]))

    @cached_property
    def shares(self) -> Floats:
        """The stationary probability of each state."""
        shares = map(lambda each, size: each.shares(size), self.variables, self.sizes, strict=True)
        return _product(shares, np.ones(1))

    @cached_property
    def generator(self) -> Floats:
        """The rate from the state in each column to that in each row."""
        total = np.zeros((1, 1))
        for each, size in zip(self.variables, self.sizes, strict=True):
            total = np.kron(total, np.eye(size)) + np.kron(np.eye(len(total)), each.generator(size))
        return total

    def transfer(self, new: States) -> Floats:
        """The matrix from masses in these states to those in `new`."""
        parts = zip(self.variables, self.sizes, new.sizes, strict=True)
        return _product((each.transfer(*sizes) for each, *sizes in parts), np.ones((1, 1)))


ONE_STATE = States()


def _product(factors: Iterable[Floats], one: Floats) -> Floats:
    """Kronecker's, which for no factors is `one`."""
    return reduce(lambda a, b: np.asarray(np.kron(a, b), dtype=float), factors, one)
