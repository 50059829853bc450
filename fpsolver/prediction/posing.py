"""A question in the tracks' coordinates, put to an engine in those of the model."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Self

import numpy as np

from fpsolver.digits import parameter_text
from fpsolver.model.starts import Spot
from fpsolver.prediction.placing import PlacedModel, turned
from langevin import checks

# The engines that answer each question. The first is the default, if it takes the arena: the PDE
# is quick for a stationary state, and the simulator takes any start.
METHODS = {
    **dict.fromkeys(("return_time", "search_time", "exit_time"), ("mc", "pde")),
    **dict.fromkeys(("escape_probability", "evolve"), ("mc", "pde")),
    **dict.fromkeys(("stationary", "correlation"), ("pde", "mc")),
    "simulate": ("mc",),
    **dict.fromkeys(("spectrum", "optimal_noise"), ("pde",)),
}
_ONLY_FOR = {
    "mc": {"n", "dt", "max_time", "duration", "burn_in", "bins", "reset", "threads", "executor"},
    "pde": {"tol", "memory", "resolution"},
}
_LENGTHS = ("start", "distance", "radius", "inner", "outer")


@dataclass(frozen=True)
class Posed:
    """A `question` with its `options`, for the engine `method`.

    target: the place of a search's target in the tracks' coordinates, if it was given so.
    """

    question: str
    method: str
    options: dict[str, Any]
    target: complex | None

    @classmethod
    def of(cls, question: Any, method: Any, options: dict[str, Any], centred: bool) -> Self:
        """`centred` says whether the arena suits the PDE: none, or a circle about the home."""
        if not isinstance(question, str) or (name := question.replace("-", "_")) not in METHODS:
            raise ValueError(f"question must be one of {', '.join(METHODS)}, got {question!r}")
        methods = [each for each in METHODS[name] if centred or each == "mc"]
        if not methods:
            raise ValueError(
                f"{name} needs the PDE, which takes a wall only if it is round and about the home. "
                "To see how fast the animals settle in this arena, ask evolve or correlation"
            )
        if method is None:
            method = next((each for each in methods if _ONLY_FOR[each] & {*options}), methods[0])
        elif method not in methods:
            raise ValueError(
                f"method must be {' or '.join(methods)} for {name} in this arena, got {method!r}"
            )
        options = {key: value for key, value in options.items() if value is not None}
        posed = cls(name, method, options, _checked_target(name, options))
        posed._require_arguments()
        return posed

    @property
    def _function(self) -> Callable[..., Any]:
        if self.method == "pde":
            return getattr(import_module("fpsolver"), self.question)
        return getattr(import_module("langevin"), self.question.replace("evolve", "simulate"))

    def _require_arguments(self) -> None:
        parameters = inspect.signature(self._function).parameters
        if "times" in parameters and "times" not in self.options:
            raise ValueError(f"{self.question} needs times, in the tracks' unit of time")
        if self.question in ("evolve", "simulate") and "initial" not in self.options:
            raise ValueError(f"{self.question} needs initial, such as a Spot where they start")
        passed_on = any(each.kind == each.VAR_KEYWORD for each in parameters.values())
        for name in self.options.keys() - parameters.keys():
            if not passed_on or name in {*_LENGTHS, "times", *_ONLY_FOR["pde"]}:
                raise ValueError(f"{name} is not an option of {self.question} by {self.method}")

    @property
    def default_lengths(self) -> dict[str, float]:
        """Those that the question needs and the user left out."""
        given = {*self.options, *["start"] * ("initial" in self.options)}
        given |= set() if self.target is None else {"distance"}
        parameters = inspect.signature(self._function).parameters
        return {n: parameters[n].default for n in _LENGTHS if n in parameters and n not in given}

    def ask(self, placed: PlacedModel, **settings: Any) -> Any:
        """The engine's own result. `settings` apply where the user's options are silent."""
        model, options, turn = placed.model, settings | self.options, 1 + 0j
        if self.target is not None:  # the engines have the target on the x axis
            offset = self.target - placed.home
            turn = np.exp(-1j * np.angle(offset))
            model, options["distance"] = turned(model, turn), abs(offset)
        if "initial" in options:
            options["initial"] = _from_the_home(options["initial"], placed.home, turn)
        return self._function(model, **options)

    def __str__(self) -> str:
        """The arguments, in a few words."""
        shown = {**self.default_lengths, **self.options}
        if self.target is not None:
            shown["target"] = f"({self.target.real:g}, {self.target.imag:g})"
        if "times" in shown:
            shown["time"] = float(np.ravel(shown.pop("times"))[-1])
        if isinstance(spot := shown.get("initial"), Spot):
            shown["initial"] = f"a spot at ({spot.x:g}, {spot.y:g})"
        return parameter_text(
            {
                name: value if np.isscalar(value) else "as given"
                for name, value in shown.items()
                if name not in _ONLY_FOR[self.method]
            }
        )


def _checked_target(question: str, options: dict[str, Any]) -> complex | None:
    if (target := options.pop("target", None)) is None:
        return None
    if question != "search_time" or "distance" in options:
        raise ValueError("target is for search_time only, in place of distance")
    if (place := checks.array("target", target)).shape != (2,):
        raise ValueError(f"target must be (x, y) in the tracks' coordinates, got {target!r}")
    return complex(*place)


def _from_the_home(initial: Any, home: complex, turn: complex) -> Any:
    """A ring, or any other density of (r, z), counts from the home already."""
    angle = float(np.angle(turn))
    if isinstance(initial, Spot):
        centre = turn * (complex(initial.x, initial.y) - home)
        theta = 0.0 if initial.spread is None else np.angle(np.exp(1j * (initial.theta + angle)))
        return replace(initial, x=centre.real, y=centre.imag, theta=theta)
    if not isinstance(initial, tuple | list | np.ndarray) or len(initial) != 3:
        return initial
    x, y, theta = (checks.array("initial", each) for each in initial)
    points = turn * (x + 1j * y - home)
    return points.real, points.imag, np.angle(np.exp(1j * (theta + angle)))
