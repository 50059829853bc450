"""From labelled points in any order to valid points, sorted by track and time."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.fill_in import filled_in
from fpsolver.tracks.notes import Doubt, counted, listed

MOST_POINTS = 20_000_000  # sorting them takes about 2 GB
# A tracker repeats a time now and then. Beyond this, the rows hold several animals or trials.
_MOST_REPEATED_SHARE, _FEW_REPEATS, _FEWEST_REPEATS = 0.2, 10, 3
# Sorting shortens a shuffled path, and lengthens one whose rows are really several paths.
_LITTLE_LENGTHENING, MOST_LENGTHENING = 1.1, 3
# Some trackers park a lost animal at (0, 0) or the like, further away than any real step goes.
_PLACEHOLDERS, _LEAST_JUMP = (0, -1, -999, -9999), 10
_WHOLE = re.compile(r"^(\d+)[.,]00?$")


class MixedTracksError(ValueError):
    """One label covers several animals or trials."""


class Points(NamedTuple):
    """Flat arrays. Point i belongs to the track `names[track[i]]`, or to none if that is -1.

    By a track's name, `labels` has its animal, group and so on, and `filled` counts its fill-in.
    """

    t: Floats
    x: Floats
    y: Floats
    track: Array
    names: list[str]
    notes: list[str]
    labels: Mapping[str, Mapping[str, str]] = {}
    filled: Mapping[str, int] = {}

    def take(self, rows: Array) -> Points:
        if rows.dtype == bool and rows.all():
            return self
        return self._replace(t=self.t[rows], x=self.x[rows], y=self.y[rows], track=self.track[rows])


def require_room(points: int) -> None:
    if points > MOST_POINTS:
        raise ValueError(
            f"there are {points:,} points, and the limit is {MOST_POINTS:,}: "
            "keep fewer tracks or fewer frames"
        )


def label_text(label: Any) -> str:
    """A column of whole numbers with a gap is held as floats, but track 7 is not track 7.0."""
    if isinstance(label, bytes):
        label = label.decode(errors="replace")
    text = " ".join(unicodedata.normalize("NFC", str(label)).replace("\0", "").split())
    text = unicodedata.normalize("NFKC", text) if text.isdecimal() else text
    return _WHOLE.sub(r"\1", text)


def numbered(labels: Any) -> tuple[Array, list[str]]:
    """Each label's place among the names, which are in natural order: 2 before 10."""
    import pandas

    codes, found = pandas.factorize(labels)
    texts = [label_text(label) for label in found.tolist()]
    names = sorted(set(texts) - {""}, key=_natural)
    place = {name: index for index, name in enumerate(names)}
    return np.array([*(place.get(text, -1) for text in texts), -1], np.int32)[codes], names


def cleaned(points: Points) -> Points:
    """Drop what is missing or repeated, sort the rest, and count each change in the notes."""
    points = points._replace(notes=list(points.notes))
    placed = np.isfinite(points.x) & np.isfinite(points.y)
    timed = placed & np.isfinite(points.t)
    valid = timed & (points.track >= 0)
    lost = {"a position": ~placed, "a time": placed & ~timed, "a track": timed & ~valid}
    for what, rows in lost.items():
        if rows.any():
            points.notes.append(f"Dropped {counted(rows.sum(), 'point')} without {what}.")
    if not valid.any():
        raise ValueError(" ".join(["no point has a time, x, y and a track.", *points.notes]))
    points = points.take(valid)
    if (np.diff(points.track) < 0).any():
        points = points.take(np.argsort(points.track, kind="stable"))
    return _without_empty_tracks(_without_repeats(_in_time_order(points)))


def without_placeholders(points: Points) -> Points:
    """Of clean points, drop those at a place like (0, 0) that is reached only by jumps."""
    for value in _PLACEHOLDERS:
        parked = (points.x == value) & (points.y == value)
        if not parked.any():
            continue
        steps, within = np.hypot(np.diff(points.x), np.diff(points.y)), np.diff(points.track) == 0
        jumps = steps[within & (parked[1:] != parked[:-1])]
        usual = steps[within & ~parked[1:] & ~parked[:-1] & (steps > 0)]
        if (
            jumps.size
            and usual.size
            and np.quantile(jumps, 0.25) > _LEAST_JUMP * np.quantile(usual, 0.9)
        ):
            points.notes.append(
                f"Dropped {counted(parked.sum(), 'point')} at ({value}, {value}), which the "
                "tracks reach by jumps and so seems to mark a lost animal."
            )
            points = _without_empty_tracks(points.take(~parked))
    return points


