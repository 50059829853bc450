"""Data frames, and arrays of positions by time, animal and keypoint."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from pandas import Categorical, DataFrame, RangeIndex

from fpsolver.tracks.cleaning import label_text, require_room
from fpsolver.tracks.options import EVERY_KEYPOINT, Options
from fpsolver.tracks.roles.positions import chosen_keypoint
from fpsolver.tracks.sources.header import columns_of
from fpsolver.tracks.table import Table

# The orders of SLEAP's axes, for a file that does not state its own.
_SLEAP_AXES = (("track", "xy", "node", "frame"), ("frame", "track", "node", "xy"))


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

    def load(values: set[int], text: set[int], rows: int | None, skip_blank: bool) -> DataFrame:
        return DataFrame({place: cells[place].array[:rows] for place in values | text}, copy=False)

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
    parts = [""]
    if "keypoint" in dataset.dims:
        chosen, parts, notes = _keypoints(dataset["keypoint"].values, options)
        dataset = dataset.isel(keypoint=chosen)
    if "position" in dataset and "space" in dataset["position"].dims:
        position = dataset["position"]
        axes = [label_text(axis).lower() for axis in position["space"].values]
        places = [axes.index(axis) for axis in "xy"] if {"x", "y"} <= set(axes) else [0, 1]
        arrays = {axis: position.isel(space=i) for axis, i in zip("xy", places, strict=True)}
    else:
        arrays = {name: dataset[name] for name in "xy" if name in dataset}
    dims = set(arrays["x"].dims) - {"keypoint"} if len(arrays) == 2 else set()
    if "time" not in dims or len(dims) > 2:
        raise ValueError(
            "a dataset must hold position(time, space, keypoint, individual), or x and y along "
            f"time, but this one holds {', '.join(map(str, dataset.data_vars)) or 'nothing'}"
        )
    require_room(arrays["x"].size)
    if "confidence" in dataset:
        arrays["confidence"] = dataset["confidence"].broadcast_like(arrays["x"])
    whose = [*dims - {"time"}]
    values = {name: each.transpose(*whose, ..., "time").values for name, each in arrays.items()}
    names = _track_names(dataset[whose[0]].values if whose else [""], parts)
    # What the times say of themselves comes first: saving dates may have changed their unit.
    unit = str(dataset["time"].attrs.get("units") or dataset.attrs.get("time_unit", ""))
    unit = unit.partition(" since ")[0] if "time" in dataset.coords else "frames"
    time = f"time ({unit})" if unit else "time"
    table = long_table(time, dataset["time"].values, names, values, notes)
    return table._replace(facts={str(name): str(value) for name, value in dataset.attrs.items()})


def sleap_table(file: Any, options: Options) -> Table:
    """SLEAP's analysis file, whose `tracks` have the axes track, xy, node and frame."""
    tracks, nodes = file["tracks"], file["node_names"][()]
    names = list(file["track_names"][()]) if "track_names" in file else []
    sizes, stated = {"xy": 2, "node": len(nodes)}, _stated_axes(tracks)
    orders = [
        order
        for order in ([stated] if stated else _SLEAP_AXES)
        if sorted(order) == sorted(_SLEAP_AXES[0])
        and tracks.ndim == 4
        and all(tracks.shape[order.index(axis)] == size for axis, size in sizes.items())
    ]
    if not orders:
        raise ValueError(
            f"its tracks have the shape {tracks.shape}, not SLEAP's axes (animal, xy, node, "
            "frame): export them as CSV"
        )
    order = min(orders, key=lambda each: tracks.shape[each.index("track")] != len(names))
    animals, frames = (tracks.shape[order.index(axis)] for axis in ("track", "frame"))
    chosen, parts, notes = _keypoints(nodes, options)
    require_room(animals * frames * len(chosen))
    values = {axis: _sliced(tracks, order, chosen, xy) for xy, axis in enumerate("xy")}
    if (scores := file.get("point_scores")) is not None:
        axes = _stated_axes(scores) or tuple(axis for axis in order if axis != "xy")
        if scores.shape == tuple(tracks.shape[order.index(axis)] for axis in axes):
            values["confidence"] = _sliced(scores, axes, chosen)
    if len(names) != animals:
        names = [""] if animals == 1 else list(range(animals))
    return long_table("frame", np.arange(frames), _track_names(names, parts), values, notes)


def _stated_axes(array: Any) -> tuple[str, ...]:
    return tuple(re.findall(r"track|xy|node|frame", str(array.attrs.get("dims", ""))))


def _sliced(array: Any, axes: tuple[str, ...], nodes: list[int], xy: int = 0) -> Any:
    """As (track, node, frame), reading no more of the file than that."""
    index = {"node": slice(nodes[0], nodes[-1] + 1), "xy": xy}
    part = array[tuple(index.get(axis, slice(None)) for axis in axes)]
    rest = [axis for axis in axes if axis != "xy"]
    return part.transpose([rest.index(axis) for axis in ("track", "node", "frame")])


def _keypoints(found: Any, options: Options) -> tuple[list[int], list[str], tuple[str, ...]]:
    """The places of the chosen ones, what they add to the name of a track, and a note."""
    names = [label_text(name) for name in found]
    if options.keypoint == EVERY_KEYPOINT:
        return list(range(len(names))), names, ()
    keypoint = chosen_keypoint(names, options.keypoint)
    return [names.index(keypoint)], [""], (f"Used the keypoint {keypoint!r}.",)


def _track_names(animals: Any, parts: list[str]) -> list[str]:
    return ["/".join(filter(None, (label_text(each), part))) for each in animals for part in parts]
