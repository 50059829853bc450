"""The command `predict`."""

from functools import partial
from typing import Any

import click

import fpsolver
from fpsolver.cli import values
from fpsolver.cli.parameters import output_options, parsed_option
from fpsolver.cli.terminal import progress_bar, reporting_failure
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.options import OPTIONS, SPOT

_SEED = 1
_POINT = 1e-6  # of its coordinates: the width of a spot that is given none
_QUESTIONS = [*dict.fromkeys(each.function.replace("_", "-") for each in QUESTIONS.values())]
_AS_ELSEWHERE = ("start", "heading", "radius", "distance", "inner", "outer", "theta", "spread")
_OF_THE_ENGINES = ("k", "m", "tol", "n", "dt", "max_time", "seed")
_PREDICT = f"""Ask a saved fit a question, with a 95% interval.

The answer is for the typical animal, within the fit's arena and in clock time. Places are in the
tracks' coordinates, and distances count from the home.

QUESTION is one of {", ".join(_QUESTIONS)}.

\b
    fpsolver predict fit.nc return-time --start 40 --radius 6.6
    fpsolver predict fit.nc search-time --x -50 --y 0 --target 8,40 --radius 6.6
"""


def _options() -> list[click.Parameter]:
    spot = {
        "x": "Start at this x, in place of --start. Needs --y.",
        "y": "Start at this y.",
        "width": "Standard deviation of that start.  [default: a point]",
    }
    usual = [
        parsed_option(name, partial(values.number, kind=option.kind), "X", option.help)
        for name in (*_AS_ELSEWHERE, *_OF_THE_ENGINES)
        if (option := OPTIONS[name])
    ]
    target = partial(values.point, "X,Y")
    return [
        *(parsed_option(name, values.number, "X", text) for name, text in spot.items()),
        parsed_option(
            "target", target, "X,Y", "Place of a search's target, in place of --distance."
        ),
        parsed_option("times", values.numbers, "LIST", "A list 1,3,10 or a range 0:10:11."),
        *usual,
        click.Option(["--method"], type=click.Choice(["pde", "mc"]), help="The engine."),
    ]


def _run(file: str, question: str, **given: Any) -> int:
    from fpsolver.cli.outputs import Outputs  # loads NumPy, which --help does without

    outputs = Outputs.take(given, animated=False)
    outputs.require_apart_from([file])
    fit = fpsolver.load(file)
    if not isinstance(fit, fpsolver.Fit):
        raise ValueError(f"{file} must hold a fit, as `fpsolver fit --out` saves it")
    given = {"seed": _SEED} | {name: value for name, value in given.items() if value is not None}
    spot = {name: given.pop(name) for name in SPOT if name in given}
    if spot or question in ("evolve", "simulate"):
        if not {"x", "y"} <= spot.keys() or "start" in given:
            raise ValueError("a start at one place needs both --x and --y, and no --start")
        width = _POINT * max(abs(spot["x"]), abs(spot["y"]), *map(abs, fit.home), fit.step)
        given["initial"] = fpsolver.Spot(**{"width": width, **spot})
    with progress_bar("predict") as progress:
        prediction = fit.predict(question, **given, progress=progress)
    return outputs.deliver(prediction) or int(not prediction.converged)


command = click.Command(
    "predict",
    callback=reporting_failure(_run),
    params=[
        click.Argument(["file"]),
        click.Argument(["question"], metavar="QUESTION"),
        *_options(),
        *output_options(animated=False, swept=False),
    ],
    help=_PREDICT,
)
