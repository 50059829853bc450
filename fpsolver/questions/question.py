"""A question: which engines answer it, and which options each way takes."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fpsolver.questions.options import MODEL, OPTIONS, RING, SPOT, is_absent

Options = dict[str, Any]  # as a default, None leaves the choice to the engine
Spelling = Callable[[str], str]

RESET: Options = {"reset": False, "home_radius": None}
CROSSING: Options = {"heading": None, "distribution": None}
_MODEL = dict.fromkeys(MODEL) | {"gamma": 0.0, "v0": 1.0, "kappa": 1.0}
# An option has an effect only beside one of these, if the question takes them.
_NEEDS = {
    "home_radius": ("reset",),
    "theta": ("spread",),
    "tumble_persistence": ("tumble_rate",),
    "wall_range": ("wall_avoidance", "wall_following"),
    "gamma_memory": ("gamma_spread",),
    "parameters": ("steering",),
    "rates": ("states",),
    **dict.fromkeys(("wall", "wall_avoidance", "wall_following"), ("arena",)),
}
_EXCLUDES = {
    "sigma": ("noise",),
    "noise": ("sigma",),
    "steering": ("gamma", "kappa"),
    "states": ("gamma", "kappa", "v0"),  # of which each state has its own default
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
    needs: as `_NEEDS`, for this question alone.
    required: the options that have no default.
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
    needs: Mapping[str, tuple[str, ...]] = {}
    required: tuple[str, ...] = ()

    def defaults(self, method: str) -> Options:
        """Every option that this method takes. A check has none that the PDE lacks."""
        checkable = {name: value for name, value in self.mc.items() if name not in RESET | CROSSING}
        engines = {"pde": self.pde, "mc": self.mc, "both": self.pde | checkable}
        return _MODEL | self.problem | engines[method]

    @property
    def options(self) -> Options:
        """Those of all its methods."""
        return {k: v for method in self.methods for k, v in self.defaults(method).items()}

    @property
    def needs_noise(self) -> bool:
        return self.function != "optimal_noise"

    @property
    def ring_radius(self) -> str:
        """The option that is the distance of the start from the home."""
        return "start" if "start" in self.problem else "distance"

    @property
    def _starts(self) -> dict[str, tuple[str, ...]]:
        """The options of a start, each with those that it replaces."""
        ring = (self.ring_radius, *RING[1:])
        of_a_spot = dict.fromkeys(("x", "y", "theta"), (self.ring_radius, "heading"))
        return {"initial": (*ring, *SPOT), **of_a_spot}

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
        options = completed(given, model)
        for name, value in given.items():
            if not is_absent(name, value):
                self._require_effect(name, method, options, spell)
        if not {"alpha", "states"} & options.keys():
            raise ValueError(f"{spell('alpha')} is required, or else {spell('model')}")
        if lacking := [name for name in self.required if name not in options]:
            raise ValueError(f"{spell(lacking[0])} is required")
        if self.needs_noise and not {"noise", "sigma", "states"} & options.keys():
            raise ValueError(f"one of {spell('noise')} and {spell('sigma')} is required")
        return completed(options, self.defaults(method), _EXCLUDES | self._starts)

    def _require_effect(self, name: str, method: str, options: Options, spell: Spelling) -> None:
        taken = self.defaults(method)
        if name not in taken:
            if others := [other for other in self.methods if name in self.defaults(other)]:
                raise ValueError(f"{spell(name)} needs {spell('method')} {' or '.join(others)}")
            raise ValueError(f"{spell(name)} is not an option of {self.function}")
        present = {*options, *(term for own in _states_in(options) for term in own)}
        needed = [each for each in (_NEEDS | dict(self.needs)).get(name, ()) if each in taken]
        if needed and not any(
            each in present and options.get(each) is not False for each in needed
        ):
            named = " or ".join(map(spell, needed)).replace("--states", "a switching --model")
            raise ValueError(f"{spell(name)} has no effect without {named}")
        is_law = callable(options[name]) or isinstance(options[name], str)
        if OPTIONS[name].is_law and is_law and "steering" not in present:
            raise ValueError(
                f"{spell(name)} must be a number, unless {spell('steering')} takes the place of "
                f"{spell('kappa')} and {spell('gamma')}: give it as 'sin(z)', or as '0' for none"
            )
        if name in _EXCLUDES["steering"] and "steering" in options:
            raise ValueError(f"give either {spell(name)} or a model's own steering, not both")
        for other in (_EXCLUDES | self._starts).get(name, ()):
            if other in options and name != "states":
                raise ValueError(f"give either {spell(other)} or {spell(name)}, not both")


def _states_in(options: Options) -> list[Options]:
    states = options.get("states")
    return (
        [own for own in states.values() if isinstance(own, dict)]
        if isinstance(states, dict)
        else []
    )


def completed(
    options: Options, fallback: Options, excludes: Mapping[str, tuple[str, ...]] = _EXCLUDES
) -> Options:
    """`options`, with those of `fallback` that they neither hold nor replace.

    Numbers by name, such as `parameters`, are completed one by one.
    """
    taken = {*options, *(other for name in options for other in excludes.get(name, ()))}
    merged = {
        name: {**fallback[name], **options[name]}
        for name in ("parameters", "rates")
        if isinstance(options.get(name), Mapping) and isinstance(fallback.get(name), Mapping)
    }
    rest = {k: value for k, value in fallback.items() if k not in taken and value is not None}
    return options | merged | rest
