"""A model and a method, checked and reduced to what a worker needs, with the scales of it all."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from langevin import checks
from langevin.inputs.arena import Arena, arena_of
from langevin.inputs.laws import OwnLaw
from langevin.inputs.motion import Motion, check_attrs
from langevin.model import Floats, Model

METHODS = ("splitting", "euler")
WALLS = ("reflect", "slide")
_MANY_SWITCHES = 30
_DIFFUSION_REACH = 10  # in standard deviations


@dataclass(frozen=True, eq=False)
class Dynamics:
    """states: one, unless the model switches between several, at `rates` from each to each.

    wall: one of WALLS, or None if no searcher meets one.
    """

    states: tuple[Motion, ...]
    rates: Floats
    arena: Arena
    wall: str | None
    method: str

    @classmethod
    def of(cls, model: Model, method: str) -> Self:
        named: Any = getattr(model, "states", None)
        if isinstance(named, Mapping):
            check_attrs(model)
            states, rates = _shared_memories(named), _switching_rates(model, list(named))
        else:
            states, rates = (Motion.of(model),), np.zeros((1, 1))
        if not any(state.has("v0") or state.diffusion or state.trap for state in states):
            raise ValueError("v0 must be > 0, unless diffusion, a trap or another state moves it")
        arena = arena_of(getattr(model, "arena", None))
        wall = checks.choice("wall", getattr(model, "wall", "reflect"), WALLS)
        if arena.radius == math.inf and any(state.wall_strength for state in states):
            raise ValueError("wall_avoidance and wall_following must be 0 without an arena")
        method = checks.choice("method", method, METHODS)
        return cls(states, rates, arena, wall if arena.radius < math.inf else None, method)

    def for_range(self, low: float, high: float, farthest: float) -> Self:
        """With the user's functions ready for low <= r <= high, and for starts up to `farthest`."""
        if not any(state.functions for state in self.states):
            return self
        low = max(low, (1 - 1e-9) * self.arena.nearest)
        limits = low, max(high, 1.000001 * low, checks.SMALLEST), farthest
        known = replace(self, states=tuple(state.with_speed(*limits) for state in self.states))
        length = known.length if known.length < math.inf else farthest or known.v0
        states = tuple(state.for_range(*limits, known.v0, length) for state in known.states)
        return replace(self, states=states)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "compiled"}

    @cached_property
    def compiled(self) -> dict[Any, Any]:
        """Where `load_kernel` keeps its work, which holds in this process alone."""
        return {}

    def by_splitting(self) -> Self:
        return replace(self, method="splitting") if self.euler else self

    @property
    def euler(self) -> bool:
        return self.method == "euler"

    @property
    def laws(self) -> list[OwnLaw]:
        return [law for state in self.states for law in state.laws.values()]

    def laws_of(self, *names: str) -> list[OwnLaw]:
        return [law for law in self.laws if law.function.name in names]

    def most(self, name: str) -> float:
        """The largest size of an attribute of the states."""
        return max(abs(getattr(state, name)) for state in self.states)

    @property
    def switching_rate(self) -> float:
        """That at which the most fleeting state is left."""
        return float(self.rates.sum(axis=1).max())

    @cached_property
    def shares(self) -> Floats:
        """The stationary shares of the states, by Grassmann, Taksar and Heyman's elimination."""
        rates, shares = self.rates.copy(), np.ones(len(self.states))
        for k in range(len(rates) - 1, 0, -1):
            rates[:k, k] /= rates[k, :k].sum()
            rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
        for k in range(1, len(rates)):
            shares[k] = shares[:k] @ rates[:k, k]
        return shares / shares.sum()

    @property
    def flies_straight(self) -> bool:
        """Whether nothing but the turn and the kick ever changes a searcher's velocity."""
        return len(self.states) == 1 and self.states[0].flies_straight and not self.wall

    @property
    def is_plain(self) -> bool:
        """Whether it is the paper's model, with no further term."""
        state = self.states[0]
        return self.flies_straight and not (
            state.functions or state.gamma_spread or state.turning_memory or state.wall_strength
        )

    @cached_property
    def v0(self) -> float:
        """A typical speed. Without one of its own, that of diffusion while the heading lasts."""
        rate = self.most("kappa") + self.heading_noise + self.most("trap") or 1.0
        return self.most("v0") or math.sqrt(self.most("diffusion") * rate) or rate

    @property
    def heading_noise(self) -> float:
        return self.most("heading_noise")

    @property
    def jump_rate(self) -> float:
        """`heading_noise`, or more if there are so many switches that a step must limit them."""
        return max(self.heading_noise, self.switching_rate / _MANY_SWITCHES)

    def randomness(self, rate: float) -> float:
        """`heading_noise`, plus the like rates of all else that is random.

        Diffusion must cover the length v0 / rate. A drift or a switch turns the heading at about
        `rate`, for as long as it lasts or until the steering has answered it.
        """
        spread, memory = min(self.most("gamma_spread"), 1), self.most("gamma_memory")
        inner = rate * spread**2 * min(rate * memory, 1)
        if switching := self.switching_rate:
            inner += min(switching, rate * rate / switching)
        return self.heading_noise + inner + self.most("diffusion") * min(rate / self.v0, 1e100) ** 2

    @property
    def length(self) -> float:
        """That of the steering, or else the persistence length, which may be infinite."""
        own = self.laws_of("steering") + self.laws_of("tumble_rate", "noise")
        lengths = [law.turning_length for law in own if law.turning_length]
        rate = self.most("kappa") or self.heading_noise + self.most("trap")
        return lengths[0] if lengths else self.v0 / rate if rate else math.inf

    @property
    def trap_radius(self) -> float:
        """The distance beyond which traps let no searcher swim. A wall may keep it farther out."""
        if self.arena.nearest:
            return math.inf
        moving = [state for state in self.states if state.top_speed]
        return max((s.top_speed / s.trap if s.trap else math.inf for s in moving), default=0.0)

    def extent_from(self, start: float, duration: float = math.inf) -> float:
        """The largest distance from the home that a searcher from r <= start can reach."""
        speed, diffusion = self.most("top_speed"), self.most("diffusion")
        flight = min(start + (speed and speed * duration), max(start, self.trap_radius))
        if diffusion:
            flight += _DIFFUSION_REACH * math.sqrt(2 * diffusion * duration)
        return self.arena.farthest if self.arena.nearest else min(flight, self.arena.farthest)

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
        per_particle: float = 1 + 25 * self.euler + 15 * self.calls_python
        per_particle += max(
            len(s.laws) + bool(s.gamma_spread) + bool(s.turning_memory) + bool(s.wall_strength)
            for s in self.states
        )
        if not self.flies_straight:  # the smaller the tumbles, the more of them fall into a step
            tumbling = [s.tumble_persistence for s in self.states if s.has("tumble_rate")]
            per_particle += 1 + 1 / (1 - max(tumbling, default=0)) + self.arena.side_count // 8
        per_step = (8000 if self.calls_python else 25) * len(self.states)
        return steps * (n * per_particle + per_step * math.ceil(n / self.chunk_size(n)))


def _shared_memories(named: Mapping[str, Model]) -> tuple[Motion, ...]:
    """The states, which must agree on the laws of g and w, since a switch keeps those."""
    states = tuple(map(Motion.of, named.values()))
    drifts = {
        (state.gamma_spread, state.gamma_memory * bool(state.gamma_spread)) for state in states
    }
    if len(drifts) > 1 or len({state.turning_memory for state in states}) > 1:
        raise ValueError(
            "states must all have the same gamma_spread, gamma_memory and turning_memory, since a "
            "switch keeps the drift of gamma and the turning rate"
        )
    return states


def _switching_rates(model: Any, names: list[str]) -> Floats:
    rates = np.zeros((len(names), len(names)))
    for pair, rate in model.rates.items():
        if len(set(pair) & set(names)) != 2:
            raise ValueError(f"rates must be given for pairs of the states {names}, got {pair!r}")
        rates[tuple(map(names.index, pair))] = rate and checks.within(f"rates[{pair}]", rate)
    if not np.linalg.matrix_power(np.eye(len(names)) + (rates > 0), len(names)).all():
        raise ValueError("rates must let every state lead to every other")
    return rates
