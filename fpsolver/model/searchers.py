"""The models: constant speed, steering by the direction of the home, and random turns.

    d(x, y) = (v0 (cos theta, sin theta) - trap (x, y)) dt + sqrt(2 diffusion) dW,
    d(theta) = b(r, z) dt + noise^(1/alpha) dL + tumbles.

r is the distance from the home, z = theta - atan2(y, x) the heading relative to the outward
direction, and L a symmetric stable process with E exp(i k L(t)) = exp(-t |k|^alpha).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from fpsolver import checks
from fpsolver.model.formula import Formula
from fpsolver.model.recording import function_attrs, function_from_attrs, function_text
from fpsolver.model.terms import (
    BearingDiffusion,
    Equation,
    Field,
    Kicks,
    StableKicks,
    Tumbles,
    Wall,
)

_FUNCTIONS = ("steering", "tumble_rate")  # in a SteeredModel
WALLS = ("reflect", "slide")
# Files, JSON and the repr name these only where they differ from their defaults.
OPTIONAL_TERMS = ("diffusion", "trap", "tumble_rate", "tumble_persistence", "arena", "wall")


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
    arena: float | None = None
    wall: str = "reflect"

    def __post_init__(self) -> None:
        self._set("alpha", _checked_alpha(self.alpha))
        self._set("v0", checks.positive("v0", self.v0))
        for name in ("noise", "diffusion", "trap"):
            self._set(name, checks.non_negative(name, getattr(self, name)))
        allowed = "a mean cosine, with -1 <= tumble_persistence < 1"
        persistence = checks.number(
            "tumble_persistence", self.tumble_persistence, allowed, lambda x: x < 1, low=-1
        )
        self._set("tumble_persistence", persistence)
        if self.arena is not None:
            self._set("arena", checks.positive("arena", self.arena))
        if not isinstance(self.wall, str) or self.wall not in WALLS:
            raise ValueError(f"wall must be 'reflect' or 'slide', got {self.wall!r}")
        self._set("wall", str(self.wall))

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
        return 1 / self.noise if self.noise else math.inf

    def to_attrs(self) -> dict[str, float | str]:
        """The parameters as plain numbers and text, for files."""
        kind = "SearchModel" if isinstance(self, SearchModel) else "SteeredModel"
        attrs: dict[str, float | str] = {"model": kind}
        for name, value in self._stated().items():
            attrs.update(function_attrs(name, value) if callable(value) else {name: value})
        return attrs

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._stated().items())
        return f"{type(self).__qualname__}({arguments})"

    def _stated(self) -> dict[str, Any]:
        """The parameters, then the optional terms that are in use."""
        ordered = sorted(fields(self), key=lambda field: field.name in OPTIONAL_TERMS)
        return {
            field.name: getattr(self, field.name)
            for field in ordered
            if field.name not in OPTIONAL_TERMS or getattr(self, field.name) != field.default
        }

    def _equation(self, steering: Field, is_sine: bool) -> Equation:
        kicks: tuple[Kicks, ...] = (
            StableKicks(self.noise, alpha=self.alpha),
            Tumbles(self.tumble_rate, self.tumble_persistence),
            BearingDiffusion(self.diffusion),
        )
        return Equation(
            speed=self.v0,
            pull=self.trap,
            steering=steering,
            kicks=tuple(each for each in kicks if each.rate != 0),
            diffusion=self.diffusion,
            wall=Wall(self.arena or math.inf, mirrors=self.wall == "reflect"),
            is_sine=is_sine,
        )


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
    arena: the radius of a round wall about the home, or None.
    wall: "reflect" mirrors the heading; "slide" stops the outward motion and leaves the heading.
    """

    gamma: float = 0.0
    kappa: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        allowed = "in radians, with abs(gamma) < pi/2"
        gamma = checks.number("gamma", self.gamma, allowed, lambda x: abs(x) < math.pi / 2)
        self._set("gamma", gamma)
        self._set("kappa", checks.non_negative("kappa", self.kappa))
        if callable(self.tumble_rate) or isinstance(self.tumble_rate, str):
            raise ValueError(
                "tumble_rate must be a number >= 0 in a SearchModel; a SteeredModel also takes a "
                f"function or a formula of (r, z), got {self.tumble_rate!r}"
            )
        self._set("tumble_rate", checks.non_negative("tumble_rate", self.tumble_rate))

    def steering(self, r: Any, z: Any) -> Any:
        """The turning rate b(r, z)."""
        return self.kappa * np.sin(z + self.gamma)

    @property
    def equation(self) -> Equation:
        """The Fokker-Planck equation, as the solvers see it."""
        return self._equation(self.steering, is_sine=True)


@dataclass(frozen=True, kw_only=True, repr=False)
class SteeredModel(_Searcher):
    """A searcher that turns at any rate b = steering(r, z).

    steering: a function of the distance r, in your unit of length, and of the heading z from the
        outward direction, in radians from -pi to pi. It must be 2 pi-periodic in z. Text such
        as "tanh(r) * sin(z + 0.3)" is read as a formula, which files keep.
    tumble_rate: a number, or a function or a formula like the steering.
    The equations and the other arguments are those of `SearchModel`, without gamma and kappa.
    """

    steering: Any  # takes text too, and always holds a function
    tumble_rate: Any = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in _FUNCTIONS:
            if isinstance(value := getattr(self, name), str):
                self._set(name, Formula(value, name))
            elif callable(value):
                function_text(value)  # remembered now, since its file may change before a save
        if not callable(self.steering):
            raise ValueError(
                "steering must be a function of (r, z), or a formula such as 'tanh(r) * sin(z)', "
                f"got {self.steering!r}"
            )
        if not callable(self.tumble_rate):
            self._set("tumble_rate", checks.non_negative("tumble_rate", self.tumble_rate))

    @property
    def equation(self) -> Equation:
        """The Fokker-Planck equation, as the solvers see it."""
        return self._equation(self.steering, is_sine=False)


Model = SearchModel | SteeredModel


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ValueError(f"model must be a SearchModel or a SteeredModel, got {model!r}")
    return model


def model_from_attrs(attrs: Mapping[str, Any]) -> Model:
    """The inverse of `to_attrs`."""
    shared = {name: attrs[name] for name in ("alpha", "noise", "v0")}
    shared |= {name: attrs[name] for name in OPTIONAL_TERMS if name in attrs}
    if attrs["model"] == "SteeredModel":
        texts = [name for name in _FUNCTIONS if isinstance(attrs.get(name), str)]
        shared |= {name: function_from_attrs(name, attrs) for name in texts}
        return SteeredModel(**shared)
    return SearchModel(gamma=attrs["gamma"], kappa=attrs["kappa"], **shared)
