"""Standard output, standard error and the progress bar."""

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

_BAR_DELAY = 0.5  # seconds; quicker work shows no bar
_COMMANDS_FOR_CALLS = {
    r"langevin\.simulate": "fpsolver simulate",
    r"langevin\.(stationary|\w+_time)( \(--method mc\))?": "--method mc",
    r"\bmax_time(?=$| from)": "--max-time",
}


def say(text: str) -> None:
    """Print to standard output. A reader that has left is no error, and the files still follow."""
    try:
        click.echo(text)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output") from None


def complain(label: str, message: str) -> None:
    for call, command in _COMMANDS_FOR_CALLS.items():
        message = re.sub(call, command, message)
    with suppress(OSError):
        click.echo(f"{label}: {' '.join(message.split())}", file=sys.stderr)


def describe(error: Exception) -> str:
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
