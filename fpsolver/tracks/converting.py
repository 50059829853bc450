"""`as_tracks`: whatever holds positions in time, as `Tracks`."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from fpsolver.tracks.options import Options
from fpsolver.tracks.reading import read_tracks
from fpsolver.tracks.tracks import Tracks


def as_tracks(source: Any, **keywords: Any) -> Tracks:
    """`Tracks` from whatever holds them, with the keywords of `read_tracks`.

    `source` may be `Tracks`, a DataFrame or a dict of columns, the simulator's `Paths`, an
    xarray dataset as the package `movement` makes it, a path, or a list of paths.
    """
    if isinstance(source, Tracks) and not keywords:
        return source
    source = list(source) if isinstance(source, Iterator) else source
    paths = source if isinstance(source, list | tuple) else [source]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return read_tracks(source, **keywords)
    from pandas import DataFrame

    from fpsolver.tracks.extracting import extracted
    from fpsolver.tracks.joining import joined
    from fpsolver.tracks.sources.arrays import dataset_table, frame_table, long_table

    options = Options(**keywords)
    if isinstance(source, DataFrame):
        table = frame_table(source)
    elif isinstance(source, Tracks):
        table = frame_table(DataFrame(source.table(labels=True)))
    elif getattr(type(source), "kind", None) == "langevin.paths":
        options = Options(**{"keep_filled": True, **keywords})
        table = long_table(
            "time", source.times, range(source.n), {"x": source.x.T, "y": source.y.T}
        )
    elif hasattr(source, "data_vars"):
        table = dataset_table(source, options)
    elif "space" in getattr(source, "dims", ()):
        table = dataset_table(source.to_dataset(name="position"), options)
    elif isinstance(source, Mapping):
        table = frame_table(DataFrame(dict(source)))
    else:
        raise ValueError(
            "tracks must be Tracks, a DataFrame, Paths, a dataset of movement, a path or a list "
            f"of paths, got {type(source).__name__}; arrays go into Tracks(t=, x=, y=)"
        )
    return joined({"0": extracted(table, options)}, options, {})
