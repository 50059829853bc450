"""How a searcher moves in one state: a model's terms, checked."""

import math
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from langevin import checks
from langevin.checks.functions import UserFunction
from langevin.inputs import steering
from langevin.inputs.laws import OwnLaw
from langevin.model import Field

FUNCTIONS = ("steering", "tumble_rate", "noise", "v0")  # what a user may give as a function
_NEEDED = ("alpha", "noise", "v0", "steering", "to_attrs")


def checked_alpha(alpha: float) -> float:
    return checks.within("alpha", alpha, 0.1, 2)


@dataclass(frozen=True)
class Motion:
    """The numbers have the names that they have in a model, which may leave out those of 0.

    functions: the user's own, by name. In `laws` they are ready for one question, and the number of
        the same name is then a typical value.
    """

    alpha: float
    noise: float = 0.0
    v0: float = 0.0
    kappa: float = 0.0
    gamma: float = 0.0
    diffusion: float = 0.0
    trap: float = 0.0
    tumble_rate: float = 0.0
    tumble_persistence: float = 0.0
    wall_avoidance: float = 0.0
    wall_following: float = 0.0
    wall_range: float = 0.0
    gamma_spread: float = 0.0
    gamma_memory: float = 0.0
    turning_memory: float = 0.0
    functions: dict[str, Field] = field(default_factory=dict)
    laws: dict[str, OwnLaw] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Any) -> Self:
        if not all(hasattr(model, name) for name in _NEEDED):
            needs = "alpha, noise, v0, steering and to_attrs, like fpsolver.SearchModel"
            raise ValueError(f"model must have {needs}, got a {type(model).__name__}")
        given: dict[str, Any] = {name: getattr(model, name, None) for name in _NUMBERS}
        functions = {name: given.pop(name) for name in FUNCTIONS[1:] if callable(given[name])}
        if "v0" in functions:
            functions["v0"] = _OfDistance(functions["v0"])
        if not _steers_by_sine(model):
            functions["steering"], given["kappa"], given["gamma"] = model.steering, None, None
        check_attrs(model, "steering" in functions)
        numbers: dict[str, Any] = {
            name: checks.within(name, value, *_LIMITS.get(name, (0,)))
            for name, value in given.items()
            if value is not None and (name == "alpha" or not isinstance(value, float) or value)
        }
        return cls(**numbers, functions=functions)._checked()

    def _checked(self) -> Self:
        if self.tumble_persistence == 1:
            raise ValueError("tumble_persistence must be below 1")
        for name, is_needed in (
            ("v0", self.v0),
            ("wall_range", self.wall_strength),
            ("gamma_memory", self.gamma_spread),
            ("turning_memory", self.turning_memory),
        ):
            if is_needed:
                checks.within(name, getattr(self, name))
        return self

    def has(self, name: str) -> bool:
        """Whether a term that may be a number or a function is there."""
        return name in self.functions or bool(getattr(self, name))

    @property
    def flies_straight(self) -> bool:
        """Whether it keeps one speed and direction from one turn to the next."""
        return self.v0 > 0 and not (
            self.diffusion or self.trap or self.has("tumble_rate") or "v0" in self.functions
        )

    @property
    def wall_strength(self) -> float:
        """The most by which the turning near a wall changes with the heading."""
        return abs(self.wall_avoidance) + 2 * abs(self.wall_following)

    @property
    def heading_noise(self) -> float:
        """The rate at which kicks and tumbles make a searcher forget its heading."""
        return self.noise + self.tumble_rate * (1 - self.tumble_persistence)

    @property
    def top_speed(self) -> float:
        return math.inf if "v0" in self.functions else self.v0

    def speed_at(self, r: float) -> float:
        return float(self.laws["v0"].function(r, 0.0)) if "v0" in self.laws else self.v0

    def with_speed(self, low: float, high: float, farthest: float) -> Self:
        """With a typical value for the user's own v0, on which all other scales rest."""
        if "v0" not in self.functions:
            return self
        own = {name: UserFunction(name, f, low, high) for name, f in self.functions.items()}
        rate = self.kappa + self.trap
        return replace(self, v0=steering.typical_speed(own, rate, self.heading_noise, farthest))

    def for_range(
        self, low: float, high: float, farthest: float, speed: float, length: float
    ) -> Self:
        """With the user's functions ready. `speed` and `length` are the scales known so far."""
        laws, typical = {}, {}
        for name in (name for name in _IN_ORDER_OF_LENGTH if name in self.functions):
            function = UserFunction(name, self.functions[name], low, high)
            laws[name] = law = OwnLaw(function, speed, length, farthest)
            if name in ("noise", "tumble_rate"):
                rates = function.probe(*steering.around(law.turning_length or law.length))
                typical[name] = float(np.clip(np.nan_to_num(rates), 0, checks.LARGEST).mean())
            length = law.length
        return replace(self, laws=laws, **typical)  # type: ignore[arg-type]


_NUMBERS = [each.name for each in fields(Motion) if each.type is float]
_KNOWN = {*_NUMBERS, "arena"}
_LIMITS = {
    "alpha": (0.1, 2),
    "gamma": (-math.pi / 2, math.pi / 2),
    "tumble_persistence": (-1, 1),
    **dict.fromkeys(("wall_avoidance", "wall_following"), (-checks.LARGEST,)),
}
_IN_ORDER_OF_LENGTH = ("noise", "tumble_rate", "steering", "v0")  # one with none takes the last's


@dataclass(frozen=True)
class _OfDistance:
    function: Any

    def __call__(self, r: Any, z: Any) -> Any:
        return self.function(r)


def _steers_by_sine(model: Any) -> bool:
    """A model that does not say is believed only if its steering agrees with kappa and gamma."""
    if hasattr(model, "steers_by_sine"):
        return bool(model.steers_by_sine)
    if not (hasattr(model, "kappa") and hasattr(model, "gamma")):
        return False
    checks.within("kappa", model.kappa, 0)
    r, z = np.geomspace(1e-6, 1e6, 97), np.linspace(-3, 3, 97)
    sine = model.kappa * np.sin(z + checks.within("gamma", model.gamma, *_LIMITS["gamma"]))
    given = UserFunction("steering", model.steering).probe(r, z)
    return np.allclose(given, sine, rtol=0, atol=1e-9 * model.kappa)


def check_attrs(model: Any, own_steering: bool = False) -> None:
    """Never simulate another model in silence. A subclass's own steering may have parameters."""
    attrs = model.to_attrs()
    if "equation" in str(attrs.get("overrides")):
        raise ValueError(
            f"{type(model).__name__} overrides equation, which the simulator cannot follow: state "
            "the model by the keywords of a SearchModel, a SteeredModel or a SwitchingModel"
        )
    unknown = [
        name
        for name, value in attrs.items()
        if name not in _KNOWN and isinstance(value, Real) and value
    ]
    if unknown and (not own_steering or attrs.get("model") == "SteeredModel"):
        checks.warn(f"the simulator does not know the model's {', '.join(unknown)}, and omits it")
