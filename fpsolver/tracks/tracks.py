"""`Tracks`: positions in time, of one searcher or many."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.tracks.cleaning import (
    Points,
    cleaned,
    label_text,
    numbered,
    require_room,
    without_fill_in,
)
from fpsolver.tracks.notes import counted, listed
from langevin import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIRECTION_OF_Y = (
    "The direction of y sets the sign of gamma. It is taken to point up, as on a map; in a "
    "video it mostly points down, and flip_y=True turns it over."
)
_USUAL_STEP = "The usual time step is"
_GAP = 1.5  # usual steps: one lost frame makes 2, and rounded times stay below this


@dataclass(frozen=True, eq=False, repr=False)
class Track:
    """One searcher's `name`, its valid points `t`, `x` and `y` in time order, and its `labels`."""

    name: str
    t: Floats
    x: Floats
    y: Floats
    labels: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.t.size

    @property
    def gaps(self) -> Array:
        """Whether frames are missing between each point and the next."""
        steps = np.diff(self.t)
        return steps > _GAP * np.median(steps) if steps.size else np.zeros(0, bool)

    def __repr__(self) -> str:
        span = f"t = {self.t[0]:g} to {self.t[-1]:g}"
        return f"Track {self.name!r}: {counted(len(self), 'point')}, {span}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Tracks:
    """The tracks of one searcher or many, in any units of length and time.

    `t`, `x` and `y` are flat arrays of one length, in any order, with NaN for what is missing.
    Dates and durations in `t` become seconds. `track` labels each point with a number or a
    name; without it there is one track. Of the points at one time, a track keeps the first.
    A tracker's straight fill-in across lost frames becomes a gap, unless `keep_filled` is true.

    `len(tracks)` counts the tracks, which are sorted by name. `tracks[0]` and `tracks["name"]`
    give a `Track`, and a slice or a list gives `Tracks`. `notes` says in sentences what was
    dropped or reordered. The attributes `t`, `x` and `y` hold all valid points, track after
    track: those of `names[i]` lie from `offsets[i]` up to `offsets[i + 1]`.
    """

    t: Floats
    x: Floats
    y: Floats
    names: tuple[str, ...]
    offsets: Array
    notes: tuple[str, ...]
    _labels: Mapping[str, Mapping[str, str]]
    _filled: Mapping[str, int]

    def __init__(
        self, t: Any, x: Any, y: Any, track: Any = None, *, keep_filled: bool = False
    ) -> None:
        t, x, y = _flat("t", t), _flat("x", x), _flat("y", y)
        if not t.size == x.size == y.size:
            raise ValueError(f"t, x and y must have one length, got {t.size}, {x.size}, {y.size}")
        if np.ndim(track) == 0:
            codes, names = np.zeros(t.size, np.int32), ["0" if track is None else str(track)]
        elif np.shape(track) == t.shape:
            codes, names = numbered(track if hasattr(track, "dtype") else np.array(track, object))
        else:
            raise ValueError(
                f"track must label each of the {t.size} points, got the shape {np.shape(track)}"
            )
        points = cleaned(Points(t, x, y, codes, names, []))
        self._hold(points if keep_filled else without_fill_in(points), DIRECTION_OF_Y)

    @classmethod
    def _of(cls, points: Points, direction: str = DIRECTION_OF_Y) -> Self:
        """From points that are already clean."""
        tracks = cls.__new__(cls)
        tracks._hold(points, direction)
        return tracks

    def _hold(self, points: Points, direction: str) -> None:
        self.__setstate__(
            {
                **{name: getattr(points, name) for name in "txy"},
                "names": tuple(points.names),
                "offsets": np.searchsorted(points.track, np.arange(len(points.names) + 1)),
                "notes": (*points.notes, *_gaps(points), direction),
                "_labels": points.labels,
                "_filled": points.filled,
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling makes arrays writable again."""
        self.__dict__.update({"_labels": {}, "_filled": {}} | state)
        for values in (self.t, self.x, self.y, self.offsets):
            read_only(values)

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Track]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, which: int | str) -> Track: ...
    @overload
    def __getitem__(self, which: slice | list[Any]) -> Self: ...
    def __getitem__(self, which: Any) -> Any:
        if isinstance(which, slice):
            return self._some(np.arange(len(self))[which])
        if np.ndim(which):
            if np.asarray(which).dtype == bool:
                return self._some(np.arange(len(self))[which])
            return self._some(np.array([*dict.fromkeys(map(self._index, which))], int))
        index = self._index(which)
        rows = slice(self.offsets[index], self.offsets[index + 1])
        name = self.names[index]
        labels = dict(self._labels.get(name, {}))
        return Track(name, self.t[rows], self.x[rows], self.y[rows], labels)

    def _index(self, which: int | str) -> int:
        if isinstance(which, str):
            if which not in self.names:
                raise KeyError(f"there is no track {which!r}, only {listed(self.names)}")
            return self.names.index(which)
        if not -len(self) <= which < len(self):
            raise IndexError(f"there is no track {which} among {counted(len(self), 'track')}")
        return which % len(self)

    def _some(self, chosen: Array) -> Self:
        sizes = np.diff(self.offsets)[chosen]
        rows = np.repeat(self.offsets[chosen + 1] - np.cumsum(sizes), sizes)
        note = f"These are {chosen.size:,} of {counted(len(self), 'track')}."
        return self._part(rows + np.arange(rows.size), note)

    def _part(self, rows: Array, note: str) -> Self:
        """The points at these indices, which keep each track together and in order."""
        if not rows.size:
            raise ValueError("the selection must hold at least one track")
        owner = np.searchsorted(self.offsets, rows, "right") - 1
        begins = np.diff(owner, prepend=-1) != 0
        track, names = np.cumsum(begins) - 1, [self.names[index] for index in owner[begins]]
        t, x, y = self.t[rows], self.x[rows], self.y[rows]
        notes = [*(each for each in self.notes[:-1] if not each.startswith(_USUAL_STEP)), note]
        points = Points(t, x, y, track, names, notes, self._labels, self._filled)
        return self._of(points, self.notes[-1])

    def _each_point(self, values: Any) -> Array:
        return np.repeat(values, np.diff(self.offsets))

    @property
    def labels(self) -> dict[str, dict[str, str]]:
        """By kind, such as "animal" or "group", the label of each track that has one."""
        kinds: dict[str, dict[str, str]] = {}
        for name in self.names:
            for kind, label in self._labels.get(name, {}).items():
                kinds.setdefault(kind, {})[name] = label
        return kinds

    def labelled(self, **kinds: Mapping[Any, Any]) -> Self:
        """The same tracks with more labels, as in `labelled(group={"308": "a", "309": "b"})`."""
        labels = {name: dict(self._labels.get(name, {})) for name in self.names}
        for kind, given in kinds.items():
            if not hasattr(given, "items"):
                raise ValueError(f"{kind} must map the names of tracks to labels, got {given!r}")
            for name, label in given.items():
                if label_text(name) not in labels:
                    raise ValueError(f"{kind} labels {name!r}, but the tracks are {listed(labels)}")
                labels[label_text(name)][kind] = label_text(label)
        copy = type(self).__new__(type(self))
        copy.__setstate__(self.__dict__ | {"_labels": labels})
        return copy

    def select(self, names: Any = None, **labels: Any) -> Self:
        """The tracks with these names and labels, as in `select(group="a", day=[1, 2])`.

        Each is one value or a list, and may be a pattern such as "rat*".
        """
        known, chosen = self.labels, list(self.names)
        if unknown := labels.keys() - known.keys():
            raise ValueError(
                f"the tracks have no label {listed(unknown)}; they have {listed(known) or 'none'}"
            )
        wishes = [(kind, known[kind], wanted) for kind, wanted in labels.items()]
        if names is not None:
            wishes.append(("name", {name: name for name in self.names}, names))
        for kind, label_of, wanted in wishes:
            accepted = _matches(kind, wanted, dict.fromkeys(label_of.values()))
            chosen = [name for name in chosen if label_of.get(name) in accepted]
        return self._some(np.flatnonzero(np.isin(self.names, chosen)))

    def between(
        self, start: float | None = None, stop: float | None = None, *, elapsed: bool = False
    ) -> Self:
        """The points with `start <= t <= stop`. With `elapsed`, t counts from a track's first."""
        start = -np.inf if start is None else checks.number("start", start)
        stop = np.inf if stop is None else checks.number("stop", stop)
        t = self.t - self._each_point(self.t[self.offsets[:-1]]) if elapsed else self.t
        slack = 4 * np.spacing(abs(self.t))  # 3 * 0.1 lies above 0.3
        rows = np.flatnonzero((start - slack <= t) & (t <= stop + slack))
        span = f"from {start:g} to {stop:g}" + " after the start of its track" * elapsed
        if not rows.size:
            raise ValueError(
                f"no point has a time {span}: they run from {t.min():g} to {t.max():g}"
            )
        return self._part(rows, f"Kept {counted(rows.size, 'point')} with a time {span}.")

    def until_arrival(self, centre: Any, radius: float) -> Self:
        """Each track up to its first point in the circle, or whole if it never gets there."""
        centre, radius = checks.array("centre", centre), checks.positive("radius", radius)
        if centre.shape != (2,):
            raise ValueError(f"centre must be (x, y), got {centre.tolist()}")
        rows = np.arange(self.t.size)
        inside = np.hypot(self.x - centre[0], self.y - centre[1]) <= radius
        first = np.minimum.reduceat(np.where(inside, rows, rows.size), self.offsets[:-1])
        note = (
            f"Cut {np.sum(first < rows.size):,} of {counted(len(self), 'track')} at the first "
            f"arrival within {radius:g} of ({centre[0]:g}, {centre[1]:g})."
        )
        return self._part(rows[rows <= self._each_point(first)], note)

    def table(self, labels: bool = False) -> dict[str, Array]:
        """The columns track, t, x and y, with one row for each point, and on request the labels."""
        named = self._label_columns() if labels else {}
        track = self._each_point(np.array(self.names, object))
        table = {"track": track, "t": self.t, "x": self.x, "y": self.y}
        return table | {k: self._each_point(v) for k, v in named.items() if k not in table}

    def overview(self) -> dict[str, Array]:
        """One row for each track: its labels, points, duration, frame rate, gaps and fill-in.

        `filled` counts the points that were dropped as fill-in when the whole track was read.
        """
        rates, gaps, longest = np.array([_timing(track) for track in self]).T
        return {
            "track": np.array(self.names, object),
            **self._label_columns(),
            "points": np.diff(self.offsets),
            "duration": self.t[self.offsets[1:] - 1] - self.t[self.offsets[:-1]],
            "frame_rate": rates,
            "gaps": gaps.astype(int),
            "longest_gap": longest,
            "filled": np.array([self._filled.get(name, 0) for name in self.names]),
        }

    def _label_columns(self) -> dict[str, Array]:
        return {
            kind: np.array([label_of.get(name, "") for name in self.names], object)
            for kind, label_of in self.labels.items()
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the first 200 tracks, on new axes unless some are given, and return the axes."""
        from fpsolver.plots.experiment.tracks import draw

        return draw(self, ax)

    def __repr__(self) -> str:
        size = f"{counted(len(self), 'track')}, {counted(self.t.size, 'point')}"
        spans = (
            f"{name} from {values.min():.6g} to {values.max():.6g}"
            for name, values in (("t", self.t), ("x", self.x), ("y", self.y))
        )
        title = f"Tracks: {size} ({listed(self.names, 4)})"
        return "\n  ".join([title, ", ".join(spans), *self.notes])


def _flat(name: str, given: Any) -> Floats:
    try:
        values = np.asanyarray(given)
    except ValueError:
        raise ValueError(f"{name} must be a flat array, with track= to label its points") from None
    if values.ndim != 1:
        raise ValueError(f"{name} must be a flat array, got the shape {values.shape}")
    require_room(values.size)
    if name == "t" and values.dtype.kind in "MmO":
        from fpsolver.tracks.cells.dates import seconds_of_objects

        values = seconds_of_objects(values)
    try:
        if values.dtype.kind not in "iufO":
            raise TypeError(f"got the type {values.dtype}")
        return np.ma.filled(values.astype(float), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers, with NaN if missing: {error}") from None


def _matches(kind: str, wanted: Any, present: Mapping[str, None]) -> set[str]:
    found: set[str] = set()
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
    for each in map(label_text, wanted if several else [wanted]):
        some = [each] if each in present else [text for text in present if fnmatchcase(text, each)]
        if not some:
            raise ValueError(f"no track has the {kind} {each!r}, only {listed(present)}")
        found.update(some)
    return found


def _timing(track: Track) -> tuple[float, int, float]:
    """The frame rate, the number of gaps and the longest gap."""
    if len(track) < 2:
        return np.nan, 0, 0.0
    steps, is_gap = np.diff(track.t), track.gaps
    return 1 / steps[~is_gap].mean(), is_gap.sum(), steps[is_gap].max(initial=0)


def _gaps(points: Points) -> list[str]:
    steps = np.diff(points.t)[np.diff(points.track) == 0]
    if not steps.size:
        return []
    usual = np.median(steps)
    gaps = np.count_nonzero(steps > _GAP * usual)
    longer = f", with {counted(int(gaps), 'gap')} of up to {steps.max():.4g}" if gaps else ""
    return [f"{_USUAL_STEP} {usual:.4g}{longer}."]
