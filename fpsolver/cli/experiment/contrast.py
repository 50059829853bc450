"""The command `contrast`."""

from typing import Any

import click

from fpsolver.cli.experiment.fit import fit_keywords, fit_options
from fpsolver.cli.experiment.reader import read_files, reader_options
from fpsolver.cli.parameters import output_options
from fpsolver.cli.terminal import progress_bar, reporting_failure

_CONTRAST = """Compare groups of animals in their fitted parameters.

The animal is the unit, whatever its number of tracks, and it may be in both groups. The table of
--labels has the columns track, animal and group. Without it, the files' own labels are used.

\b
    fpsolver contrast trial*.csv --labels trials.csv --home 49.5,0.3 --arena 8.1,-1.8,75
"""


def _run(files: tuple[str, ...], labels: str | None, by: str, **given: Any) -> int:
    from fpsolver.cli.outputs import Outputs  # loads NumPy, which --help does without
    from fpsolver.groups.contrasting import contrast
    from fpsolver.groups.design import read_labels
    from fpsolver.tracks.reading import named_files

    outputs = Outputs.take(given, animated=False)
    outputs.require_apart_from([*files, labels] if labels else files)
    table, by = read_labels(labels) if labels else {}, by.lower()
    # A pattern such as trial*.csv also matches the table trials.csv.
    found = named_files(files).values()
    others = [str(f) for f in found if not (labels and f.exists() and f.samefile(labels))]
    tracks = read_files(tuple(others), given)
    if by not in table and by not in tracks.labels:
        kinds = ", ".join([*table, *tracks.labels]) or "none"
        raise ValueError(
            f"the tracks have no label {by!r}, and their labels are: {kinds}. Give --labels, a "
            "table with the columns track, animal and group, or choose a label with --by"
        )
    with progress_bar("contrast") as progress:
        compared = contrast(
            tracks, table.get(by, by), table.get("animal"), **fit_keywords(given), progress=progress
        )
    return outputs.deliver(compared) or int(not compared.converged)


command = click.Command(
    "contrast",
    callback=reporting_failure(_run),
    params=[
        click.Argument(["files"], nargs=-1, required=True),
        click.Option(["--labels"], metavar="FILE", help="Each track's animal and group."),
        click.Option(
            ["--by"],
            metavar="LABEL",
            default="group",
            help="The label that makes the groups, such as day.  [default: group]",
        ),
        *fit_options(),
        *reader_options(),
        *output_options(animated=False, swept=False),
    ],
    help=_CONTRAST,
)
