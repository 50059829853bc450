"""Checks of arguments and of the size of a request. Each error says what to change."""

import math
import os
from numbers import Integral, Real
from typing import Any

import numpy as np

from langevin.model import Floats

# With speeds, times and rates this moderate, the square of a length is always a normal float.
LARGEST = 1e50
SMALLEST = 1e-50
MOST_PARTICLES = 2**40


def within(name: str, value: Any, low: float = SMALLEST, high: float = LARGEST) -> float:
    scalar = value[()] if isinstance(value, np.ndarray) else value
    if isinstance(scalar, bool) or not isinstance(scalar, Real) or not low <= scalar <= high:  # type: ignore[operator]
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, got {_shown(value)}")
    return float(scalar)


def whole(name: str, value: Any, low: int, high: int = MOST_PARTICLES) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be an integer from {low} to {high:.3g}, got {_shown(value)}")
    return int(value)


def reals(name: str, value: Any, low: float = -LARGEST, high: float = LARGEST) -> Floats:
    """A copy of `value` as an array of floats."""
    try:
        values = np.array(value)
    except ValueError:  # ragged
        values = np.array(None)
    if values.dtype.kind not in "iuf" or not np.all((values >= low) & (values <= high)):
        raise ValueError(f"{name} must be numbers from {low:g} to {high:g}, got {_shown(value)}")
    return values.astype(float, copy=False)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, got {_shown(value)}")
    return bool(value)


def fits_in_memory(floats: float, remedy: str) -> None:
    """Refuse a request that needs more memory than the machine has or the process may take."""
    try:
        installed: float = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):  # Windows, where the trial below is enough
        installed = math.inf
    try:
        if 8 * floats > 0.8 * installed:
            raise MemoryError
        np.empty(int(floats))  # never touched, so it costs nothing but meets any limit in force
    except (MemoryError, ValueError):
        size = f"{8 * floats / 1e9:.3g} GB"
        raise ValueError(f"this needs {size} of memory, more than there is: {remedy}") from None


def _shown(value: Any) -> str:
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."
