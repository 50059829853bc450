"""One point, as a worker computes it."""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from fpsolver.errors import PASSING_FAULTS, ToleranceWarning
from fpsolver.questions.asking import ask
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.verdict import verdict

# Two statuses that are never stored: the point goes again, and the sweep stops.
INTERRUPTED, UNFIT = "interrupted", "unfit"
WARNED = "warning: "  # begins the reason of a point that is ok, but gave one
_LONGEST_REASON = 300
_RECORDING = threading.Lock()  # overlapping `catch_warnings` would leave their filters behind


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
        with _quietly() as warned:
            result = ask(QUESTIONS[question], method, fixed() | point, threads=1)
            values = {k: v.item() if hasattr(v, "item") else v for k, v in result.summary().items()}
            status, reason = verdict(result)
        if warned and not reason:
            reason = WARNED + "; ".join(warned)[:_LONGEST_REASON]
        return Outcome(status, reason, values)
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
def _quietly() -> Iterator[list[str]]:
    """Gathers the texts of warnings to the user, and ignores those for which the status speaks.

    Only one thread at a time can gather. The others show theirs in the worker's log.
    """
    texts: list[str] = []
    with ExitStack() as stack:
        if _RECORDING.acquire(blocking=False):
            stack.callback(_RECORDING.release)
            stack.enter_context(warnings.catch_warnings(action="always", category=UserWarning))
            _gather_into(texts)
        for category in (ToleranceWarning, RuntimeWarning):
            stack.enter_context(_ignoring(category))
        yield texts


def _gather_into(texts: list[str]) -> None:
    show, thread = warnings.showwarning, threading.get_ident()

    def gather(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if threading.get_ident() != thread or not issubclass(category, UserWarning):
            show(message, category, *place, **more)
        elif (text := " ".join(str(message).split())) not in texts:
            texts.append(text)

    warnings.showwarning = gather


@contextmanager
def _ignoring(category: type[Warning]) -> Iterator[None]:
    """Adds one filter and takes it away, which is safe among threads."""
    filters: Any = warnings.filters
    entry = ("ignore", None, category, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(entry)
