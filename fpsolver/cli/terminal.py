"""Standard output, standard error and the progress bar."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from fpsolver.cli.spelling import with_flags
from fpsolver.errors import ConvergenceError

_BAR_DELAY = 0.5  # seconds; quicker work shows no bar


def say(text: str) -> None:
    """Print to standard output. A reader that has left is no error, and the files still follow."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding))
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output") from None


def complain(label: str, message: str) -> None:
    """One line on standard error."""
    with suppress(OSError):
        click.echo(f"{label}: {respelled(' '.join(message.split()))}", file=sys.stderr)


def respelled(message: str) -> str:
    """With the flags of the running command in place of Python's keywords."""
    context = click.get_current_context(silent=True)
    return with_flags(message, context.params if context else ())


def failure(error: Exception) -> int:
    """Report an error, and return the exit status that it calls for."""
    complain("error", _describe(error))
    return 1 if isinstance(error, ConvergenceError) else 2


def reporting_failure(action: Callable[..., int]) -> Callable[..., int]:
    """A command's callback. An error is reported there, while the command's flags are known."""

    def callback(*arguments: Any, **given: Any) -> int:
        try:
            return action(*arguments, **given)
        except Exception as error:
            return failure(error)

    return callback


def _describe(error: Exception) -> str:
    if isinstance(error, click.ClickException):
        return error.format_message()
    if isinstance(error, MemoryError):
        return "out of memory: ask for less, or lower --memory to what there is"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, ValueError | OSError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error}"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """A function of the fraction done, or None unless standard error is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (label, progress.BarColumn(), progress.TaskProgressColumn())
    bar = progress.Progress(
        *columns,
        progress.TimeElapsedColumn(),
        console=Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
    )
    # A check fills the bar twice, and the clock would stop when it first reached its total.
    task = bar.add_task(label, total=1.001, visible=False)
    reveal = threading.Timer(_BAR_DELAY, lambda: bar.update(task, visible=True))
    with bar:
        try:
            reveal.start()
            yield lambda fraction: bar.update(task, completed=fraction)
        finally:
            reveal.cancel()
