"""Progress from deep inside a solve, without handing a callback down to it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float], None]

_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def require_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function or None, got {progress!r}")


def advance(fraction: float) -> None:
    """Say that this fraction of the present stage is done."""
    if report := _current.get():
        report(min(max(fraction, 0.0), 1.0))


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    """Send what `advance` says to a user's `progress`, which never sees a step back."""
    shown = 0.0

    def forward(fraction: float) -> None:
        nonlocal shown
        if progress and fraction > shown:
            progress(shown := fraction)

    with _sent_to(forward):
        yield


@contextmanager
def stage(first: float, last: float) -> Iterator[None]:
    """A part of the present stage, between two of its fractions."""
    outer = _current.get()
    with _sent_to(outer and (lambda fraction: outer(first + fraction * (last - first)))):
        yield
    advance(last)


@contextmanager
def _sent_to(report: Progress | None) -> Iterator[None]:
    token = _current.set(report)
    try:
        yield
    finally:
        _current.reset(token)
