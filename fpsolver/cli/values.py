"""Numbers, lists and ranges as they are typed."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from fpsolver.questions.options import MOST_VALUES

NONE = "none"  # no wall, or uniform headings
_LARGEST = 1e100  # squares and products of inputs stay finite


def number(text: str, kind: type = float) -> float:
    """A finite float, or an integer, which may be written as 1e5."""
    try:
        value = float(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None
    if not abs(value) <= _LARGEST:
        raise ValueError(f"{text!r} is not a finite number of size up to {_LARGEST:g}")
    return _whole(Decimal(text)) if kind is int else value


def numbers(text: str, kind: type = float, may_be_none: bool = False) -> list[float | None]:
    """Numbers and ranges FIRST:LAST:COUNT or FIRST:LAST:COUNT:log, separated by commas."""
    values: list[float | None] = []
    for item in text.removesuffix(",").split(","):
        if ":" in item:
            values += _range(item, kind, room=MOST_VALUES - len(values))
        else:
            is_none = may_be_none and item.strip().lower() == NONE
            values.append(None if is_none else number(item, kind))
    return values


def number_or_numbers(text: str, kind: type = float, may_be_none: bool = False) -> Any:
    return numbers(text, kind, may_be_none) if "," in text or ":" in text else number(text, kind)


def point(form: str, text: str) -> tuple[float, ...]:
    """As many numbers as a `form` such as "X,Y" has."""
    parts = text.strip("()[] ").split(",")
    if len(parts) != form.count(",") + 1:
        raise ValueError(f"{text!r} is not of the form {form}")
    return tuple(map(number, parts))


def assignments(text: str, parse: Callable[[str], Any] = number) -> dict[str, Any]:
    """NAME=X, or several of them separated by commas."""
    pairs = [item.split("=") for item in re.split(r",(?=[^,]*=)", text)]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"{text!r} is not of the form NAME=X, as in alpha=2")
    return {name.strip().replace("-", "_"): parse(value) for name, value in pairs}


def by_pairs(parse: Callable[[str], dict[str, Any]], text: str) -> dict[tuple[str, ...], Any]:
    """Assignments whose names are FROM.TO."""
    names = [item.partition("=")[0].strip() for item in re.split(r",(?=[^,]*=)", text)]
    if any(name.count(".") != 1 for name in names):
        raise ValueError(f"{text!r} is not of the form FROM.TO=X, as in run.rest=0.4")
    pairs = (tuple(name.split(".")) for name in dict.fromkeys(names))
    return dict(zip(pairs, parse(text).values(), strict=True))


def shape(text: str) -> tuple[Any, ...]:
    """A circle X,Y,R, or corners X,Y,X,Y,X,Y, which brackets or semicolons may group."""
    flat = [number(part) for part in re.split(r"[][(),;\s]+", text) if part]
    if len(flat) == 3:
        return tuple(flat)
    if len(flat) < 6 or len(flat) % 2 or re.search(r"[(\[;][^][();]*,[^][();]*,", text[1:]):
        raise ValueError(f"{text!r} is neither a circle X,Y,R nor corners (X,Y),(X,Y),(X,Y)")
    return tuple(zip(flat[::2], flat[1::2], strict=True))


def arena_or(parse: Callable[[str], Any], swept: bool, text: str) -> Any:
    """A wall's shape, as JSON. In a sweep bare numbers are radii, so a shape needs brackets."""
    is_shape = re.search(r"[(\[;]" if swept else r"[(\[;,]", text)
    return json.dumps(shape(text)) if is_shape else parse(text)


def formula_or(parse: Callable[[str], Any], text: str) -> Any:
    """Text with r, z, a bracket or a product stays as it is, for the model to read."""
    return text if re.search(r"\b[rz]\b|[(*]", text) else parse(text)


def word_or(word: str, parse: Callable[[str], Any], text: str) -> Any:
    return word if text.lower() == word else parse(text)


def _range(text: str, kind: type, room: int) -> list[float]:
    logarithmic = text.endswith(":log")
    parts = text.removesuffix(":log").split(":")
    if len(parts) != 3:
        raise ValueError(f"a range is FIRST:LAST:COUNT or FIRST:LAST:COUNT:log, got {text!r}")
    first, last, count = number(parts[0], kind), number(parts[1], kind), int(number(parts[2], int))
    if first == last and count == 1:
        return [first]
    if not 2 <= count <= room:
        raise ValueError(f"the COUNT of {text!r} must be from 2 to {room}")
    inner = (_geometric if logarithmic else _linear)(first, last, count - 1)
    if kind is int:
        return [first, *(round(each) if logarithmic else _whole(each) for each in inner), last]
    return [first, *map(float, inner), last]


def _linear(first: float, last: float, steps: int) -> list[Decimal]:
    """Decimal arithmetic puts exactly 0.3 in 0.1:0.5:5, where a user will look for it."""
    low, high = Decimal(repr(first)), Decimal(repr(last))
    return [(low * (steps - step) + high * step) / steps for step in range(1, steps)]


def _geometric(first: float, last: float, steps: int) -> list[Decimal]:
    if min(first, last) <= 0 <= max(first, last):
        raise ValueError("the ends of a log range must have the same sign, and not be 0")
    low, high = Decimal(repr(first)), Decimal(repr(last))
    ratio = (high / low) ** (Decimal(1) / steps)
    return [low * ratio**step for step in range(1, steps)]


def _whole(value: Decimal) -> int:
    if value != value.to_integral_value():
        raise ValueError(f"{value:.6g} is not an integer")
    return int(value)
