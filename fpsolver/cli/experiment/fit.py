"""The command `fit`."""

from functools import partial
from typing import Any

import click

import fpsolver
from fpsolver.cli import values
from fpsolver.cli.experiment.reader import reader_options
from fpsolver.cli.parameters import output_options, parsed_option
from fpsolver.cli.terminal import progress_bar, reporting_failure

_SEED = 1
_OF_THE_FIT = ("home", "arena", "step", "fixed", "seed")  # the other options are the reader's
_FIT = """Fit a model to tracking files.

It finds the format and the columns by itself, and says which it used. Any other command takes the
fitted model with --model.

\b
    fpsolver fit trial*.csv --home free --arena 8.1,-1.8,75 --plot fit.png --out fit.nc
"""


def fit_options() -> list[click.Parameter]:
    home = partial(values.word_or, "free", partial(values.point, "X,Y or free"))
    return [
        parsed_option(
            "home", home, "X,Y|free", "The home, or `free` to estimate it.  [default: 0,0]"
        ),
        parsed_option(
            "arena",
            partial(values.point, "X,Y,R"),
            "X,Y,R",
            "The centre and radius of a round wall.",
        ),
        parsed_option(
            "step",
            values.number,
            "X",
            "The length of the chords between which turns are measured.  [default: chosen]",
        ),
        parsed_option(
            "fixed",
            values.assignments,
            "NAME=X",
            "Hold a parameter, as in alpha=2. May be repeated.",
            multiple=True,
        ),
        parsed_option("seed", partial(values.number, kind=int), "N", "The seed.  [default: 1]"),
    ]


def _run(files: tuple[str, ...], **given: Any) -> int:
    from fpsolver.cli.outputs import Outputs  # loads NumPy, which --help does without

    outputs = Outputs.take(given, animated=False)
    outputs.require_apart_from(files)
    given["fixed"] = {name: value for each in given["fixed"] for name, value in each.items()}
    given["track"] = list(given["track"]) or None
    given = {"seed": _SEED} | {name: value for name, value in given.items() if value is not None}
    fitting = {name: given.pop(name) for name in _OF_THE_FIT if name in given}
    with progress_bar("fit") as progress:
        fitted = fpsolver.fit(fpsolver.read_tracks(files, **given), **fitting, progress=progress)
    return outputs.deliver(fitted) or int(not fitted.converged)


command = click.Command(
    "fit",
    callback=reporting_failure(_run),
    params=[
        click.Argument(["files"], nargs=-1, required=True),
        *fit_options(),
        *reader_options(),
        *output_options(animated=False, swept=False),
    ],
    help=_FIT,
)
