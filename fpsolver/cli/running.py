"""The entry point, where every outcome becomes an exit status and at most a line."""

import atexit
import gc
import logging
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

import click

from fpsolver.cli.commands import program
from fpsolver.cli.terminal import complain, failure


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 if done, 1 if the answer fell short, and 2 for bad input."""
    if arguments is None:  # the process is ours
        _spare_the_collector()
        # Plots go to files. A notebook passes on its own backend, which may not be installed here.
        os.environ["MPLBACKEND"] = "agg"
    try:
        with _brief_notices():
            return program.main(arguments, "fpsolver", standalone_mode=False) or 0
    except KeyboardInterrupt, click.Abort:
        return 130
    except Exception as error:
        return failure(error)


def _spare_the_collector() -> None:
    """Searching the libraries' objects for cycles, as they load and at exit, is slow and futile."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


@contextmanager
def _brief_notices() -> Iterator[None]:
    """A warning takes one line, and the libraries' logs, which hold tracebacks, none."""
    warn_once = cache(partial(complain, "warning"))
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", RuntimeWarning)  # overflows on the way to a refusal
            warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
            yield
    finally:
        logging.disable(logging.NOTSET)
