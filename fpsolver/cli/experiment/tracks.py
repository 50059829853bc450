"""The command `tracks`."""

from typing import TYPE_CHECKING, Any

import click

from fpsolver.cli.experiment.reader import read_files, reader_options
from fpsolver.cli.terminal import reporting_failure, respelled, say

if TYPE_CHECKING:
    from fpsolver.tracks import Tracks

_MOST_ROWS = 60
_HELP = """Show what is read from tracking files, and write it as a clean table.

It prints the columns that were used and passed over, what was dropped, and each track's labels,
points, duration, frame rate and gaps. Look at this, and at the picture, before a fit.

\b
    fpsolver tracks trial*.csv --plot tracks.png --out clean.csv
"""


def _run(files: tuple[str, ...], **given: Any) -> int:
    from fpsolver.cli.outputs import Outputs  # loads NumPy, which --help does without
    from fpsolver.storage.atomic import replacing, writable_path
    from fpsolver.storage.tables import write_csv

    if given["out"] is not None:
        writable_path("--out", given["out"], [".csv"])
    outputs = Outputs.take(given, animated=False)
    outputs.require_apart_from(files)
    tracks = read_files(files, given)
    say(_as_json(tracks) if outputs.json else _as_text(tracks))
    if outputs.out:
        write_csv(tracks.table(labels=True), outputs.out)
    if outputs.plot:
        from fpsolver.plots.experiment.tracks import figure
        from fpsolver.plots.style import DPI

        with replacing(outputs.plot) as draft:
            figure(tracks).savefig(draft, dpi=DPI)
    return 0


def _as_text(tracks: "Tracks") -> str:
    from fpsolver.results.base import table_lines

    title, spans, *notes = str(tracks).split("\n  ")
    rows = table_lines(tracks.overview(), _MOST_ROWS)
    return "\n  ".join([title, spans, *map(respelled, notes), *rows])


def _as_json(tracks: "Tracks") -> str:
    import json

    from fpsolver.cli.report import plain

    return json.dumps(plain({"notes": tracks.notes, "table": tracks.overview()}))


command = click.Command(
    "tracks",
    callback=reporting_failure(_run),
    params=[
        click.Argument(["files"], nargs=-1, required=True),
        *reader_options(),
        click.Option(["--json"], is_flag=True, help="Print one JSON object."),
        click.Option(["--out"], metavar="FILE", help="Save the points and their labels: .csv."),
        click.Option(["--plot"], metavar="FILE", help="Draw the tracks: .png, .pdf or .svg."),
    ],
    help=_HELP,
)
