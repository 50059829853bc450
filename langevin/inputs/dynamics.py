"""A model and a method, checked and reduced to what a worker needs."""

import math
from dataclasses import dataclass, replace
from typing import Self

from langevin.inputs import checks
from langevin.model import Field, Model, SineModel

METHODS = ("splitting", "euler")


def checked_alpha(alpha: float) -> float:
    return checks.within("alpha", alpha, 0.1, 2)


def checked_method(method: str) -> str:
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be 'splitting' or 'euler', got {method!r}")
    return method


@dataclass(frozen=True)
class Dynamics:
    alpha: float
    noise: float
    v0: float
    method: str
    kappa: float = 0.0
    gamma: float = 0.0
    steering: Field | None = None  # the user's own law, in place of kappa sin(z + gamma)

    @classmethod
    def of(cls, model: Model, method: str) -> Self:
        if not isinstance(model, Model):
            needs = "alpha, noise, v0, steering and to_attrs, like fpsolver.SearchModel"
            raise ValueError(f"model must have {needs}, got a {type(model).__name__}")
        shared = (
            checked_alpha(model.alpha),
            checks.within("noise", model.noise, 0),
            checks.within("v0", model.v0),
            checked_method(method),
        )
        if isinstance(model, SineModel):
            kappa = checks.within("kappa", model.kappa, 0)
            return cls(
                *shared, kappa, checks.within("gamma", model.gamma, -math.pi / 2, math.pi / 2)
            )
        return cls(*shared, steering=model.steering)

    def by_splitting(self) -> Self:
        return replace(self, method="splitting")

    @property
    def euler(self) -> bool:
        return self.method == "euler"

    def chunk_size(self, n: int) -> int:
        """How many of n particles are stepped together: always a multiple of 256.

        Many chunks share out well, but each step of a chunk has a fixed cost, which is large if it
        calls Python.
        """
        chunks, fewest, most = (32, 256, 2048) if self.steering is None else (2, 1024, 16384)
        return min(max(256 * math.ceil(n / chunks / 256), fewest), most)

    def work(self, n: int, steps: float) -> float:
        """Roughly what a run costs, in units of the fastest particle-step (a few nanoseconds)."""
        per_particle = 1 + 25 * self.euler + 15 * (self.steering is not None)
        per_step = 25 if self.steering is None else 8000
        return steps * (n * per_particle + per_step * math.ceil(n / self.chunk_size(n)))
