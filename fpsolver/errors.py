"""How a solver says that it fell short."""

import sys
import warnings

# These say something of the machine at that moment, and nothing of the question.
PASSING_FAULTS = (OSError, ImportError, MemoryError)
_OURS = ("fpsolver", "functools", "contextlib")  # the last two stand between our own calls


class ToleranceWarning(UserWarning):
    """The result is usable, but less accurate or less complete than was asked for."""


class ConvergenceError(RuntimeError, ValueError):
    """No usable result is within reach for these arguments."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Show a warning at the user's own line: the first one outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OURS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
