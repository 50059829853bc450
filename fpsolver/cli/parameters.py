"""The commands' options, made from the catalogue of questions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from fpsolver.cli import values
from fpsolver.cli.spelling import flag
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.options import OPTIONS
from fpsolver.questions.question import Question

_MODEL_FILE = (
    "Take the model from a saved result, or from a .toml or .json file of keywords. Other model "
    "options override its values."
)


def question_options(question: Question, swept: bool) -> list[click.Parameter]:
    """None has a default of its own, so that a command sees just what the user gave."""
    defaults = question.options
    names = [name for name in OPTIONS if name in defaults and OPTIONS[name].kind is not object]
    options = [_option(name, defaults[name], swept, question) for name in names]
    model = click.Option(["--model"], metavar="FILE", help=_MODEL_FILE)
    return [model, *options, *_method_options(question, swept)]


def placement_options(question: Question, swept: bool) -> list[click.Parameter]:
    if swept:
        local = _count("workers", "Local processes.  [default: one for each core]")
    elif question.mc:
        local = _count("threads", "Monte Carlo: threads.  [default: one for each core]")
    else:
        return []
    remote = "Run the points on Dask." if swept else "Monte Carlo: split the particles over Dask."
    return [local, click.Option(["--scheduler"], metavar="ADDRESS", help=remote)]


def output_options(animated: bool, swept: bool) -> list[click.Parameter]:
    pictures = ".png, .pdf or .svg" + ", or .gif for a film" * animated
    variable = click.Option(["--variable"], metavar="NAME", help="What --plot draws of a sweep.")
    return [
        click.Option(["--json"], is_flag=True, help="Print one JSON object."),
        click.Option(
            ["--out"], metavar="FILE", help="Save the result: .nc, or .csv for its table."
        ),
        click.Option(["--plot"], metavar="FILE", help=f"Draw the result: {pictures}."),
        *[variable] * swept,
    ]


def parsed_option(
    name: str, parse: Callable[[str], Any], metavar: str, text: str, multiple: bool = False
) -> click.Option:
    return click.Option(
        [flag(name)], type=_Parsed(parse), metavar=metavar, help=text, multiple=multiple
    )


def _option(name: str, default: Any, swept: bool, question: Question) -> click.Option:
    option, kind = OPTIONS[name], OPTIONS[name].kind
    text = question.meanings.get(name, option.help)
    if kind is bool:
        return click.Option([flag(name)], is_flag=True, default=None, help=text)
    if option.choices:
        return click.Option([flag(name)], type=click.Choice(option.choices), help=text)
    if kind is str:
        return click.Option([flag(name)], metavar="FORMULA", help=text)
    parse: Callable[[str], Any]
    if kind is dict:
        parse = partial(
            values.assignments, parse=values.number_or_numbers if swept else values.number
        )
        parse = partial(values.by_pairs, parse) if name == "rates" else parse
        return parsed_option(name, parse, "NAME=VALUES" if swept else "NAME=X", text, multiple=True)
    if option.is_list:
        parse, metavar = partial(values.numbers, kind=kind), "LIST"
    elif swept:
        parse = partial(values.number_or_numbers, kind=kind, may_be_none=option.may_be_none)
        metavar = "VALUES"
    else:
        parse, metavar = partial(values.number, kind=kind), "N" if kind is int else "X"
    if option.is_law:
        parse = partial(values.formula_or, parse)
    if name == "arena":  # the word takes the wall out of a saved model
        parse = partial(values.word_or, values.NONE, partial(values.arena_or, parse, swept))
    return parsed_option(
        name, parse, metavar, text if default is None else f"{text}  [default: {default:g}]"
    )


def _method_options(question: Question, swept: bool) -> list[click.Parameter]:
    options: list[click.Parameter] = []
    if len(question.methods) > 1:
        default = "pde" if swept else question.methods[0]
        text = f"The engine; `both` checks one by the other.  [default: {default}]"
        options.append(click.Option(["--method"], type=click.Choice(question.methods), help=text))
        text = "Run the simulator beside the PDE: short for --method both."
        options.append(click.Option(["--check"], is_flag=True, help=text))
    if question.function == "search_time":
        tol = QUESTIONS["optimal_noise"].pde["tol"]
        text = f"Find the best noise, to a --tol of {tol:g} by default. It needs no --noise."
        options.append(click.Option(["--optimize"], is_flag=True, help=text))
    return options


def _count(name: str, text: str) -> click.Option:
    return parsed_option(name, partial(values.number, kind=int), "N", text)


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
