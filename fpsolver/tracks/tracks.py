"""`Tracks`: positions in time, of one searcher or many."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.tracks.cleaning import Points, cleaned, counted, listed, numbered, require_room

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIRECTION_OF_Y = (
    "The direction of y sets the sign of gamma. It is taken to point up, as on a map; in a "
    "video it mostly points down, and flip_y=True turns it over."
)
_GAP = 1.5  # usual steps: one lost frame makes 2, and rounded times stay below this
_MOST_LINES, _MOST_IN_A_LEGEND = 200, 8


@dataclass(frozen=True, eq=False, repr=False)
class Track:
    """One searcher's `name`, and its valid points `t`, `x` and `y` in time order."""

    name: str
    t: Floats
    x: Floats
    y: Floats

    def __len__(self) -> int:
        return self.t.size

    def __repr__(self) -> str:
        span = f"t = {self.t[0]:g} to {self.t[-1]:g}"
        return f"Track {self.name!r}: {counted(len(self), 'point')}, {span}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Tracks:
    """The tracks of one searcher or many, in any units of length and time.

    `t`, `x` and `y` are flat arrays of one length, in any order, with NaN for what is missing.
    Dates and durations in `t` become seconds. `track` labels each point with a number or a
    name; without it there is one track. Of the points at one time, a track keeps the first.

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

    def __init__(self, t: Any, x: Any, y: Any, track: Any = None) -> None:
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
        self._hold(cleaned(Points(t, x, y, codes, names, [])), DIRECTION_OF_Y)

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
            }
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling makes arrays writable again."""
        self.__dict__.update(state)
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
        return Track(self.names[index], self.t[rows], self.x[rows], self.y[rows])

    def _index(self, which: int | str) -> int:
        if isinstance(which, str):
            if which not in self.names:
                raise KeyError(f"there is no track {which!r}, only {listed(self.names)}")
            return self.names.index(which)
        if not -len(self) <= which < len(self):
            raise IndexError(f"there is no track {which} among {counted(len(self), 'track')}")
        return which % len(self)

    def _some(self, chosen: Array) -> Self:
        if not chosen.size:
            raise ValueError("the selection must hold at least one track")
        sizes = np.diff(self.offsets)[chosen]
        rows = np.repeat(self.offsets[chosen + 1] - np.cumsum(sizes), sizes)
        rows += np.arange(rows.size)
        codes, names = np.repeat(np.arange(chosen.size), sizes), [self.names[i] for i in chosen]
        notes = [f"These are {chosen.size:,} of {counted(len(self), 'track')}."]
        points = Points(self.t[rows], self.x[rows], self.y[rows], codes, names, notes)
        return self._of(points, self.notes[-1])

    def table(self) -> dict[str, Array]:
        """The columns track, t, x and y, with one row for each point."""
        track = np.repeat(np.array(self.names, object), np.diff(self.offsets))
        return {"track": track, "t": self.t, "x": self.x, "y": self.y}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the first 200 tracks, on new axes unless some are given, and return the axes."""
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot() if ax is None else ax
        shown = (self[index] for index in range(min(len(self), _MOST_LINES)))
        lines = [ax.plot(track.x, track.y, linewidth=0.7)[0] for track in shown]
        if 1 < len(self) <= _MOST_IN_A_LEGEND:
            legend = ax.legend(lines, self.names, loc="upper left", bbox_to_anchor=(1, 1))
            for text in legend.get_texts():
                text.set_parse_math(False)
        ax.set(xlabel="x", ylabel="y")
        ax.set_aspect("equal", adjustable="datalim")
        return ax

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
        from fpsolver.tracks.columns.dates import seconds_of_objects

        values = seconds_of_objects(values)
    try:
        if values.dtype.kind not in "iufO":
            raise TypeError(f"got the type {values.dtype}")
        return np.ma.filled(values.astype(float, copy=False), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers, with NaN if missing: {error}") from None


def _gaps(points: Points) -> list[str]:
    steps = np.diff(points.t)[np.diff(points.track) == 0]
    if not steps.size:
        return []
    usual = np.median(steps)
    gaps = np.count_nonzero(steps > _GAP * usual)
    longer = f", with {counted(int(gaps), 'gap')} of up to {steps.max():.4g}" if gaps else ""
    return [f"The usual time step is {usual:.4g}{longer}."]
