"""The models: constant speed, steering by the direction of the home, and random turns.

    d(x, y) = (v0 (cos theta, sin theta) - trap (x, y)) dt + sqrt(2 diffusion) dW,
    d(theta) = b(r, z) dt + noise^(1/alpha) dL + tumbles.

r is the distance from the home, z = theta - atan2(y, x) the heading relative to the outward
direction, and L a symmetric stable process with E exp(i k L(t)) = exp(-t |k|^alpha).
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from fpsolver.errors import warn
from fpsolver.model.arena import checked_arena, mean_radius
from fpsolver.model.equation import equation_of
from fpsolver.model.formula import Formula, checked_parameters
from fpsolver.model.frozen import FrozenMapping
from fpsolver.model.recording import function_attrs, function_text
from fpsolver.model.terms import Equation
from langevin import checks

# What a SteeredModel may give as a function or a formula, and of which variables.
FUNCTIONS = {"steering": "rz", "tumble_rate": "rz", "noise": "rz", "v0": "r"}
WALLS = ("reflect", "slide")
_WALL_RANGE = 0.1  # by default, as a share of the arena's radius


def _checked_alpha(alpha: object) -> float:
    return checks.number(
        "alpha", alpha, "in the range 0 < alpha <= 2", lambda x: x > 1e-100, high=2
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class _Searcher:
    alpha: float
    noise: float
    v0: float = 1.0
    diffusion: float = 0.0
    trap: float = 0.0
    tumble_rate: float = 0.0
    tumble_persistence: float = 0.0
    arena: Any = None  # takes lists and arrays too, and always holds an `Arena` or None
    wall: str = "reflect"
    wall_avoidance: float = 0.0
    wall_following: float = 0.0
    wall_range: float | None = None
    gamma_spread: float = 0.0
    gamma_memory: float | None = None
    turning_memory: float = 0.0
    # Files, JSON and the repr name the other keywords only where they differ from their defaults.
    always_stated: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        self._set("alpha", _checked_alpha(self.alpha))
        for name in ("noise", "v0", "tumble_rate"):
            self._set(name, self._checked_coefficient(name, getattr(self, name)))
        for name in ("diffusion", "trap", "gamma_spread", "turning_memory"):
            self._set(name, checks.non_negative(name, getattr(self, name)))
        for name in ("wall_range", "gamma_memory"):
            if getattr(self, name) is not None:
                self._set(name, checks.positive(name, getattr(self, name)))
        allowed = "a mean cosine, with -1 <= tumble_persistence < 1"
        persistence = checks.number(
            "tumble_persistence", self.tumble_persistence, allowed, lambda x: x < 1, low=-1
        )
        self._set("tumble_persistence", persistence)
        if self.gamma_spread and self.gamma_memory is None:
            raise ValueError("gamma_memory must be a correlation time > 0 if gamma_spread is given")
        if self.gamma_spread > math.pi:
            warn(f"gamma_spread = {self.gamma_spread:g} is read as radians: it leaves no homing")
        self._check_wall()

    def _checked_coefficient(self, name: str, value: object) -> Any:
        if callable(value) or isinstance(value, str):
            raise ValueError(
                f"{name} must be a number >= 0 in a SearchModel; a SteeredModel also takes a "
                f"function or a formula of ({', '.join(FUNCTIONS[name])}), got {value!r}"
            )
        return checks.non_negative(name, value)

    def _check_wall(self) -> None:
        if self.arena is not None:
            self._set("arena", checked_arena(self.arena))
        if not isinstance(self.wall, str) or self.wall not in WALLS:
            raise ValueError(f"wall must be 'reflect' or 'slide', got {self.wall!r}")
        self._set("wall", str(self.wall))
        for name in ("wall_avoidance", "wall_following"):
            allowed = "a finite rate, up to 1e100 in size"
            self._set(
                name, checks.number(name, getattr(self, name), allowed, low=-1e100, high=1e100)
            )
            if getattr(self, name) and self.arena is None:
                raise ValueError(f"{name} must be 0 without an arena")
            if getattr(self, name) and self.wall_range is None:
                self._set("wall_range", _WALL_RANGE * mean_radius(self.arena))

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    @classmethod
    def from_sigma(cls, *, alpha: float, sigma: float, v0: float = 1.0, **others: Any) -> Self:
        """The model whose noise rate is (sigma / v0) ** alpha."""
        ratio = checks.non_negative("sigma", sigma) / checks.positive("v0", v0)
        with np.errstate(over="ignore"):
            noise = np.power(ratio, _checked_alpha(alpha))
        noise = checks.number("(sigma / v0) ** alpha", noise)
        return cls(alpha=alpha, noise=noise, v0=v0, **others)

    @property
    def tau(self) -> float:
        """1 / noise, the time in which the noise alone makes the searcher forget its heading."""
        if callable(self.noise):
            raise ValueError("tau needs a noise that is a number, not a function")
        return 1 / self.noise if self.noise else math.inf

    @property
    def steers_by_sine(self) -> bool:
        """Whether the turning rate is the paper's kappa sin(z + gamma)."""
        return getattr(type(self), "steering", None) is SearchModel.steering

    @property
    def equation(self) -> Equation:
        """The Fokker-Planck equation, as the solvers see it."""
        return equation_of(self)

    def to_attrs(self) -> dict[str, float | str]:
        """The parameters as plain numbers and text, for files."""
        kind = SearchModel if isinstance(self, SearchModel) else SteeredModel
        attrs: dict[str, float | str] = {"model": kind.__name__}
        for name, value in self._stated().items():
            if callable(value):
                attrs |= function_attrs(name, value)
            elif name in ("arena", "parameters") and not isinstance(value, float):
                attrs[name] = json.dumps(value, default=dict)
            else:
                attrs[name] = value
        if isinstance(self, SearchModel) and not self.steers_by_sine:
            attrs |= function_attrs("steering", self.steering)
        return attrs | overridden(self, kind)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._stated().items())
        return f"{type(self).__qualname__}({arguments})"

    def _stated(self) -> dict[str, Any]:
        """The parameters, then the optional terms that are in use."""
        known = {field.name for field in fields(SteeredModel)}  # a subclass may add more
        terms = [
            field.name
            for field in fields(self)
            if field.name not in known or getattr(self, field.name) != field.default
        ]
        return {name: getattr(self, name) for name in (*self.always_stated, *terms)}


