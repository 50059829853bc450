"""`read_tracks`."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from fpsolver.storage.atomic import PathLike, checked_path
from fpsolver.tracks.cleaning import require_room
from fpsolver.tracks.options import Name, Options
from fpsolver.tracks.tracks import Tracks


def read_tracks(
    path: PathLike | Iterable[PathLike],
    *,
    fps: float | None = None,
    scale: float = 1.0,
    flip_y: bool = False,
    x: Name | None = None,
    y: Name | None = None,
    t: Name | None = None,
    track: Name | list[Name] | None = None,
    keypoint: str | None = None,
    min_confidence: float | None = None,
    origin: tuple[float, float] | None = None,
    day_first: bool | None = None,
    keep_filled: bool = False,
) -> Tracks:
    """The `Tracks` in a file, a list of files, or the files that match a pattern like "*.csv".

    It reads tables in text or .xlsx, long or wide, as tracking programs export them, SLEAP's
    analysis files, GPX, and the .nc of simulated paths. The result's `notes` say which columns were
    used and what was dropped. Where another reading is plausible, a warning names it. Where the
    choice is open, a ValueError names the keyword to pass.

    fps: frames per second, for a file that counts frames or has no time at all.
    scale: multiplies x and y, as in centimetres per pixel.
    flip_y: replaces y by -y. In a video y points down, which reverses the sign of gamma.
    x, y, t: the columns, by name or by number from 0.
    track: the column that tells tracks apart, or a list of such columns.
    keypoint: the body part to follow, by default the centre. "*" makes a track of each.
    min_confidence: drops points with a lower likelihood or score, by default 0.5.
    origin: the (longitude, latitude) that becomes (0, 0) when degrees become metres.
    day_first: whether 01/02/2024 is in February, where the dates leave that open.
    keep_filled: keeps the points that a tracker filled in along straight lines.
    """
    from fpsolver.tracks.extracting import extracted
    from fpsolver.tracks.joining import joined
    from fpsolver.tracks.sources.files import tables_in
    from fpsolver.tracks.sources.labels import label_sheet

    options = Options(
        fps=fps,
        scale=scale,
        flip_y=flip_y,
        x=x,
        y=y,
        t=t,
        track=track,
        keypoint=keypoint,
        min_confidence=min_confidence,
        origin=origin,
        day_first=day_first,
        keep_filled=keep_filled,
    )
    files, extracts, sheets, points = named_files(path), {}, {}, 0
    for name, file in files.items():
        where = str(file)
        try:
            if len(files) > 1 and (labels := label_sheet(file)):
                sheets[file.name] = labels
                continue
            tables = tables_in(file, options)
            for table in tables:
                where = f"{file}, sheet {table.sheet!r}" if table.sheet else where
                extract = extracted(table, options)
                extracts[f"{name}/{table.sheet}" if len(tables) > 1 else name] = extract
                require_room(points := points + extract.points.t.size)
        except (ValueError, OSError) as error:
            raise ValueError(f"{where}: {getattr(error, 'strerror', None) or error}") from None
    if not extracts:
        raise ValueError(f"{', '.join(sheets)}: these hold labels, but no positions")
    return joined(extracts, options, sheets)


def named_files(path: PathLike | Iterable[PathLike]) -> dict[str, Path]:
    """Each file once, under the shortest kind of name that tells them all apart."""
    is_list = isinstance(path, Iterable) and not isinstance(path, str | bytes)
    found: dict[str, Path] = {}
    for given in path if is_list else [path]:  # type: ignore[union-attr]
        file = checked_path("path", given)
        matches = [] if os.path.exists(file) else sorted(glob.glob(str(file)))
        for each in matches or [str(file)]:
            found.setdefault(os.path.realpath(each), Path(each))
    if not found:
        raise ValueError("path must name at least one file, got an empty list")
    files = list(found.values())
    for names in (
        [file.stem for file in files],
        [f"{file.absolute().parent.name}/{file.stem}" for file in files],
        [file.name for file in files],
    ):
        if len(set(names)) == len(files):
            return dict(zip(names, files, strict=True))
    return {file.as_posix(): file for file in files}
