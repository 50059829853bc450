"""A model's Fokker-Planck equation, as terms that the solvers use without knowing their names.

For a density P(r, z) exp(i m beta):

    dP/dt = -d/dr (outward P) - d/dz ((turning - orbital) P) - i m orbital P
            - sum over the kicks of damping(n) (rate P)
            + diffusion (d/dr (r d/dr (P / r)) - (2 i m d/dz + m^2) P / r^2)

damping(n) acts on the Fourier mode n in z. What diffusion does in z alone is one of the kicks.
With an inner state there is one such equation for each state, and a generator mixes them.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.model.inner import Fluctuation, Switching, Variable
from langevin.checks.functions import SINGLE_PRECISION, evaluate, probe

Field = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Kicks(ABC):
    """Random turns at a `rate`, which is a number or a function of (r, z).

    alpha: the index of the stable law that many small ones add up to.
    name: the keyword that sets the rate.
    is_discrete: whether they come one by one, so that some searchers have not had any yet.
    """

    rate: float | Field
    alpha: float = field(kw_only=True)
    name: ClassVar[str]
    is_discrete: ClassVar[bool]

    @abstractmethod
    def damping(self, n: Any) -> Any:
        """How fast the Fourier mode n in z decays, at a rate of 1."""

    def rate_at(self, r: Any, z: Any, *, finite: bool = True) -> Floats | float:
        return _non_negative(self.name, self.rate, r, z, finite)


@dataclass(frozen=True)
class StableKicks(Kicks):
    """Infinitely many small turns: the Riesz derivative of order `alpha`."""

    name = "noise"
    is_discrete = False

    def damping(self, n: Any) -> Any:
        return np.abs(n) ** self.alpha


@dataclass(frozen=True)
class BearingDiffusion(StableKicks):
    """Diffusion in the plane changes the bearing of the home, and so z, at `rate` / r^2."""

    alpha: float = field(default=2.0, kw_only=True)
    name = "diffusion"

    def rate_at(self, r: Any, z: Any, *, finite: bool = True) -> Floats:
        return np.asarray(self.rate / np.square(r))


@dataclass(frozen=True)
class Jumps(Kicks):
    """Single turns, as likely to the left as to the right."""

    is_discrete = True

    @abstractmethod
    def density(self, angle: Floats) -> Floats:
        """That of a turn's angle, on the circle."""

    @property
    def reverses(self) -> bool:
        """Whether a turn is nearer to a reversal than to none."""
        return bool(self.damping(1) > 1)


@dataclass(frozen=True)
class Tumbles(Jumps):
    """Turns by a wrapped Cauchy angle, whose mean cosine is `persistence`."""

    persistence: float
    alpha: float = field(default=1.0, kw_only=True)
    name = "tumble_rate"

    def damping(self, n: Any) -> Any:
        return 1 - self.persistence ** np.rint(np.abs(n))

    def density(self, angle: Floats) -> Floats:
        c, from_peak = abs(self.persistence), angle - np.pi * self.reverses
        width2 = (1 - c) ** 2 + 4 * c * np.sin(from_peak / 2) ** 2
        return (1 - c**2) / (2 * np.pi * np.maximum(width2, 1e-300))


class Wall(NamedTuple):
    """A circle about the home that nothing crosses. It `mirrors` the heading, or leaves it."""

    radius: float = math.inf
    mirrors: bool = True


class Spin(NamedTuple):
    """A constant turning `rate` in one state, and its standard deviation over all the states."""

    rate: float = 0.0
    spread: float = 0.0


_NO_SPIN = Spin()


