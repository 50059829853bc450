"""The commands' options, made from the catalogue of questions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from fpsolver.cli import values
from fpsolver.questions.catalog import Question
from fpsolver.questions.options import OPTIONS, SCHEMES

_RING_DISTANCE = "Radius of the starting ring.  [default: 2 v0 / kappa]"


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def question_options(question: Question, swept: bool) -> list[click.Parameter]:
    """None has a default of its own, so that a command sees just what the user gave."""
    defaults = {k: v for method in question.methods for k, v in question.defaults(method).items()}
    names = [name for name in OPTIONS if name in defaults and OPTIONS[name].kind is not object]
    options = [_option(name, defaults[name], swept, "width" in defaults) for name in names]
    return [*options, *_method_options(question)]


def placement_options(question: Question, swept: bool) -> list[click.Parameter]:
    if swept:
        local = _count("--workers", "Local processes.  [default: one for each core]")
    elif question.mc:
        local = _count("--threads", "Monte Carlo: threads.  [default: one for each core]")
    else:
        return []
    remote = "Run the points on Dask." if swept else "Monte Carlo: split the particles over Dask."
    return [local, click.Option(["--scheduler"], metavar="ADDRESS", help=remote)]


def output_options(animated: bool, swept: bool) -> list[click.Parameter]:
    pictures = ".png, .pdf or .svg" + ", or .gif for an evolution" * animated
    variable = click.Option(["--variable"], metavar="NAME", help="What --plot draws of a sweep.")
    return [
        click.Option(["--json"], is_flag=True, help="Print one JSON object."),
        click.Option(
            ["--out"], metavar="FILE", help="Save the result: .nc, or .csv for its table."
        ),
        click.Option(["--plot"], metavar="FILE", help=f"Draw the result: {pictures}."),
        *[variable] * swept,
    ]


def _option(name: str, default: Any, swept: bool, has_ring: bool) -> click.Option:
    kind, text, is_list = OPTIONS[name]
    text = _RING_DISTANCE if name == "distance" and has_ring else text
    if kind is bool:
        return click.Option([flag(name)], is_flag=True, default=None, help=text)
    if kind is str:
        return click.Option([flag(name)], type=click.Choice(SCHEMES), help=text)
    parse = values.numbers if is_list else values.number_or_numbers if swept else values.number
    return click.Option(
        [flag(name)],
        type=_Parsed(partial(parse, kind=kind)),
        metavar="LIST" if is_list else "VALUES" if swept else "N" if kind is int else "X",
        help=text if default is None else f"{text}  [default: {default:g}]",
    )


def _method_options(question: Question) -> list[click.Parameter]:
    options: list[click.Parameter] = []
    if len(question.methods) == 3:
        text = "The PDE, Monte Carlo, or each checked by the other.  [default: pde]"
        options.append(click.Option(["--method"], type=click.Choice(question.methods), help=text))
    if len(question.methods) == 2:
        text = "Run the simulator beside the PDE."
        options.append(click.Option(["--check"], is_flag=True, help=text))
    if question.function == "search_time":
        text = "Find the best noise, to a --tol of 0.05 by default. It needs no --noise."
        options.append(click.Option(["--optimize"], is_flag=True, help=text))
    return options


def _count(name: str, text: str) -> click.Option:
    parse = partial(values.number, kind=int)
    return click.Option([name], type=_Parsed(parse), metavar="N", help=text)


class _Parsed(click.ParamType):
    name = "value"

    def __init__(self, parse: Callable[[str], Any]) -> None:
        self._parse = parse

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)
        except ArithmeticError:
            self.fail(f"{value!r} is out of range", param, ctx)
