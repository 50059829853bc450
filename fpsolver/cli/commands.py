"""The tree of commands. Each question gives one command, and one more under `sweep`."""

from functools import partial
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import click

from fpsolver.cli import experiment, parameters
from fpsolver.cli.terminal import reporting_failure
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.version import __version__

_ABOUT = """Searchers that steer by their home, from the Fokker-Planck equation and by Monte Carlo.

\b
    fpsolver compare --alpha 1.5 --noise 0.1 --gamma 0.6 --plot compare.png

Exit status: 0 done; 1 the comparison disagrees or the tolerance was missed; 2 bad input.
"""
_VALUES = "VALUES is a number, a list 1,1.5,2, or a range FIRST:LAST:COUNT or FIRST:LAST:COUNT:log."
_SWEEP = f"""Ask a question at every point of a grid.

{_VALUES} With --out, the same command resumes an interrupted sweep.

\b
    fpsolver sweep spectrum --alpha 1,1.5,2 --noise 0.01:4:12:log --out relaxation.nc
"""


class _Group(click.Group):
    """Lists its commands in the order of the catalogue, and does so when given none."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return super().parse_args(ctx, args or ["--help"])


@reporting_failure
def _act(action: str, *arguments: Any, **given: Any) -> int:
    return getattr(import_module("fpsolver.cli.actions"), action)(*arguments, **given)


def _question_commands(swept: bool) -> list[click.Command]:
    return [
        click.Command(
            name.replace("_", "-"),
            callback=partial(_act, "run_sweep" if swept else "answer", name),
            params=[
                *parameters.question_options(question, swept),
                *parameters.placement_options(question, swept),
                *parameters.output_options(animated=question.animated and not swept, swept=swept),
            ],
            help=f"{question.help}\n\n{_VALUES}" if swept else question.help,
            short_help=question.help,
        )
        for name, question in QUESTIONS.items()
        if name != "optimal_noise"  # reached by search-time --optimize
    ]


_sweep = _Group(
    "sweep", _question_commands(swept=True), help=_SWEEP, subcommand_metavar="QUESTION [OPTIONS]"
)
_modules = (f"{experiment.__name__}.{each.name}" for each in iter_modules(experiment.__path__))
_experiment = [each.command for each in map(import_module, _modules) if hasattr(each, "command")]
_show = click.Command(
    "show",
    callback=partial(_act, "show"),
    params=[click.Argument(["file"]), *parameters.output_options(animated=True, swept=True)],
    help="Print, draw or convert a saved result.",
)
program = _Group(
    "fpsolver",
    [*_question_commands(swept=False), *_experiment, _sweep, _show],
    help=_ABOUT,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
click.version_option(__version__, message="%(prog)s %(version)s")(program)
