"""A model and a method, checked and reduced to what a worker needs."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from langevin.inputs import checks, steering
from langevin.inputs.functions import UserFunction
from langevin.inputs.laws import OwnLaw
from langevin.kernels.layout import Terms
from langevin.model import Field, Model, SineModel

METHODS = ("splitting", "euler")
WALLS = ("reflect", "slide")
_INSIDE = 1 - 2.0**-49  # the kernel's wall is this much smaller, so round-off never crosses it
_DIFFUSION_REACH = 10  # in standard deviations


def checked_alpha(alpha: float) -> float:
    return checks.within("alpha", alpha, 0.1, 2)


@dataclass(frozen=True)
class Dynamics:
    alpha: float
    noise: float
    v0: float
    method: str
    kappa: float = 0.0
    gamma: float = 0.0
    terms: Terms = Terms()  # noqa: RUF009 (a tuple)
    arena: float = math.inf
    # The user's own steering and tumble rate: as given, and as `for_range` has made them ready.
    functions: tuple[Field | None, Field | None] = (None, None)
    steering: OwnLaw | None = None
    tumbling: OwnLaw | None = None
    typical_tumble_rate: float = 0.0
    two_goals: bool = False

    @classmethod
    def of(cls, model: Model, method: str) -> Self:
        if not isinstance(model, Model):
            needs = "alpha, noise, v0, steering and to_attrs, like fpsolver.SearchModel"
            raise ValueError(f"model must have {needs}, got a {type(model).__name__}")
        shared = (
            checked_alpha(model.alpha),
            checks.within("noise", model.noise, 0),
            checks.within("v0", model.v0),
            checks.choice("method", method, METHODS),
        )
        given: Any = getattr(model, "arena", None)
        arena = math.inf if given is None else checks.within("arena", given)
        terms = _terms_of(model, arena)
        tumbling = getattr(model, "tumble_rate", None) if terms.own_tumble_rate else None
        if not isinstance(model, SineModel):
            return cls(*shared, 0.0, 0.0, terms, arena, (model.steering, tumbling))
        kappa = checks.within("kappa", model.kappa, 0)
        gamma = checks.within("gamma", model.gamma, -math.pi / 2, math.pi / 2)
        return cls(*shared, kappa, gamma, terms, arena, (None, tumbling))

    def for_range(self, low: float, high: float, farthest: float) -> Self:
        """With the user's functions ready for low <= r <= high, and for starts up to `farthest`."""
        if not any(function is not None for function in self.functions):
            return self
        high = max(high, 1.000001 * low, checks.SMALLEST)
        length = self.length if self.length < math.inf else farthest or self.v0
        own_steering = tumbling = None
        if (function := self.functions[1]) is not None:
            tumbling = OwnLaw(
                UserFunction("tumble_rate", function, low, high), self.v0, length, farthest
            )
            length = tumbling.length
        if (function := self.functions[0]) is not None:
            own_steering = OwnLaw(
                UserFunction("steering", function, low, high), self.v0, length, farthest
            )
        ready = replace(self, steering=own_steering, tumbling=tumbling)
        if tumbling is None:
            return ready
        rates = tumbling.function.probe(*steering.around(tumbling.turning_length or length))
        typical = np.clip(np.nan_to_num(rates), 0, checks.LARGEST).mean()
        return replace(ready, typical_tumble_rate=float(typical))

    def by_splitting(self) -> Self:
        return replace(self, method="splitting")

    @property
    def euler(self) -> bool:
        return self.method == "euler"

    @property
    def laws(self) -> list[OwnLaw]:
        return [law for law in (self.steering, self.tumbling) if law is not None]

    @property
    def with_terms(self) -> bool:
        """Whether it takes the kernel's general flight, which alone can watch two goals."""
        return self.two_goals or self.terms != Terms()

    @property
    def heading_noise(self) -> float:
        """The rate at which kicks and tumbles make a searcher forget its heading."""
        tumble_rate = self.terms.tumble_rate + self.typical_tumble_rate
        return self.noise + tumble_rate * (1 - self.terms.persistence)

    def randomness(self, rate: float) -> float:
        """`heading_noise`, plus the rate at which diffusion covers the length v0 / rate."""
        return self.heading_noise + self.terms.diffusion * min(rate / self.v0, 1e100) ** 2

    @property
    def length(self) -> float:
        """That of the steering, or else the persistence length, which may be infinite."""
        own = [law.turning_length for law in self.laws if law.turning_length]
        rate = self.kappa or self.heading_noise + self.terms.trap
        return own[0] if own else self.v0 / rate if rate else math.inf

    def reach(self, start: float, duration: float = math.inf) -> float:
        """The largest distance from the home that a searcher from r <= start can reach."""
        diffusion, trap = self.terms.diffusion, self.terms.trap
        flight = start + self.v0 * duration
        if trap:
            flight = min(flight, max(start, self.v0 / trap))
        if diffusion:
            flight += _DIFFUSION_REACH * math.sqrt(2 * diffusion * duration)
        return min(flight, self.arena)

    @property
    def calls_python(self) -> bool:
        return not all(law.complete for law in self.laws)

    def chunk_size(self, n: int) -> int:
        """How many of n particles are stepped together: always a multiple of 256.

        Many chunks share out well, but each step of a chunk has a fixed cost, which is large if it
        calls Python.
        """
        chunks, fewest, most = (2, 1024, 16384) if self.calls_python else (32, 256, 2048)
        return min(max(256 * math.ceil(n / chunks / 256), fewest), most)

    def work(self, n: int, steps: float) -> float:
        """Roughly what a run costs, in units of the fastest particle-step (a few nanoseconds)."""
        per_particle: float = 1 + 25 * self.euler + 15 * self.calls_python + len(self.laws)
        if self.with_terms:  # the smaller the tumbles, the more of them fall into a step
            per_particle += 1 + 1 / (1 - self.terms.persistence)
        per_step = 8000 if self.calls_python else 25
        return steps * (n * per_particle + per_step * math.ceil(n / self.chunk_size(n)))


def _terms_of(model: Model, arena: float) -> Terms:
    """A model need not have the attributes of the terms that it does without."""
    diffusion = checks.within("diffusion", getattr(model, "diffusion", 0), 0)
    trap = checks.within("trap", getattr(model, "trap", 0), 0)
    given: Any = getattr(model, "tumble_rate", 0)
    rate = 0.0 if callable(given) else checks.within("tumble_rate", given, 0)
    persistence = getattr(model, "tumble_persistence", 0)
    persistence = checks.within("tumble_persistence", persistence, -1, 1)
    if persistence == 1:
        raise ValueError("tumble_persistence must be below 1")
    slides = checks.choice("wall", getattr(model, "wall", "reflect"), WALLS) == "slide"
    wall = _INSIDE * arena if arena < math.inf else 0.0
    return Terms(
        diffusion,
        trap,
        tumble_rate=rate,
        own_tumble_rate=callable(given),
        persistence=persistence if rate or callable(given) else 0.0,
        mirror_radius=0.0 if slides else wall,
        slide_radius=wall if slides else 0.0,
    )
