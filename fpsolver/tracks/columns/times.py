"""Which column holds the time, and the time in seconds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pandas import DataFrame, Series

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.columns.dates import seconds_of_objects, seconds_of_text
from fpsolver.tracks.columns.names import FRAMES, SECONDS, Column, choice_of, named
from fpsolver.tracks.columns.numbers import numbers, texts, unreadable_cell
from fpsolver.tracks.columns.positions import Pair
from fpsolver.tracks.options import Options

_ZONE = "(utc|gmt|local|gps)?"
# Names without their punctuation, the most trusted first.
_TIMES = (
    "times?",
    "t|positiont",
    "recordingtime",
    "(trial|elapsed|video|frame|rel|relative|sample|track|run)time|time(elapsed|rel|point)|elapsed",
    "seconds|secs?|milliseconds|millis|ms|msec|tsec|tms|timesec|timems",
    f"{_ZONE}(timestamps?|dateti?me|dateandtime|time|timeofday){_ZONE}|ts|(unix|epoch)time|utc",
    "zeit|temps|tiempo|tempo|tijd|minutes|hours",
    ".*timestamp",
)
_DATES = (f"{_ZONE}date{_ZONE}|datum",)
_FRAMES = (
    "(frames?|slice)(id|idx|index|n|no|nr|num|number|count)?|coords",
    "(sample|step|timestep|image)(id|idx|index|n|no|nr|num|number)|sample",
)
_DATE_OR_CLOCK = r"\d:\d|\dT\d|\d[-/.]\d+[-/.]\d\d?(?:\d\d)?$|[A-Za-z]{3}.*\d"
_PACKED_DATE = r"20\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d(\.\d+)?"  # as in 20240131235959
_DAY_COUNTS = (29_000, 60_000)  # a spreadsheet's dates from 1980 to 2060
_RATE_TOLERANCE = 0.05  # times rounded to milliseconds miss a video's step by up to this


class Clock(NamedTuple):
    """The columns that tell the time. With none, each row is a frame."""

    time: Column | None
    date: Column | None
    frame: Column | None


def has_times(columns: Sequence[Column]) -> bool:
    names = "|".join((*_TIMES, *_DATES))
    return any(re.fullmatch(names, each.key) and each.unit not in FRAMES for each in columns)


def chosen_clock(columns: Sequence[Column], pair: Pair, options: Options) -> Clock:
    date, frame = _best(columns, pair, _DATES), _best(columns, pair, _FRAMES)
    if options.t is None:
        time = _best(columns, pair, _TIMES) or (None if frame else date)
    else:
        found = named(columns, "t", options.t)
        time = next((each for each in found if each.individual == pair.x.individual), found[0])
        frame = time if any(re.fullmatch(names, time.key) for names in _FRAMES) else None
    if time and (time.unit in FRAMES or time == frame):
        time, frame = None, time
    if not time and options.fps is None:
        cause = f"the column {frame.name!r} counts frames" if frame else "no column tells the time"
        raise ValueError(
            f"{cause}, and there is no frame rate: pass fps=, or name a column of times "
            f"with t=; {choice_of(columns)}"
        )
    return Clock(time, date if time and date != time else None, frame if options.fps else None)


def seconds(
    data: DataFrame,
    clock: Clock,
    placed: Array,
    track: Array,
    decimal: str | None,
    options: Options,
) -> tuple[Floats, str]:
    """The time of each row that is `placed`, and words that say where it comes from."""

    def cells(column: Column) -> Series:
        return data[column.place].rename(str(column)).where(placed)

    fps, frames = options.fps or np.nan, None
    if clock.frame:
        frames, unreadable = numbers(cells(clock.frame), decimal)
        if unreadable.any():
            raise unreadable_cell(cells(clock.frame), unreadable, "the number of a frame")
    counted = f"at a frame rate of {fps:g}"
    if not clock.time:
        if frames is None:
            rows = Series(track).groupby(track).cumcount().to_numpy()
            return rows / fps, f"the order of the rows, {counted}"
        return frames / fps, f"{str(clock.frame)!r}, {counted}"
    dates = cells(clock.date) if clock.date else None
    t, how = _times(cells(clock.time), dates, clock.time, decimal, options.day_first)
    if not how and np.array_equal(t, np.round(t), equal_nan=True):
        if frames is not None:
            counts_frames = np.array_equal(t, frames, equal_nan=True)
        else:
            counts_frames = options.t is not None or bool((np.diff(np.unique(t)) == 1).any())
        if options.fps and counts_frames:
            return t / fps, f"{str(clock.time)!r}, {counted}"
        how = "as they stand (if they count frames, pass fps=)"
    if options.fps:
        _require_rate(t, frames, track, clock, fps)
    if frames is not None:
        return frames / fps, f"{str(clock.frame)!r}, {counted}"
    return t, f"{str(clock.time)!r}, {how or 'as they stand'}"


def _best(columns: Sequence[Column], pair: Pair, ranked: Sequence[str]) -> Column | None:
    """A pair's own column, as t2 is for x2, comes before one that all pairs share."""
    own = [
        (each, "".join(word for word in each.words if word not in pair.words))
        for each in columns
        if each.individual == pair.x.individual and set(pair.words) <= set(each.words)
    ]
    for names in ranked:
        for each, key in (*own, *((each, each.key) for each in columns)):
            if re.fullmatch(names, key):
                return each
    return None


