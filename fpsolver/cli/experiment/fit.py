"""The command `fit`."""

import re
from functools import partial
from typing import Any

import click

import fpsolver
from fpsolver.cli import values
from fpsolver.cli.experiment.reader import read_files, reader_options
from fpsolver.cli.parameters import output_options, parsed_option
from fpsolver.cli.terminal import progress_bar, reporting_failure

_SEED = 1
_FIT = """Fit a model to tracking files.

It finds the format and the columns by itself, and says which it used. `fpsolver predict` answers
from the saved fit, with its wall and its uncertainty. Any other command takes its model, without
the wall, with --model.

\b
    fpsolver fit trial*.csv --home 49.5,0.3 --arena 8.1,-1.8,75 --hold-out --out fit.nc
    fpsolver fit trial*.csv --home free --arena 0,0,60,0,60,40,0,40 --terms wall --plot fit.png
"""


def fit_options() -> list[click.Parameter]:
    home = partial(values.word_or, "free", partial(values.point, "X,Y or free"))
    return [
        parsed_option(
            "home", home, "X,Y|free", "The home, or `free` to estimate it.  [default: 0,0]"
        ),
        parsed_option(
            "arena",
            _arena,
            "X,Y,R|X,Y,X,Y,...",
            "The centre and radius of a round wall, or the corners of a convex one.",
        ),
        parsed_option(
            "terms",
            _words,
            "NAME",
            "Also fit wall, trap, diffusion or turning_memory. May be repeated.",
            multiple=True,
        ),
        click.Option(
            ["--match"],
            type=click.Choice(["turns", "curves"]),
            help="With curves, tune the model to the occupancy, displacement and heading "
            "correlation.  [default: turns]",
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


def fit_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `fpsolver.fit`. It takes their options out of `given`."""
    stated = {str(option.name): given.pop(str(option.name)) for option in fit_options()}
    stated["fixed"] = {name: value for each in stated["fixed"] for name, value in each.items()}
    stated["terms"] = [word for each in stated["terms"] for word in each]
    return {"seed": _SEED} | {name: value for name, value in stated.items() if value is not None}


def _words(text: str) -> list[str]:
    return text.replace("-", "_").replace(",", " ").split()


def _arena(text: str) -> Any:
    numbers = [values.number(each) for each in re.findall(r"[^\s,;:()\[\]]+", text)]
    if len(numbers) == 3:
        return numbers
    if len(numbers) < 6 or len(numbers) % 2:
        raise ValueError(
            f"{text!r} is not of the form X,Y,R, nor three or more corners X,Y,X,Y,..."
        )
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _run(files: tuple[str, ...], hold_out: bool, radius: float | None, **given: Any) -> int:
    from fpsolver.cli.outputs import Outputs  # loads NumPy, which --help does without

    outputs = Outputs.take(given, animated=False)
    outputs.require_apart_from(files)
    if radius is not None and not hold_out:
        raise ValueError("--radius has no effect without --hold-out")
    keywords, tracks = fit_keywords(given), read_files(files, given)
    with progress_bar("fit") as progress:
        fitted = fpsolver.fit(tracks, **keywords, progress=progress)
    if not hold_out:
        return outputs.deliver(fitted) or int(not fitted.converged)
    try:
        with progress_bar("hold out") as progress:
            score = fpsolver.hold_out(tracks, radius, **keywords, progress=progress)
    except ValueError:
        outputs.deliver(fitted)  # half of the tracks may be too few, while all are enough
        raise
    return outputs.deliver(fitted, beside=score) or int(not fitted.converged)


command = click.Command(
    "fit",
    callback=reporting_failure(_run),
    params=[
        click.Argument(["files"], nargs=-1, required=True),
        *fit_options(),
        click.Option(
            ["--hold-out"],
            is_flag=True,
            help="Also fit half of the animals, and say how well that predicts the others.",
        ),
        parsed_option(
            "radius", values.number, "X", "With --hold-out, score the wait for a target this large."
        ),
        *reader_options(),
        *output_options(animated=False, swept=False),
    ],
    help=_FIT,
)
