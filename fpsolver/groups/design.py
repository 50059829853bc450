"""Which tracks belong to which animal, in which group."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

from fpsolver.storage.atomic import PathLike, checked_path
from fpsolver.tracks import Tracks
from fpsolver.tracks.cleaning import counted, label_text, listed
from langevin import checks

_MOST_NAMED = 40


class Design(NamedTuple):
    """`members[group][animal]` lists the names of tracks. The groups are in sorted order.

    left_out: sentences that name the labels without a track, and the tracks without a label.
    by_animal: whether animals were given. If not, each track stands for one.
    """

    members: dict[Any, dict[str, list[str]]]
    left_out: list[str]
    by_animal: bool

    @classmethod
    def of(cls, tracks: Tracks, groups: Any, animals: Any) -> Self:
        group, stray = _labels(tracks, "group", groups)
        animal, more = _labels(tracks, "animal", animals)
        left_out = []
        if stray := [*dict.fromkeys(stray + more)]:
            left_out.append(f"No track matches the labels for {listed(stray, _MOST_NAMED)}.")
        required = {"group": group} | ({"animal": animal} if animal or more else {})
        names = list(tracks.names)
        for kind, labels in required.items():
            if lacking := [name for name in names if name not in labels]:
                tracks_named = f"{counted(len(lacking), 'track')}: {listed(lacking, _MOST_NAMED)}"
                left_out.append(f"Left out, with no {kind}, {tracks_named}.")
            names = [name for name in names if name in labels]
        members: dict[Any, dict[str, list[str]]] = {}
        for name in names:
            own = members.setdefault(group[name], {})
            own.setdefault(label_text(animal.get(name, name)), []).append(name)
        order = sorted(members, key=lambda label: (isinstance(label, str), label))
        design = cls({label: members[label] for label in order}, left_out, bool(animal))
        design.require_enough()
        return design

    def require_enough(self) -> None:
        why = "".join(f" {sentence}" for sentence in self.left_out)
        if len(self.members) < 2:
            found = listed(self.members) or "none"
            raise ValueError(f"groups must put the tracks in two groups or more, got {found}.{why}")
        if lone := [group for group, animals in self.members.items() if len(animals) < 2]:
            raise ValueError(
                "each group must have two animals or more, since their spread gives the errors, "
                f"but there are fewer in {listed(lone)}.{why}"
            )


def _labels(tracks: Tracks, kind: str, given: Any) -> tuple[dict[str, Any], list[str]]:
    """The labels by the names of the tracks, and the names in `given` that match no track."""
    carried = tracks.labels
    if given is None and kind == "animal":
        return carried.get(kind, {}), []
    if given is None or isinstance(given, str):
        if (given or kind) not in carried:
            raise ValueError(
                f"{kind}s must map each track's name to its {kind}, as the tracks carry no label "
                f"{given or kind!r}. They have the labels {listed(carried) or 'of no kind'}, and "
                f"the names {listed(tracks.names, 4)}"
            )
        return carried[given or kind], []
    if not hasattr(given, "items"):
        raise ValueError(
            f"{kind}s must map each track's name to its {kind}, got {checks.shown(given)}"
        )
    names, labels, stray = set(tracks.names), {}, []
    for key, label in given.items():
        text, label = label_text(key), _plain(label)
        name = text if text in names else Path(text).stem  # a track is named after its file
        if name not in names or (name != text and not Path(text).suffix[1:2].isalpha()):
            stray.append(text)
        elif label is not None:
            labels[name] = label
    return labels, stray


def _plain(label: Any) -> str | float | None:
    """A number or a text, as a file can keep it, or None for a label that is missing."""
    from pandas import isna

    if isna(label := checks.scalar(label)) is True:
        return None
    return label if isinstance(label, int | float) else label_text(label) or None


def read_labels(path: PathLike) -> Mapping[str, Mapping[str, str]]:
    """By each other column of a table with the column "track", the labels of the tracks."""
    import pandas

    file = checked_path("labels", path)
    as_text: dict[str, Any] = {"dtype": str, "keep_default_na": False}
    try:
        if file.suffix.lower() == ".xlsx":
            table = pandas.read_excel(file, **as_text)
        else:
            text = {"encoding": "utf-8-sig", "encoding_errors": "replace", "index_col": False}
            table = pandas.read_csv(file, sep=None, engine="python", **text, **as_text)
    except Exception as error:  # a damaged table surfaces as almost any type
        cause = getattr(error, "strerror", None) or error
        raise ValueError(f"{file} cannot be read as a table of labels: {cause}") from None
    table = table.fillna("").rename(columns=lambda name: label_text(name).lower()).map(label_text)
    if "track" not in table or table.columns.has_duplicates:
        raise ValueError(
            f"{file} must have the columns track, animal and group, got {listed(table.columns)}"
        )
    table = table[table["track"] != ""].drop_duplicates().set_index("track")
    if table.index.has_duplicates:
        twice = table.index[table.index.duplicated()].unique()
        raise ValueError(
            f"{file} must have one row for each track, but has more for {listed(twice)}"
        )
    return {column: table[column].to_dict() for column in table}