def _times(
    cells: Series, dates: Series | None, column: Column, decimal: str | None, day_first: bool | None
) -> tuple[Floats, str]:
    if cells.dtype.kind in "Mm":
        since = f" since {cells.min()}" if cells.dtype.kind == "M" else ""
        return seconds_of_objects(cells), f"in seconds{since}"
    some = texts(cells.dropna().iloc[:9])
    if len(some) and some.str.fullmatch(_PACKED_DATE).all():
        cells = (
            cells.astype(str)
            .str.replace(r"^(\d{8})(?=\d)", r"\1T", regex=True)
            .where(cells.notna())
        )
        some = texts(cells.dropna().iloc[:9])
    if 2 * some.str.contains(_DATE_OR_CLOCK).sum() > len(some):
        text = texts(cells)
        if dates is not None and text.str.match(r"\d+:").all():
            text = (
                texts(dates).str.replace(r"[ T]00:00:00$", "", regex=True).reindex(text.index)
                + " "
                + text
            )
            text = text.fillna("no date")
        rows = cells.index.get_indexer(text.index)
        t, unreadable = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
        t[rows], how = seconds_of_text(text, column.unit, day_first)
        unreadable[rows] = np.isnan(t[rows])
    else:
        t, unreadable = numbers(cells, decimal)
        unit = column.unit or re.sub("^(time|t)(?=sec|ms)", "", column.key)
        how = "in seconds" if SECONDS.get(unit) == 1 else f"in {unit}" if column.unit else ""
        if SECONDS.get(unit, 1) != 1:
            t, how = t * SECONDS[unit], f"from {unit} to seconds"
        elif not how and _is_day_count(t[np.isfinite(t)], column):
            t = np.round((t - np.nanmin(t)) * SECONDS["day"], 3)
            how = "a spreadsheet's days, in seconds"
    if unreadable.any():
        raise unreadable_cell(
            cells, unreadable, "a time, or has no date beside it" if dates is not None else "a time"
        )
    return t, how


def _is_day_count(t: Floats, column: Column) -> bool:
    """A spreadsheet holds a date as the days since 1900, and shows that in an unformatted cell."""
    if t.size < 2 or not _DAY_COUNTS[0] < t.min() < t.max() < _DAY_COUNTS[1]:
        return False
    if "date" in column.key:
        return True
    in_milliseconds = np.allclose(t, np.round(t, 3), rtol=0, atol=1e-8)
    in_whole_seconds = abs((t * SECONDS["day"] + 0.5) % 1 - 0.5).max() < 0.01
    is_fine = np.median(np.diff(np.unique(t))) < 1e-3
    return not in_milliseconds and bool(is_fine or (in_whole_seconds and "stamp" in column.key))


def _require_rate(t: Floats, frames: Floats | None, track: Array, clock: Clock, fps: float) -> None:
    """With two sources of time that disagree, either choice could be a wrong number."""
    order = np.lexsort((t, track))
    steps = np.diff(t[order])
    counts = np.ones(steps.size) if frames is None else np.diff(frames[order])
    usable = (np.diff(track[order]) == 0) & (counts > 0) & (steps >= 0)
    if frames is None and usable.any():
        usable &= steps < 2 * np.median(steps[usable])
    if not steps[usable].sum() > 0:
        return
    rate = counts[usable].sum() / steps[usable].sum()
    if abs(rate / fps - 1) > _RATE_TOLERANCE:
        other = f", or pass t={str(clock.frame)!r} to count frames" if clock.frame else ""
        raise ValueError(
            f"fps={fps:g} disagrees with the column {str(clock.time)!r}, which has {rate:.4g} "
            f"frames a second: leave out fps= to use its times{other}"
        )
