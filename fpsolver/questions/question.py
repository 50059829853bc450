"""A question: which engines answer it, and which options each way takes."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fpsolver.questions.options import MODEL, RING, SPOT, is_absent

Options = dict[str, Any]  # as a default, None leaves the choice to the engine
Spelling = Callable[[str], str]

RESET: Options = {"reset": False, "home_radius": None}
CROSSING: Options = {"heading": None, "distribution": None}
_MODEL = dict.fromkeys(MODEL) | {"gamma": 0.0, "v0": 1.0, "kappa": 1.0}
# These two hold wherever a question takes both options.
_NEEDS = {
    "home_radius": "reset",
    "heading": "spread",
    "theta": "spread",
    "tumble_persistence": "tumble_rate",
    "wall": "arena",
}
_EXCLUDES = {
    "sigma": ("noise",),
    "noise": ("sigma",),
    "steering": ("gamma", "kappa"),
    "initial": (*RING, *SPOT),
    **dict.fromkeys(("x", "y", "theta"), ("distance", "heading")),
}


class Question(NamedTuple):
    """All that a command and a sweep need to know of a question.

    function: its name in either package.
    headline: its main answer, among the entries of the result's summary.
    methods: the first is the default.
    problem, pde, mc: the options of the problem itself, of the PDE and of the Monte Carlo, with
        their defaults.
    meanings: the help of options that mean something else here.
    animated: whether --plot can be a film.
    """

    function: str
    help: str
    headline: str
    methods: tuple[str, ...]
    problem: Options
    pde: Options
    mc: Options
    meanings: Mapping[str, str] = {}
    animated: bool = False

    def defaults(self, method: str) -> Options:
        """Every option that this method takes. A check has none that the PDE lacks."""
        checkable = {name: value for name, value in self.mc.items() if name not in RESET | CROSSING}
        engines = {"pde": self.pde, "mc": self.mc, "both": self.pde | checkable}
        return _MODEL | self.problem | engines[method]

    @property
    def needs_noise(self) -> bool:
        return self.function != "optimal_noise"

    def settle(self, method: str, given: Options, model: Options, spell: Spelling = str) -> Options:
        """The given options, then the model's, then the defaults.

        An option that would have no effect is refused.
        model: the parameters of a model that the user gave as a whole.
        spell: how the user writes an option's name.
        """
        if method not in self.methods:
            allowed = " or ".join(self.methods)
            raise ValueError(f"{spell('method')} must be {allowed} here, got {method!r}")
        given = {name: value for name, value in given.items() if value is not None}
        options = _completed(given, model)
        for name, value in given.items():
            if not is_absent(name, value):
                self._require_effect(name, method, options, spell)
        if "alpha" not in options:
            raise ValueError(f"{spell('alpha')} is required, or else {spell('model')}")
        if self.needs_noise and not {"noise", "sigma"} & options.keys():
            raise ValueError(f"one of {spell('noise')} and {spell('sigma')} is required")
        return _completed(options, self.defaults(method))

    def _require_effect(self, name: str, method: str, options: Options, spell: Spelling) -> None:
        taken = self.defaults(method)
        if name not in taken:
            if others := [other for other in self.methods if name in self.defaults(other)]:
                raise ValueError(f"{spell(name)} needs {spell('method')} {' or '.join(others)}")
            raise ValueError(f"{spell(name)} is not an option of {self.function}")
        if _NEEDS.get(name) in taken and options.get(_NEEDS[name], False) is False:
            raise ValueError(f"{spell(name)} has no effect without {spell(_NEEDS[name])}")
        is_law = callable(options[name]) or isinstance(options[name], str)
        if name == "tumble_rate" and is_law and "steering" not in options:
            raise ValueError(
                f"{spell(name)} must be a number, unless {spell('steering')} takes the place of "
                f"{spell('kappa')} and {spell('gamma')}: give it as 'sin(z)', or as '0' for none"
            )
        if name in _EXCLUDES["steering"] and "steering" in options:
            raise ValueError(f"give either {spell(name)} or a model's own steering, not both")
        for other in _EXCLUDES.get(name, ()):
            if other in options:
                raise ValueError(f"give either {spell(other)} or {spell(name)}, not both")


def _completed(options: Options, fallback: Options) -> Options:
    """`options`, with those of `fallback` that they neither hold nor replace."""
    taken = {*options, *(other for name in options for other in _EXCLUDES.get(name, ()))}
    return options | {
        k: value for k, value in fallback.items() if k not in taken and value is not None
    }