@dataclass(frozen=True, kw_only=True, repr=False)
class SearchModel(_Searcher):
    """A searcher that turns at the rate b = kappa sin(z + gamma).

        d(x, y) = (v0 (cos theta, sin theta) - trap (x, y)) dt + sqrt(2 diffusion) dW
        d(theta) = b dt + noise^(1/alpha) dL + tumbles

    The home is the origin, and z = theta - atan2(y, x) is the heading from the outward direction.

    alpha: the stability index of the noise L; 2 is Gaussian and 1 is Cauchy.
    noise: (sigma / v0) ** alpha, a rate. At alpha = 2 the heading's variance grows as 2 noise t.
    gamma: the error in the home's bearing, in radians. Positive values circle counterclockwise.
    v0: the speed.
    kappa: the coupling to the home, a rate. 0 gives no steering.
    diffusion: x and y each gain the variance 2 diffusion t.
    trap: the stiffness of a harmonic trap at the home, a rate.
    tumble_rate: the rate of sudden turns.
    tumble_persistence: the mean cosine of a tumble's wrapped Cauchy angle, from -1 (a reversal)
        through 0 (a uniform new heading) to below 1.
    arena: a wall, or None. It is the radius of a circle about the home, a circle (x, y, radius),
        or the corners [(x, y), ...] of a convex polygon.
    wall: "reflect" mirrors the heading; "slide" stops the outward motion and leaves the heading.
    wall_avoidance, wall_following, wall_range: at the distance d from the nearest wall, with the
        heading at the angle phi from its outward normal, b gains
        exp(-d / wall_range) (wall_avoidance sin(phi) + wall_following sin(2 phi)).
        The range is a tenth of the arena's radius by default.
    gamma_spread, gamma_memory: the steering sees z + g(t), where g is an Ornstein-Uhlenbeck process
        with mean 0, this standard deviation in radians, and this correlation time.
    turning_memory: the noise reaches the heading through a turning rate w, so that
        d(theta) = (b + w) dt and turning_memory dw = -w dt + noise^(1/alpha) dL.
    """

    gamma: float = 0.0
    kappa: float = 1.0
    always_stated = ("alpha", "noise", "v0", "gamma", "kappa")

    def __post_init__(self) -> None:
        super().__post_init__()
        allowed = "in radians, with abs(gamma) < pi/2"
        gamma = checks.number("gamma", self.gamma, allowed, lambda x: abs(x) < math.pi / 2)
        self._set("gamma", gamma)
        self._set("kappa", checks.non_negative("kappa", self.kappa))

    def steering(self, r: Any, z: Any) -> Any:
        """The turning rate b(r, z)."""
        return self.kappa * np.sin(z + self.gamma)


