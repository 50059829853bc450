"""One point, as a worker computes it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from fpsolver.errors import PASSING_FAULTS, ToleranceWarning
from fpsolver.questions.asking import ask
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.verdict import verdict

# Two statuses that are never stored: the point goes again, and the sweep stops.
INTERRUPTED, UNFIT = "interrupted", "unfit"
_LONGEST_REASON = 300


class Outcome(NamedTuple):
    status: str
    reason: str
    values: dict[str, Any]


class UnfitWorkerError(Exception):
    """The worker would answer another question than the caller's."""


def run_point(
    question: str, method: str, fixed: Callable[[], dict[str, Any]], point: dict[str, Any]
) -> Outcome:
    """Uses one thread, since the other points fill the other cores.

    fixed: gives the options that all points share.
    """
    try:
        with _ignoring(ToleranceWarning), _ignoring(RuntimeWarning):  # the status speaks instead
            result = ask(QUESTIONS[question], method, fixed() | point, threads=1)
            values = {k: v.item() if hasattr(v, "item") else v for k, v in result.summary().items()}
            return Outcome(*verdict(result), values)
    except UnfitWorkerError as error:
        return Outcome(UNFIT, " ".join(str(error).split()), {})
    except Exception as error:
        if isinstance(fault := passing_fault(error), MemoryError):
            return Outcome(INTERRUPTED, "it ran out of memory", {})
        named = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
        reason = " ".join(f"{named}{error}".split())[:_LONGEST_REASON]
        return Outcome(INTERRUPTED if fault else "failed", reason, {})


def passing_fault(error: BaseException | None) -> BaseException | None:
    """The fault of the machine that caused an error, if any."""
    while error is not None and not isinstance(error, PASSING_FAULTS):
        error = error.__cause__
    return error


@contextmanager
def _ignoring(category: type[Warning]) -> Iterator[None]:
    """Adds one filter and takes it away. `catch_warnings` is not safe among a worker's threads."""
    filters: Any = warnings.filters
    entry = ("ignore", None, category, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(entry)
