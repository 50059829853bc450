"""The models: constant speed, steering by the direction of the home, stable noise in the heading.

    dx = v0 cos(theta) dt,   dy = v0 sin(theta) dt,
    d(theta) = b(r, z) dt + noise^(1/alpha) dL.

r is the distance from the home, z = theta - atan2(y, x) the heading relative to the outward
direction, and L a symmetric stable process with E exp(i k L(t)) = exp(-t |k|^alpha).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.model.recording import RecordedFunction, function_text

Steering = Callable[[Any, Any], Any]


def _checked_alpha(alpha: object) -> float:
    return checks.number("alpha", alpha, "in the range 0 < alpha <= 2", lambda x: 1e-100 < x <= 2)


@dataclass(frozen=True, kw_only=True)
class _Searcher:
    alpha: float
    noise: float
    v0: float = 1.0

    def __post_init__(self) -> None:
        self._set("alpha", _checked_alpha(self.alpha))
        self._set("noise", checks.non_negative("noise", self.noise))
        self._set("v0", checks.positive("v0", self.v0))

    def _set(self, name: str, value: float) -> None:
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


@dataclass(frozen=True, kw_only=True)
class SearchModel(_Searcher):
    """The turning rate b = kappa sin(z + gamma).

    alpha: the stability index of the noise; 2 is Gaussian and 1 is Cauchy.
    noise: (sigma / v0) ** alpha, a rate. At alpha = 2 the heading's variance grows as 2 noise t.
    gamma: the error in the home's bearing, in radians. Positive values circle counterclockwise.
    v0: the speed.
    kappa: the coupling to the home, a rate. 0 gives a free particle.
    """

    gamma: float = 0.0
    kappa: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        allowed = "in radians, with abs(gamma) < pi/2"
        gamma = checks.number("gamma", self.gamma, allowed, lambda x: abs(x) < math.pi / 2)
        self._set("gamma", gamma)
        self._set("kappa", checks.non_negative("kappa", self.kappa))

    def steering(self, r: Any, z: Any) -> Any:
        """The turning rate b(r, z)."""
        return self.kappa * np.sin(z + self.gamma)

    def to_attrs(self) -> dict[str, float | str]:
        """The parameters as plain numbers and text, for files."""
        return {"model": "SearchModel", **asdict(self)}


@dataclass(frozen=True, kw_only=True)
class SteeredModel(_Searcher):
    """Any turning rate b = steering(r, z), 2 pi-periodic in z and written with NumPy functions.

    r is in the user's unit of length and b is a rate. The rest is as in `SearchModel`.
    """

    steering: Steering

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.steering):
            raise ValueError(f"steering must be a function of (r, z), got {self.steering!r}")

    def to_attrs(self) -> dict[str, float | str]:
        """The parameters as plain numbers and text, for files."""
        numbers = {"alpha": self.alpha, "noise": self.noise, "v0": self.v0}
        return {"model": "SteeredModel", **numbers, "steering": function_text(self.steering)}


Model = SearchModel | SteeredModel


def turning_rate(model: Model, r: Any, z: Any, *, finite: bool = True) -> Floats:
    """The steering at the broadcast points (r, z), checked."""
    return checks.field("steering", model.steering, r, z, finite=finite)


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ValueError(f"model must be a SearchModel or a SteeredModel, got {model!r}")
    return model


def model_from_attrs(attrs: Mapping[str, Any]) -> Model:
    """The inverse of `to_attrs`."""
    shared = {name: attrs[name] for name in ("alpha", "noise", "v0")}
    if attrs["model"] == "SteeredModel":
        return SteeredModel(steering=RecordedFunction(attrs["steering"]), **shared)
    return SearchModel(gamma=attrs["gamma"], kappa=attrs["kappa"], **shared)