@dataclass(frozen=True, kw_only=True, repr=False)
class SteeredModel(_Searcher):
    """A searcher that turns at any rate b = steering(r, z).

    steering: a function of the distance r, in your unit of length, and of the heading z from the
        outward direction, in radians from -pi to pi. It must be 2 pi-periodic in z. Text such
        as "tanh(r) * sin(z + 0.3)" is read as a formula, which files keep.
    noise, tumble_rate: a number, or a function or a formula like the steering. Either rate is taken
        before the turn that it brings about.
    v0: a number, or a function or a formula of r alone.
    parameters: numbers that the formulas use by name, as in {"k": 1.2}.
    The equations and the other arguments are those of `SearchModel`, without gamma and kappa.
    """

    steering: Any  # each of these takes text too, which becomes a function
    noise: Any
    v0: Any = 1.0
    tumble_rate: Any = 0.0
    parameters: Mapping[str, float] = FrozenMapping()
    always_stated = ("alpha", "noise", "v0", "steering")

    def __post_init__(self) -> None:
        self._set("parameters", checked_parameters(self.parameters))
        self._set("steering", self._checked_coefficient("steering", self.steering))
        super().__post_init__()
        formulas = [getattr(self, name) for name in FUNCTIONS]
        used = {
            k: v for law in formulas if isinstance(law, Formula) for k, v in law.parameters.items()
        }
        # A formula that is taken from another model brings its numbers along.
        self._set("parameters", FrozenMapping({**self.parameters, **used}))
        if unused := [name for name in self.parameters if name not in used]:
            warn(f"parameters has {', '.join(unused)}, which no formula uses")

    def _checked_coefficient(self, name: str, value: object) -> Any:
        if isinstance(value, str | Formula):
            known = {**getattr(value, "parameters", {}), **self.parameters}
            return Formula(str(value), name, FrozenMapping(known), FUNCTIONS[name])
        if callable(value):
            function_text(value)  # remembered now, since its file may change before a save
            return value
        if name != "steering":
            return checks.non_negative(name, value)
        allowed = "a function of (r, z), a formula such as 'tanh(r) * sin(z)', or a number"
        return Formula(repr(checks.number(name, value, allowed)), name)


Searcher = SearchModel | SteeredModel


def overridden(model: object, kind: type) -> dict[str, str]:
    """As an attribute of a file: the physics that a subclass of `kind` has replaced."""
    names = [
        name
        for name in ("steering", "equation")
        if getattr(type(model), name, None) is not getattr(kind, name, None)
        and name not in vars(model)
    ]
    return {"overrides": ",".join(names)} if names else {}
