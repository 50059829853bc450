"""Warnings that point at the user's own line, and errors that are not the user's."""

import sys
import warnings

# These say something of the machine at that moment, and nothing of the question.
PASSING_FAULTS = (OSError, ImportError, MemoryError)
_OURS = ("langevin", "fpsolver", "numpy", "functools", "contextlib")  # three stand between ours


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
