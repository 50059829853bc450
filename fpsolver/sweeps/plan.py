"""A checked request: what is fixed, what is swept, and the options of each point."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

import numpy as np

from fpsolver.model.formula import Formula
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.models import build_model, model_options, without_wall
from fpsolver.questions.options import MODEL, MOST_VALUES, OPTIONS, is_absent
from langevin import checks

_LARGEST_INTEGER = 2**63 - 1  # what a NetCDF coordinate holds
_NOT_IN_SEEDS = ("memory", "distribution")  # they leave the simulation as it is


@dataclass(frozen=True)
class Plan:
    """Points are numbered along the axes in alphabetical order, whatever order the user chose."""

    question: str
    method: str
    fixed: dict[str, Any]
    axes: dict[str, list[Any]]

    @classmethod
    def of(cls, question: Any, model: Any, method: str | None, given: Mapping[str, Any]) -> Self:
        name, method = _question_and_method(question, method)
        parameters = {} if model is None else model_options(model)
        if "arena" in given and given["arena"] is None:
            parameters = without_wall(parameters)
        given = {option: value for option, value in given.items() if value is not None}
        options = QUESTIONS[name].settle(method, given, parameters)
        swept = [option for option in given if _is_axis(option, given[option])]
        if not QUESTIONS[name].needs_noise:
            if {"noise", "sigma"} & {*swept}:
                raise ValueError("optimal_noise finds the noise, so the noise cannot be swept")
            options = {k: value for k, value in options.items() if k not in ("noise", "sigma")}
        if not swept:
            raise ValueError("a sweep needs a list or a range of values for at least one option")
        axes = {option: _axis(option, options.pop(option)) for option in swept}
        fixed = {option: _value(option, value) for option, value in options.items()}
        plan = cls(name, method, {k: v for k, v in fixed.items() if not is_absent(k, v)}, axes)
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
        point = {name: self.axes[name][i] for name, i in zip(self.sizes, places, strict=True)}
        return point | {"seed": _point_seed(self.fixed | point)} if self.is_random else point

    def _require_valid_models(self) -> None:
        """A slip in a list should show now, and not after hours."""
        first = self.fixed | {name: values[0] for name, values in self.axes.items()}
        build_model(first)
        for name in self.axes.keys() & MODEL:
            for value in self.axes[name]:
                build_model(first | {name: value})


def _point_seed(options: Mapping[str, Any]) -> int:
    """From the run's seed and the values alone, so a point is the same on any grid."""
    values = {
        name: value
        for name, value in options.items()
        if OPTIONS[name].sweepable and name not in _NOT_IN_SEEDS
        if value is not None and not callable(value) and not is_absent(name, value)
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
    default = "mc" if package == "langevin" else QUESTIONS[name].methods[0]
    return name, default if method is None else method


def _is_axis(name: str, value: Any) -> bool:
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    is_many = is_many and not callable(value)
    return OPTIONS[name].sweepable and is_many and getattr(value, "ndim", 1) > 0


def _axis(name: str, given: Iterable[Any]) -> list[Any]:
    given = given.to_numpy() if hasattr(given, "to_numpy") else given
    too_long = isinstance(given, Sized) and len(given) > MOST_VALUES
    values = [] if too_long else [_value(name, each) for each in islice(given, MOST_VALUES + 1)]
    if not 0 < len(values) <= MOST_VALUES:
        raise ValueError(f"{name} must have from 1 to {MOST_VALUES} values")
    if any(map(callable, values)) or len({type(v) for v in values if v is not None}) > 1:
        raise ValueError(f"{name} can be swept over numbers or over formulas, not over functions")
    if len(set(values)) < len(values):
        raise ValueError(f"{name} must not have the same value twice")
    return values


def _value(name: str, value: Any) -> Any:
    """In one plain type, so that 2 and 2.0 give the same seed and the same settings."""
    option, kind = OPTIONS[name], OPTIONS[name].kind
    if value is None and option.may_be_none:
        return None
    if kind is object or (option.is_law and callable(value)):
        return value.text if option.is_law and isinstance(value, Formula) else value
    if option.is_list:
        values = np.atleast_1d(checks.array(name, value)).tolist()
        return values if kind is float else [_integer(name, each) for each in values]
    if getattr(value, "ndim", None) == 0 and value.dtype.kind in "bUO":
        value = value.item()
    if option.is_law and (kind is str or isinstance(value, str)):
        return Formula(value, name).text
    if name in ("heading", "theta"):  # here, since a worker's warning of degrees would be lost
        checks.angle(name, value)
    if kind is float:
        return checks.number(name, value) + 0.0  # -0.0 becomes 0.0
    if kind is int:
        return _integer(name, value)
    allowed: tuple[Any, ...] = option.choices or (False, True)  # a file holds a flag as 0 or 1
    if not isinstance(value, str | int | np.integer) or value not in allowed:
        raise ValueError(f"{name} must be {allowed[0]!r} or {allowed[1]!r}, got {value!r}")
    return kind(value)


def _integer(name: str, value: Any) -> int:
    return checks.integer(name, value, -_LARGEST_INTEGER if name == "m" else 0, _LARGEST_INTEGER)
