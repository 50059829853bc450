"""A model's Fokker-Planck equation, as terms that the solvers use without knowing their names.

For a density P(r, z) exp(i m beta):

    dP/dt = -d/dr (outward P) - d/dz ((turning - orbital) P) - i m orbital P
            - sum over the kicks of damping(n) (rate P)
            + diffusion (d/dr (r d/dr (P / r)) - (2 i m d/dz + m^2) P / r^2)

damping(n) acts on the Fourier mode n in z. What diffusion does in z alone is one of the kicks.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.model.functions import SINGLE_PRECISION, evaluate, probe

Field = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Kicks(ABC):
    """Random turns at a `rate`, which is a number or a function of (r, z).

    alpha: the index of the stable law that many small ones add up to.
    """

    rate: float | Field
    alpha: float = field(kw_only=True)

    @abstractmethod
    def damping(self, n: Any) -> Any:
        """How fast the Fourier mode n in z decays, at a rate of 1."""

    def rate_at(self, r: Any, z: Any, *, finite: bool = True) -> Floats | float:
        if not callable(self.rate):
            return self.rate
        rates = (evaluate if finite else probe)("tumble_rate", self.rate, r, z)
        if finite and rates.min(initial=0) < -SINGLE_PRECISION * rates.max(initial=0):
            raise ValueError(f"tumble_rate must not be negative, but reaches {rates.min():.3g}")
        return np.maximum(rates, 0)


@dataclass(frozen=True)
class StableKicks(Kicks):
    """Infinitely many small turns: the Riesz derivative of order `alpha`."""

    def damping(self, n: Any) -> Any:
        return np.abs(n) ** self.alpha


@dataclass(frozen=True)
class BearingDiffusion(StableKicks):
    """Diffusion in the plane changes the bearing of the home, and so z, at `rate` / r^2."""

    alpha: float = field(default=2.0, kw_only=True)

    def rate_at(self, r: Any, z: Any, *, finite: bool = True) -> Floats:
        return np.asarray(self.rate / np.square(r))


@dataclass(frozen=True)
class Tumbles(Kicks):
    """Single turns by a wrapped Cauchy angle, whose mean cosine is `persistence`."""

    persistence: float
    alpha: float = field(default=1.0, kw_only=True)

    def damping(self, n: Any) -> Any:
        return 1 - self.persistence ** np.rint(np.abs(n))


class Wall(NamedTuple):
    """A circle about the home that nothing crosses. It `mirrors` the heading, or leaves it."""

    radius: float = math.inf
    mirrors: bool = True


@dataclass(frozen=True, kw_only=True)
class Equation:
    """The coefficients of the equation at the top of this module.

    speed: along the heading.
    pull: the inward velocity for each unit of r.
    steering: the turning rate b(r, z).
    kicks: only those whose rate is not 0.
    is_sine: whether b is a plain sine of z and no rate is a user's function, so that no scan
        for narrow features is needed.
    """

    speed: float
    pull: float
    steering: Field
    kicks: tuple[Kicks, ...]
    diffusion: float
    wall: Wall
    is_sine: bool

    def outward(self, r: Any, z: Any) -> Floats:
        """dr/dt."""
        return self.speed * np.cos(z) - self.pull * r

    def orbital(self, r: Any, z: Any) -> Floats:
        """d(beta)/dt, the rate of going round the home."""
        return self.speed * np.sin(z) / r

    def turning(self, r: Any, z: Any, *, finite: bool = True) -> Floats:
        """d(theta)/dt, at the broadcast points. Unless `finite`, it is NaN where undefined."""
        return (evaluate if finite else probe)("steering", self.steering, r, z)

    def rates(self, r: Any, z: Any, *, finite: bool = True) -> list[Floats | float]:
        """The rate of each of the kicks."""
        return [kicks.rate_at(r, z, finite=finite) for kicks in self.kicks]

    def level_heading(self, r: Any) -> Floats:
        """The z in [0, pi/2] at which r stands still, for r up to `farthest`."""
        return np.arccos(np.minimum(self.pull * r / self.speed, 1))

    @property
    def farthest(self) -> float:
        """The radius beyond which every heading leads inward."""
        return self.speed / self.pull if self.pull else math.inf

    @property
    def edge(self) -> float:
        """The radius that no searcher passes outward. Diffusion passes any."""
        return math.inf if self.diffusion else self.farthest
