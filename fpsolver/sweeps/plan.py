"""A checked request: what is fixed, what is swept, and the options of each point."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from fpsolver.model import states_of
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.models import build_model, model_options, without_wall
from fpsolver.questions.options import MODEL, MOST_VALUES, OPTIONS, is_absent
from fpsolver.questions.question import Options
from fpsolver.sweeps.values import NUMBER, axis, is_axis, one_arena, plain

_NOT_IN_SEEDS = ("memory", "distribution", "moments_only")  # they leave the simulation as it is
_VARIABLES = ("status", "reason", "point_seed")  # of every sweep


@dataclass(frozen=True)
class Plan:
    """Points are numbered along the axes in alphabetical order, whatever order the user chose.

    entries: the axes that scan an entry of `parameters` or `rates`, with that option and key.
    """

    question: str
    method: str
    fixed: dict[str, Any]
    axes: dict[str, list[Any]]
    entries: dict[str, tuple[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, question: Any, model: Any, method: str | None, given: Mapping[str, Any]) -> Self:
        name, method = _question_and_method(question, method)
        of_model = {} if model is None else model_options(model)
        if "arena" in given and given["arena"] is None:
            of_model = without_wall(of_model)
        taken = QUESTIONS[name].options
        given = _with_parameters_gathered(given, of_model, taken)
        if "arena" in given:
            given["arena"] = one_arena(given["arena"])
        if "states" in given:
            given["states"] = plain("states", given["states"], OPTIONS["states"])
        options = QUESTIONS[name].settle(method, given, of_model)
        if not QUESTIONS[name].needs_noise:
            if any(is_axis(given.get(each), NUMBER) for each in ("noise", "sigma")):
                raise ValueError("optimal_noise finds the noise, so the noise cannot be swept")
            options = {k: value for k, value in options.items() if k not in ("noise", "sigma")}
        axes, entries = {}, {}
        for option, value in given.items():
            if OPTIONS[option].kind is dict:
                for key in (key for key, each in value.items() if is_axis(each, NUMBER)):
                    entries[dimension := _dimension(key, taken)] = option, key
                    axes[dimension] = axis(dimension, value[key], NUMBER)
                    options[option] = {**options[option], key: axes[dimension][0]}
            elif is_axis(value, OPTIONS[option]):
                axes[option] = axis(option, options.pop(option), OPTIONS[option])
        if not axes:
            raise ValueError("a sweep needs a list or a range of values for at least one option")
        fixed = {option: plain(option, value, OPTIONS[option]) for option, value in options.items()}
        fixed = {option: value for option, value in fixed.items() if not is_absent(option, value)}
        plan = cls(name, method, fixed, axes, entries)
        if plan.size > MOST_VALUES:
            raise ValueError(f"a sweep may have {MOST_VALUES} points at most, got {plan.size:.3g}")
        plan._require_valid_models()
        return plan

    @property
    def sizes(self) -> dict[str, int]:
        return {name: len(self.axes[name]) for name in sorted(self.axes)}

    @property
    def coordinates(self) -> dict[str, list[Any]]:
        """The axes as a file can hold them, with NaN for None."""
        return {
            name: [math.nan if value is None else value for value in values]
            for name, values in self.axes.items()
        }

    @property
    def size(self) -> int:
        return math.prod(self.sizes.values())

    @property
    def is_random(self) -> bool:
        return self.method != "pde"

    def point(self, index: int) -> dict[str, Any]:
        """What sets one point apart: its swept values, and its own seed."""
        places = np.unravel_index(index, tuple(self.sizes.values()))
        point = self._options({k: self.axes[k][i] for k, i in zip(self.sizes, places, strict=True)})
        return point | {"seed": _point_seed(self.fixed | point)} if self.is_random else point

    def _options(self, coordinates: Options) -> Options:
        options = {name: value for name, value in coordinates.items() if name not in self.entries}
        for dimension, (name, key) in self.entries.items():
            options[name] = {**options.get(name, self.fixed[name]), key: coordinates[dimension]}
        return options

    def _require_valid_models(self) -> None:
        """A slip in a list should show now, and not after hours."""
        first = {name: values[0] for name, values in self.axes.items()}
        model = build_model(self.fixed | self._options(first))
        laws = [law for state in states_of(model) for law in vars(state).values()]
        used = {name for law in laws for name in getattr(law, "names", ())}
        for name, key in self.entries.values():
            if name == "parameters" and key not in used:
                raise ValueError(f"parameters[{key!r}] cannot be swept, since no formula uses it")
        for name in self.axes.keys() & {*MODEL, *self.entries}:
            for value in self.axes[name]:
                build_model(self.fixed | self._options(first | {name: value}))


def _with_parameters_gathered(given: Mapping[str, Any], model: Options, taken: Options) -> Options:
    """A formula's parameter may be given like an option, unless the question has one so named."""
    options = {name: value for name, value in given.items() if value is not None}
    for name in ("parameters", "rates"):
        if not isinstance(options.get(name, {}), Mapping):
            raise ValueError(f"{name} must map names to numbers, or to lists of numbers")
    owners = [options, model, *model.get("states", {}).values()]
    for name in [name for owner in owners for name in owner.get("parameters", ())]:
        if name in options and name not in taken:
            options["parameters"] = {**options.get("parameters", {}), name: options.pop(name)}
    return options


def _dimension(key: Any, taken: Options) -> str:
    """k for the parameter k, and run_to_rest for the rate of ("run", "rest")."""
    name = "_to_".join(map(str, key)) if isinstance(key, tuple) else str(key)
    return f"parameter_{name}" if name in (*taken, *_VARIABLES) else name


def _point_seed(options: Mapping[str, Any]) -> int:
    """From the run's seed and the values alone, so a point is the same on any grid."""
    values = {
        name: value
        for name, value in options.items()
        if OPTIONS[name].sweepable and name not in _NOT_IN_SEEDS
        if value is not None and not callable(value) and not is_absent(name, value)
    }
    values |= {
        name: repr(sorted(options[name].items()))
        for name in ("parameters", "rates")
        if name in options
    }
    digest = hashlib.sha256(json.dumps(values, sort_keys=True).encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 1


def _question_and_method(question: Any, method: str | None) -> tuple[str, str]:
    """A function, such as `langevin.stationary`, stands for its name and its engine."""
    name = question.replace("-", "_") if isinstance(question, str) else None
    package = str(getattr(question, "__module__", "")).partition(".")[0]
    if package in ("fpsolver", "langevin"):
        name = getattr(question, "__name__", None)
    if name not in QUESTIONS:
        raise ValueError(f"question must be one of {', '.join(QUESTIONS)}, got {question!r}")
    methods = QUESTIONS[name].methods
    default = "mc" if package == "langevin" else "pde" if "pde" in methods else methods[0]
    return name, default if method is None else method
