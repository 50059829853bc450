"""The options of the track reader, for every command that takes tracking files."""

from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import fpsolver
from fpsolver.cli import values
from fpsolver.cli.parameters import parsed_option
from fpsolver.cli.spelling import flag

if TYPE_CHECKING:
    from fpsolver.tracks import Tracks


def reader_options() -> list[click.Parameter]:
    numbers = {
        "fps": "Frames per second, for a file that counts frames.",
        "scale": "Multiplies x and y, before --home and --arena apply.  [default: 1]",
        "min_confidence": "Drop points with a lower likelihood.  [default: 0.5]",
    }
    columns = {"x": "x", "y": "y", "t": "times or frames"}
    origin = partial(values.point, "LON,LAT")
    return [
        *(parsed_option(name, values.number, "X", text) for name, text in numbers.items()),
        click.Option(["--flip-y"], is_flag=True, help="Turn y over; in a video it points down."),
        *(
            click.Option(
                [flag(name)],
                metavar="COLUMN",
                help=f"The column of {meaning}, by name or number from 0.",
            )
            for name, meaning in columns.items()
        ),
        click.Option(
            ["--track"],
            metavar="COLUMN",
            multiple=True,
            help="The column that tells tracks apart. May be repeated.",
        ),
        click.Option(["--keypoint"], metavar="NAME", help="The body part to follow."),
        parsed_option("origin", origin, "LON,LAT", "The place that becomes 0,0 in metres."),
        click.Option(
            ["--day-first/--month-first"], default=None, help="How to read a date like 01/02/2024."
        ),
        click.Option(["--keep-filled"], is_flag=True, help="Keep a tracker's straight fill-in."),
        click.Option(
            ["--only"],
            metavar="NAME|KIND=LABEL",
            multiple=True,
            help="Keep only such tracks, as in rat* or group=a. May be repeated.",
        ),
        parsed_option(
            "between",
            partial(values.point, "START,STOP"),
            "START,STOP",
            "Keep only these times, counted from the first point of each track.",
        ),
        parsed_option(
            "until_arrival",
            partial(values.point, "X,Y,R"),
            "X,Y,R",
            "Cut each track at its first arrival in this circle.",
        ),
    ]


def read_files(files: tuple[str, ...], given: dict[str, Any]) -> "Tracks":
    """The tracks in the files. It takes the reader's options out of `given`."""
    keywords = {str(option.name): given.pop(str(option.name), None) for option in reader_options()}
    keywords["track"] = list(keywords["track"] or ()) or None
    only, between, circle = (keywords.pop(name) for name in ("only", "between", "until_arrival"))
    tracks = fpsolver.read_tracks(files, **{k: v for k, v in keywords.items() if v is not None})
    if only:
        wanted = defaultdict(list)
        for text in only:
            kind, _, label = text.partition("=")
            is_name = not label or text in tracks.names
            wanted["names" if is_name else kind].append(text if is_name else label)
        tracks = tracks.select(**wanted)
    tracks = tracks.between(*between, elapsed=True) if between else tracks
    return tracks.until_arrival(circle[:2], circle[2]) if circle else tracks