@dataclass(frozen=True, kw_only=True)
class Equation:
    """The coefficients of the equation at the top of this module, and what solvers ask of it.

    speed: along the heading. A function takes (r, z), and depends on r alone.
    pull: the inward velocity for each unit of r.
    steering: the turning rate b(r, z) that aims at the home.
    coupling: the amplitude of b if that is a plain sine of z, and else None.
    turns: further turning rates, as functions of arrays (r, z).
    kicks: only those whose rate is not 0.
    switching, named: the jumps between named states, and the equation in each.
    fluctuations: the continuous inner variables.

    With an inner state the coefficients are only typical ones, from which grids are laid out.
    The true ones are those of `states`.
    """

    speed: float | Field
    pull: float
    steering: Field
    coupling: float | None
    turns: tuple[Field, ...] = ()
    spin: Spin = _NO_SPIN
    kicks: tuple[Kicks, ...]
    diffusion: float
    wall: Wall
    switching: Switching | None = None
    named: tuple[Equation, ...] = ()
    fluctuations: tuple[Fluctuation, ...] = ()

    def plus(self, term: Kicks | Field) -> Self:
        """With further kicks, or a further turning rate, in every state."""
        named = tuple(each.plus(term) for each in self.named)
        if isinstance(term, Kicks):
            return replace(self, kicks=(*self.kicks, term), named=named)
        return replace(self, turns=(*self.turns, term), named=named)

    # The coefficients at broadcast points. Unless `finite`, they are NaN where undefined.

    def speed_at(self, r: Any, *, finite: bool = True) -> Any:
        return _non_negative("v0", self.speed, r, 0.0, finite)

    def outward(self, r: Any, z: Any, *, finite: bool = True) -> Floats:
        """dr/dt."""
        return self.speed_at(r, finite=finite) * np.cos(z) - self.pull * r

    def orbital(self, r: Any, z: Any, *, finite: bool = True) -> Floats:
        """d(beta)/dt, the rate of going round the home."""
        return self.speed_at(r, finite=finite) * np.sin(z) / r

    def turning(self, r: Any, z: Any, *, finite: bool = True) -> Floats:
        """d(theta)/dt."""
        if self.coupling is None:
            steering = (evaluate if finite else probe)("steering", self.steering, r, z)
        else:  # a sine needs no checks, which would take a sixth of a small solve
            steering = self.steering(r, z) + np.zeros(np.shape(r))
        return sum((turn(r, z) for turn in self.turns), steering + self.spin.rate)

    def rates(self, r: Any, z: Any, *, finite: bool = True) -> list[Floats | float]:
        """The rate of each of the kicks."""
        return [kicks.rate_at(r, z, finite=finite) for kicks in self.kicks]

    def mean_square_step(self, r: Any, z: Any) -> tuple[float, Floats]:
        """The coefficients of t and of t^2 in the squared displacement over a short time."""
        return 4 * self.diffusion, self.outward(r, z) ** 2 + (r * self.orbital(r, z)) ** 2

    # The inner state.

    @property
    def inner(self) -> tuple[Variable, ...]:
        return (self.switching, *self.fluctuations) if self.switching else self.fluctuations

    @property
    def regimes(self) -> tuple[Equation, ...]:
        """The equation in each named state, or else this one."""
        return self.named or (self,)

    def states(self, sizes: Sequence[int]) -> list[Equation]:
        """The equation in each state, for so many values of each of the `inner` variables."""
        if self.named:
            return [state for each in self.named for state in each.states(sizes[1:])]
        states = [replace(self, fluctuations=())]
        for variable, size in zip(self.fluctuations, sizes, strict=True):
            pairs = itertools.product(states, variable.values(size).tolist())
            states = list(itertools.starmap(variable.act, pairs))
        return states

    # Its character.

    @property
    def order(self) -> int:
        """That of its highest derivative in r."""
        return 2 if self.diffusion else 1

    @property
    def has_functions(self) -> bool:
        """Whether a coefficient is known only by its samples, and so may hide narrow features."""
        coefficients = (self.speed, *self.turns, *(kicks.rate for kicks in self.kicks))
        return self.coupling is None or any(map(callable, coefficients))

    @property
    def is_blurred(self) -> bool:
        """Whether every heading spreads at once, so that no share of the searchers keeps one."""
        return all(any(not kicks.is_discrete for kicks in each.kicks) for each in self.regimes)

    # Its domain.

    @property
    def radius(self) -> float:
        """Where the domain ends."""
        return self.wall.radius

    def mirrors_at(self, r: float) -> bool:
        """Whether a grid that ends at r has the boundary condition that pairs z with pi - z."""
        return self.wall.mirrors and r >= self.wall.radius

    @property
    def edge(self) -> float:
        """The radius that no searcher passes outward. Diffusion passes any."""
        return math.inf if self.diffusion else max(each.farthest for each in self.regimes)

    @cached_property
    def farthest(self) -> float:
        """The radius beyond which a trap outdoes the swimming, or 0 if nothing moves at all."""
        if not self.pull:
            return math.inf if self.speed or self.diffusion else 0.0
        if not callable(self.speed):
            return self.speed / self.pull
        radii = np.logspace(-30, 30, 1201)
        for _ in range(6):
            leaving = np.flatnonzero(self.outward(radii, 0.0, finite=False) > 0)
            if leaving.size == 0 or leaving[-1] == radii.size - 1:
                return math.inf if leaving.size else 0.0
            radii = np.linspace(radii[leaving[-1]], radii[leaving[-1] + 1], 201)
        return float(radii[-1])

    def level_heading(self, r: Any) -> Floats:
        """The z in [0, pi/2] at which r stands still, for r up to `farthest`."""
        speed = np.maximum(self.speed_at(r), np.maximum(self.pull * r, 1e-300))
        return np.arccos(self.pull * r / speed)

    def top_speed(self, low: float, high: float) -> float:
        """The largest along the heading between two finite radii, in any state."""
        if not (self.named or callable(self.speed)):
            return self.speed
        radii = np.r_[np.linspace(low, high, 400), np.geomspace(low or 1e-6 * high, high, 400)]
        speeds = (np.nan_to_num(each.speed_at(radii, finite=False)) for each in self.regimes)
        return float(max(map(np.max, speeds)))


def _non_negative(name: str, given: float | Field, r: Any, z: Any, finite: bool) -> Floats | float:
    if not callable(given):
        return given
    values = (evaluate if finite else probe)(name, given, r, z)
    if finite and values.min(initial=0) < -SINGLE_PRECISION * values.max(initial=0):
        raise ValueError(f"{name} must not be negative, but reaches {values.min():.3g}")
    return np.maximum(values, 0)
