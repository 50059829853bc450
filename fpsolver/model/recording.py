"""What a result keeps of a user's function: its text. Only a formula can be computed on again."""

import contextlib
import inspect
import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NoReturn
from weakref import WeakKeyDictionary

from fpsolver.model.formula import Formula
from fpsolver.model.frozen import FrozenMapping
from fpsolver.model.swarm import SwarmSteering

_SOURCES: WeakKeyDictionary[FunctionType, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class RecordedFunction:
    """Stands in for the function in a result that was loaded from a file."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def __call__(self, r: Any, z: Any = None) -> NoReturn:
        raise ValueError(
            "it was loaded from a file as text and is never run; pass the function itself"
        )


def function_attrs(name: str, function: Callable[..., Any]) -> dict[str, str]:
    """A function as attributes of a file. A formula is marked, as source can look like one."""
    if isinstance(function, SwarmSteering):
        named = json.dumps(dict(getattr(function.own, "parameters", {})))
        own = function_attrs(name, function.own) | {"parameters": named}
        return {name: repr(function), f"{name}_swarm": json.dumps([own, function.pull])}
    mark = {f"{name}_kind": "formula"} if isinstance(function, Formula) else {}
    return {name: function_text(function), **mark}


def function_from_attrs(name: str, attrs: Mapping[str, Any]) -> Callable[..., Any]:
    """The inverse of `function_attrs`."""
    if f"{name}_swarm" in attrs:
        own, pull = json.loads(attrs[f"{name}_swarm"])
        return SwarmSteering(function_from_attrs(name, own), **pull)
    if attrs.get(f"{name}_kind") == "formula":
        return Formula(attrs[name], name, FrozenMapping(json.loads(attrs.get("parameters", "{}"))))
    return RecordedFunction(attrs[name])


def function_text(function: object) -> str:
    """The source of a function where Python has it, or else its name. It never raises.

    Take it when the model or result is made: the source is read from a file, which may change.
    """
    if isinstance(function, Formula | RecordedFunction):
        return function.text
    for describe in (_source, lambda f: f.__qualname__, repr):
        with contextlib.suppress(Exception):
            return str(describe(function).encode(errors="backslashreplace").decode())
    return type(function).__name__


def _source(function: Any) -> str:
    plain = inspect.unwrap(getattr(function, "__func__", function))
    if not isinstance(plain, FunctionType):
        return inspect.getsource(function).strip()
    if plain not in _SOURCES:
        if _is_edited(plain):
            return f"{plain.__qualname__} (its file has changed since it was imported)"
        _SOURCES[plain] = inspect.getsource(plain).strip()
    return _SOURCES[plain]


def _is_edited(function: FunctionType) -> bool:
    """Whether the function's file no longer holds its code. Nothing is run to find out."""
    code, path = function.__code__, Path(function.__code__.co_filename)
    if function.__globals__.get("__file__") != code.co_filename or not path.is_file():
        return False  # such as a notebook's cell, which Python keeps in memory
    with warnings.catch_warnings(action="ignore"):
        module = compile(path.read_bytes(), path, "exec", dont_inherit=True)
    return _essence(code) not in map(_essence, _nested(module))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _essence(code: CodeType) -> tuple[object, ...]:
    numbers = [value for value in code.co_consts if isinstance(value, float | int)]
    return code.co_name, code.co_firstlineno, code.co_code, code.co_names, numbers
