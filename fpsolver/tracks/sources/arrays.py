"""Data frames, and arrays of positions by time, animal and keypoint."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pandas import Categorical, DataFrame, RangeIndex

from fpsolver.tracks.cleaning import label_text, require_room
from fpsolver.tracks.columns.names import Table
from fpsolver.tracks.columns.positions import chosen_keypoint
from fpsolver.tracks.options import Options
from fpsolver.tracks.sources.header import columns_of


def frame_table(frame: DataFrame, notes: tuple[str, ...] = ()) -> Table:
    """An index counts as a column if it has a name, holds times, or lies under pose columns."""
    require_room(len(frame))
    levels = [
        ["" if name is None else str(name), *map(str, frame.columns.get_level_values(level))]
        for level, name in enumerate(frame.columns.names)
    ]
    titles = [name for name in frame.index.names if name is not None and name not in frame.columns]
    cells = [frame.iloc[:, place] for place in range(frame.shape[1])]
    cells += [frame.index.get_level_values(name).to_series() for name in titles]
    cells.insert(0, frame.index.to_flat_index().to_series())
    *above, names = levels
    if not titles and frame.index.dtype.kind in "Mm":
        names[0] = "timestamp"
    elif names[0] != "coords":
        names[0] = ""
    columns = columns_of([*names, *map(str, titles)], above, [])

    def load(values: set[int], labels: set[int], skip_blank: bool) -> DataFrame:
        return DataFrame({place: cells[place].array for place in values | labels}, copy=False)

    return Table(columns, len(frame), load, notes=notes)


def long_table(
    time: str, times: Any, names: Sequence[Any], values: dict[str, Any], notes: tuple[str, ...] = ()
) -> Table:
    """From `values` of the shape (animal, time). `time` names the column of the `times`."""
    labels = [label_text(name) for name in names]
    if len(set(labels)) < len(labels):
        labels = [f"{label} ({index})" for index, label in enumerate(labels)]
    columns = {time: np.tile(times, len(labels))}
    columns |= {name: np.ravel(each) for name, each in values.items()}
    if labels != [""]:
        codes = np.repeat(np.arange(len(labels)), len(times))
        columns["track"] = Categorical.from_codes(codes, labels)
    return frame_table(DataFrame(columns, RangeIndex(len(columns[time])), copy=False), notes)


def dataset_table(dataset: Any, options: Options) -> Table:
    """A dataset of `movement`, or one with the variables x and y along time."""
    dataset = dataset.rename({n: n[:-1] for n in ("keypoints", "individuals") if n in dataset.dims})
    notes: tuple[str, ...] = ()
    if "keypoint" in dataset.dims:
        index, notes = _keypoint(dataset["keypoint"].values, options)
        dataset = dataset.isel(keypoint=index, drop=True)
    if "position" in dataset and "space" in dataset["position"].dims:
        position = dataset["position"]
        axes = [label_text(axis).lower() for axis in position["space"].values]
        places = [axes.index(axis) for axis in "xy"] if {"x", "y"} <= set(axes) else [0, 1]
        arrays = {axis: position.isel(space=i) for axis, i in zip("xy", places, strict=True)}
    else:
        arrays = {name: dataset[name] for name in "xy" if name in dataset}
    dims = set(arrays["x"].dims) if len(arrays) == 2 else set()
    if "time" not in dims or len(dims) > 2:
        raise ValueError(
            "a dataset must hold position(time, space, keypoint, individual), or x and y along "
            f"time, but this one holds {', '.join(map(str, dataset.data_vars)) or 'nothing'}"
        )
    require_room(arrays["x"].size)
    if "confidence" in dataset:
        arrays["confidence"] = dataset["confidence"].broadcast_like(arrays["x"])
    values = {name: each.transpose(..., "time").values for name, each in arrays.items()}
    names = next((dataset[dim].values for dim in dims - {"time"}), [""])
    unit = str(dataset.attrs.get("time_unit") or dataset["time"].attrs.get("units", ""))
    unit = unit.partition(" since ")[0] if "time" in dataset.coords else "frames"
    return long_table(
        f"time ({unit})" if unit else "time", dataset["time"].values, names, values, notes
    )


def sleap_table(file: Any, options: Options) -> Table:
    """SLEAP's analysis file, whose `tracks` are (animal, xy, node, frame)."""
    tracks, nodes = file["tracks"], file["node_names"][()]
    if tracks.ndim != 4 or tracks.shape[1:3] != (2, len(nodes)):
        raise ValueError(
            f"its tracks have the shape {tracks.shape}, not SLEAP's (animal, xy, node, frame): "
            "export them as CSV"
        )
    animals, frames = tracks.shape[0], tracks.shape[3]
    require_room(animals * frames)
    node, notes = _keypoint(nodes, options)
    values = {"x": tracks[:, 0, node], "y": tracks[:, 1, node]}
    if "point_scores" in file and file["point_scores"].shape == (animals, len(nodes), frames):
        values["confidence"] = file["point_scores"][:, node]
    names = list(file["track_names"][()]) if "track_names" in file else []
    if len(names) != animals:
        names = [""] if animals == 1 else list(range(animals))
    return long_table("frame", np.arange(frames), names, values, notes)


def _keypoint(found: Any, options: Options) -> tuple[int, tuple[str, ...]]:
    names = [label_text(name) for name in found]
    keypoint = chosen_keypoint(names, options.keypoint)
    return names.index(keypoint), (f"Used the keypoint {keypoint!r}.",)
