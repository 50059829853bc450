"""Which questions there are, which engines answer them, and which options each way takes."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fpsolver.questions.options import MODEL, RING

Defaults = dict[str, Any]  # None leaves the choice to the engine

_MODEL = dict.fromkeys(MODEL) | {"gamma": 0.0, "v0": 1.0, "kappa": 1.0}
_SAMPLING = {"seed": None, "n": None, "dt": None, "scheme": "splitting"}
_STREAMING = _SAMPLING | dict.fromkeys(("duration", "burn_in"))
_RESET = {"reset": False, "home_radius": None}
_PASSAGE = _SAMPLING | {"max_time": None} | _RESET
_COURSE = dict.fromkeys(("times", "initial", *RING))
_TARGET = {"distance": 1.0, "radius": 0.1, "start": 0.1}
_EITHER = ("pde", "mc", "both")
_NEEDS = {"home_radius": "reset", "heading": "spread"}
_EXCLUDES = {"sigma": ("noise",), "steering": ("gamma", "kappa"), "initial": RING}


class Question(NamedTuple):
    """`function` is its name in either package, and the first of `methods` is the default.

    The options are those of the `problem` itself, of the `pde`, and of the Monte Carlo (`mc`).
    """

    function: str
    help: str
    methods: tuple[str, ...]
    problem: Defaults
    pde: Defaults
    mc: Defaults

    def defaults(self, method: str) -> Defaults:
        """Every option that this method takes. The PDE has no reset, so a check has none either."""
        checkable = {name: value for name, value in self.mc.items() if name not in _RESET}
        engines = {"pde": self.pde, "mc": self.mc, "both": self.pde | checkable}
        return _MODEL | self.problem | engines[method]

    @property
    def needs_noise(self) -> bool:
        return self.function != "optimal_noise"

    def settle(
        self, method: str, given: Mapping[str, Any], spell: Callable[[str], str] = str
    ) -> dict[str, Any]:
        """The given options and the defaults. One that would have no effect is refused.

        spell: how the user writes an option's name.
        """
        if method not in self.methods:
            allowed = " or ".join(self.methods)
            raise ValueError(f"{spell('method')} must be {allowed} here, got {method!r}")
        given = {name: value for name, value in given.items() if value is not None}
        for name in given:
            self._require_effect(name, method, given, spell)
        if "alpha" not in given:
            raise ValueError(f"{spell('alpha')} is required")
        if self.needs_noise and not {"noise", "sigma"} & given.keys():
            raise ValueError(f"one of {spell('noise')} and {spell('sigma')} is required")
        taken = {*given, *(other for name in given for other in _EXCLUDES.get(name, ()))}
        defaults = self.defaults(method).items()
        return given | {k: value for k, value in defaults if k not in taken and value is not None}

    def _require_effect(
        self, name: str, method: str, given: Mapping[str, Any], spell: Callable[[str], str]
    ) -> None:
        if name not in self.defaults(method):
            if others := [other for other in self.methods if name in self.defaults(other)]:
                raise ValueError(f"{spell(name)} needs {spell('method')} {' or '.join(others)}")
            raise ValueError(f"{spell(name)} is not an option of {self.function}")
        if name in _NEEDS and given.get(_NEEDS[name], False) is False:
            raise ValueError(f"{spell(name)} has no effect without {spell(_NEEDS[name])}")
        for other in _EXCLUDES.get(name, ()):
            if other in given:
                raise ValueError(f"give either {spell(other)} or {spell(name)}, not both")


def _solver(tol: float) -> Defaults:
    return {"tol": tol, "memory": None, "resolution": None}


QUESTIONS = {
    "compare": Question(
        "stationary",
        "Solve the stationary density and check it by Monte Carlo.",
        ("both",),
        problem={},
        pde=_solver(1e-4),
        mc=_STREAMING,
    ),
    "stationary": Question(
        "stationary",
        "The stationary density P(r, z).",
        _EITHER,
        problem={},
        pde=_solver(1e-4),
        mc=_STREAMING,
    ),
    "evolve": Question(
        "evolve",
        "The density P(r, z, t), from a ring about the home.",
        ("pde", "both"),
        problem=_COURSE,
        pde=_solver(1e-4),
        mc=_SAMPLING,
    ),
    "spectrum": Question(
        "spectrum",
        "The slowest modes and the relaxation time.",
        ("pde", "both"),
        problem={"k": 4, "m": 0},
        pde=_solver(1e-4),
        mc=_SAMPLING,
    ),
    "simulate": Question(
        "simulate",
        "Paths by Monte Carlo, from the circle r = 0.1 or from a ring.",
        ("mc",),
        problem=_COURSE,
        pde={},
        mc=_SAMPLING | _RESET,
    ),
    "search_time": Question(
        "search_time",
        "The mean time to find a target.",
        _EITHER,
        problem=_TARGET,
        pde=_solver(5e-3),
        mc=_PASSAGE,
    ),
    "return_time": Question(
        "return_time",
        "The mean time to come back to the home.",
        _EITHER,
        problem={"start": 1.0, "radius": 0.1},
        pde=_solver(1e-3),
        mc=_PASSAGE,
    ),
    "exit_time": Question(
        "exit_time",
        "The mean time to leave a circle about the home.",
        _EITHER,
        problem={"start": 1.0, "radius": 3.0},
        pde=_solver(1e-3),
        mc=_PASSAGE,
    ),
    "optimal_noise": Question(
        "optimal_noise",
        "The noise that minimises the search time.",
        ("pde",),
        problem=_TARGET,
        pde={"tol": 0.25, "memory": None},
        mc={},
    ),
}