def without_fill_in(points: Points) -> Points:
    """Of clean points, drop those that a tracker made up across lost frames."""
    filled = filled_in(points.t, points.x, points.y, points.track)
    if not filled.any():
        return points
    points.notes.append(
        f"Dropped {counted(filled.sum(), 'point')} ({100 * filled.mean():.2g}%) that a tracker "
        "seems to have filled in along straight lines, and left gaps. keep_filled=True keeps them."
    )
    counts = np.bincount(points.track[filled], minlength=len(points.names)).tolist()
    return points.take(~filled)._replace(filled=dict(zip(points.names, counts, strict=True)))


def _called(points: Points, track: Any) -> str:
    return f"track {points.names[track]!r}" if points.names[track] else "the track"


def _natural(name: str) -> tuple[list[Any], str]:
    parts = re.split(r"([0-9]{1,100})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def _lengths(points: Points) -> Floats:
    steps = np.hypot(np.diff(points.x), np.diff(points.y)) * (np.diff(points.track) == 0)
    return np.bincount(points.track[1:], steps, len(points.names)).astype(float)


def _in_time_order(points: Points) -> Points:
    backward = (np.diff(points.t) < 0) & (np.diff(points.track) == 0)
    if not backward.any():
        return points
    ordered = points.take(np.lexsort((points.t, points.track)))
    long = np.bincount(points.track, minlength=len(points.names)) > _FEW_REPEATS
    before, after = _lengths(points), _lengths(ordered)
    mixed = long & (after > MOST_LENGTHENING * before)
    if mixed.any():
        raise MixedTracksError(
            f"the time starts again within {_called(points, mixed.argmax())}, so it holds "
            "several animals or trials: tell them apart with track="
        )
    note = f"Sorted by time, which ran backwards at {counted(backward.sum(), 'row')}."
    if (longer := long & (after > _LITTLE_LENGTHENING * before)).any():
        called = _called(points, longer.argmax())
        note = Doubt(f"{note} That puts jumps into {called}, so the times may be damaged.")
    points.notes.append(note)
    return ordered


def _without_repeats(points: Points) -> Points:
    repeated = (np.diff(points.t) == 0) & (np.diff(points.track) == 0)
    if not repeated.any():
        return points
    moved = repeated & ((np.diff(points.x) != 0) | (np.diff(points.y) != 0))
    conflicts = np.bincount(points.track[1:][moved], minlength=len(points.names))
    sizes = np.bincount(points.track, minlength=len(points.names))
    few = np.clip(sizes // 2, _FEWEST_REPEATS, _FEW_REPEATS)  # two short tracks have no more
    mixed = (conflicts >= few) & (conflicts > _MOST_REPEATED_SHARE * sizes)
    if mixed.any():
        worst = mixed.argmax()
        raise MixedTracksError(
            f"{_called(points, worst)} is in two places at once at {conflicts[worst]:,} of "
            f"its {sizes[worst]:,} points: tell animals, trials or the branches of a split apart "
            "with track=, or give finer times with t="
        )
    kept, branching = np.append(True, ~repeated), _branching(points, repeated, moved)
    if branching.any():
        names = listed(points.names[track] for track in np.unique(points.track[branching]))
        doubt = (
            f"Dropped {counted(branching.sum(), 'point')} where a track is in two places for "
            f"several frames, as at a split or merge: {names}. Give each branch its own label."
        )
        points.notes.append(Doubt(doubt))
    if others := np.sum(~kept & ~branching):
        points.notes.append(f"Dropped {counted(others, 'point')} at a repeated time.")
    return points.take(kept & ~branching)


def _branching(points: Points, repeated: Array, moved: Array) -> Array:
    """The points at which a track runs on as two, further apart than a step."""
    moment = np.cumsum(np.append(0, ~repeated))
    lengths = np.hypot(np.diff(points.x), np.diff(points.y))
    step = np.median(lengths[~repeated]) if not repeated.all() else 0
    doubled = np.bincount(moment[1:][moved], minlength=moment[-1] + 1) > 0
    run = np.cumsum(np.diff(doubled, prepend=False) != 0)
    is_wide = np.bincount(run[moment[1:][moved & (lengths > 2 * step)]], minlength=run[-1] + 1) > 1
    return np.asarray((doubled & (is_wide & (np.bincount(run) >= _FEWEST_REPEATS))[run])[moment])


def _without_empty_tracks(points: Points) -> Points:
    used = np.bincount(points.track, minlength=len(points.names)) > 0
    if used.all():
        return points
    names = np.array(points.names, object)
    empty = names[~used]
    points.notes.append(f"Dropped {counted(empty.size, 'track')} with no point: {listed(empty)}.")
    return points._replace(track=(np.cumsum(used) - 1)[points.track], names=list(names[used]))
