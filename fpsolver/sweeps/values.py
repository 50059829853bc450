"""A sweep's options in plain types, so that 2 and 2.0 give the same seed and the same settings."""

import json
import math
from collections.abc import Iterable, Mapping, Sized
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from fpsolver.errors import warn
from fpsolver.model.arena import checked_arena
from fpsolver.model.formula import Formula
from fpsolver.questions.models import model_options
from fpsolver.questions.options import MOST_VALUES, OPTIONS, Option
from langevin import checks

NUMBER = Option(float)  # an entry of `parameters` or `rates`
_LARGEST_INTEGER = 2**63 - 1  # what a NetCDF coordinate holds


def is_axis(value: Any, option: Option) -> bool:
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    is_many = is_many and not callable(value)
    return option.sweepable and is_many and getattr(value, "ndim", 1) > 0


def axis(name: str, given: Iterable[Any], option: Option) -> list[Any]:
    given = given.to_numpy() if hasattr(given, "to_numpy") else given
    too_long = isinstance(given, Sized) and len(given) > MOST_VALUES
    values = [] if too_long else [plain(name, x, option) for x in islice(given, MOST_VALUES + 1)]
    if not 0 < len(values) <= MOST_VALUES:
        raise ValueError(f"{name} must have from 1 to {MOST_VALUES} values")
    if option is OPTIONS["arena"] and any(isinstance(value, str) for value in values):
        values = [value if isinstance(value, str) else json.dumps(value) for value in values]
    if any(map(callable, values)) or len({type(v) for v in values if v is not None}) > 1:
        raise ValueError(f"{name} can be swept over numbers or over formulas, not over functions")
    if len(set(values)) < len(values):
        raise ValueError(f"{name} must not have the same value twice")
    return values


def plain(name: str, value: Any, option: Option) -> Any:
    kind = option.kind
    if value is None and option.may_be_none:
        return None
    if kind is dict:
        return {key: plain(f"{name}[{key!r}]", each, NUMBER) for key, each in value.items()}
    if name == "states" and kind is object:
        return _states(value)
    if kind is object or (option.is_law and callable(value)):
        return value.text if option.is_law and isinstance(value, Formula) else value
    if option.is_list:
        values = np.atleast_1d(checks.array(name, value)).tolist()
        return values if kind is float else [_integer(name, each) for each in values]
    if getattr(value, "ndim", None) == 0 and value.dtype.kind in "bUO":
        value = value.item()
    if option.is_law and isinstance(value, str):
        return str(value)  # read when the first model is built
    if option is OPTIONS["arena"] and np.iterable(value):
        return _arena(value)
    if option is OPTIONS["heading"] or option is OPTIONS["theta"]:
        checks.angle(name, value)  # here, since a worker's warning of degrees would be lost
    if kind is float or option.is_law:
        number = checks.number(name, value) + 0.0  # -0.0 becomes 0.0
        return number if kind is float else repr(number)
    if kind is int:
        return _integer(name, value)
    if kind is bool:
        return checks.flag(name, value)
    return checks.choice(name, value, option.choices)


def one_arena(value: Any) -> Any:
    """As text if these numbers are one wall, lest they be taken for a list of radii."""
    if not isinstance(value, list | tuple | np.ndarray):
        return value
    try:
        numbers = np.array(value, dtype=float)
    except TypeError, ValueError:
        return value
    if numbers.shape[1:] == (2,) or (numbers.shape == (3,) and numbers.min() <= 0):
        return _arena(value)
    if numbers.shape == (3,) and isinstance(value, tuple) and not math.isnan(numbers.sum()):
        warn(f"arena={value} is swept as three radii; for one circle, write arena=[{value}]")
    return value


def _arena(value: Any) -> float | str:
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError):  # `checked_arena` says what is allowed
            value = json.loads(value)
    arena = checked_arena(value)
    return arena if isinstance(arena, float) else json.dumps(arena)


def _states(states: Any) -> dict[str, Any]:
    if not isinstance(states, Mapping):
        raise ValueError(f"states must map names to models, got {checks.shown(states)}")
    return {k: own if isinstance(own, dict) else model_options(own) for k, own in states.items()}


def _integer(name: str, value: Any) -> int:
    return checks.integer(name, value, -_LARGEST_INTEGER if name == "m" else 0, _LARGEST_INTEGER)
