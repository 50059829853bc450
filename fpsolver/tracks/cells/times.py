"""A column of times, in whatever form: numbers with a unit, dates, clocks or packed digits."""

import re
from typing import NamedTuple

import numpy as np
import pandas
from pandas import Index, Series

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.dates import seconds_of_objects, seconds_of_text, unwrapped
from fpsolver.tracks.cells.numbers import numbers, texts
from fpsolver.tracks.table import SECONDS, Column

_DATE_OR_CLOCK = r"\d:\d|\dT\d|\d[-/.]\d+[-/.]\d\d?(?:\d\d)?$|[A-Za-z]{3}.*\d"
_PACKED_DATE = r"20\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d([0-5]\d(\.\d+)?)?"  # as in 20240131235959
_DAY_COUNTS = (29_000, 60_000)  # a spreadsheet's dates from 1980 to 2060
_EPOCH = (0.9e9, 2.5e9)  # seconds since 1970, from 1998 to 2049
_DAY = SECONDS["day"]


class Times(NamedTuple):
    """`how` says in words how they were read, and `doubt` what was left open."""

    t: Floats
    how: str
    doubt: str = ""

    @property
    def in_seconds(self) -> bool:
        return "seconds" in self.how


def column_times(
    cells: Series, dates: Series | None, column: Column, decimal: str | None, day_first: bool | None
) -> tuple[Times, Array]:
    """The times, and which cells are neither a time nor missing. `dates` may stand beside them."""
    if cells.dtype.kind in "Mm":
        since = f" since {cells.min()}" if cells.dtype.kind == "M" else ""
        return Times(seconds_of_objects(cells), f"in seconds{since}"), np.zeros(len(cells), bool)
    some = texts(cells.iloc[np.flatnonzero(cells.notna())[:9]])
    if len(some) and some.str.fullmatch(_PACKED_DATE).all():
        text = texts(cells).str.replace(r"\.0$", "", regex=True)
        text = text.str.replace(r"^(\d{8})(?=\d)", r"\1T", regex=True)
    elif 2 * some.str.contains(_DATE_OR_CLOCK).sum() > len(some):
        text = texts(cells)
    else:
        t, unreadable = numbers(cells, decimal)
        if (clocks := _unpacked(t, cells.index, column, dates)) is None:
            return _with_unit(t, column), unreadable
        text = clocks
    if dates is not None and text.str.fullmatch(r"\d+:[^/]*").all():
        days = texts(dates).str.replace(r"[ T]00:00:00$|\.0$", "", regex=True)
        text = (days.reindex(text.index) + " " + text).fillna("no date")
    rows = cells.index.get_indexer(text.index)
    t, unreadable = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    t[rows], how, doubt = seconds_of_text(text, column.unit, day_first)
    unreadable[rows] = np.isnan(t[rows])
    return Times(t, how, doubt), unreadable


def calendar_times(
    parts: list[Floats | None], dates: Series | None, rows: Array, day_first: bool | None
) -> Times:
    """From columns of year, month, day, hour, minute and second, of which some may be absent.

    `dates` may stand for the first three.
    """
    year, month, day, *clock = parts
    t = np.where(rows, 0.0, np.nan)
    for part, unit in zip(clock, ("h", "min", "s"), strict=True):
        if part is not None:  # which is no part of a clock if it is the whole time in its unit
            is_part = (part <= 60) & ((part % 1 == 0) | (unit == "s"))
            t += np.where(is_part, part, np.nan) * SECONDS[unit]
    if np.isnan(t[rows]).mean() > 0.1:
        return Times(t * np.nan, "")
    if dates is not None:
        text = _clock_text(t[rows := np.isfinite(t)], dates.index[rows]).reindex(dates.index)
        return column_times(text, dates, Column(0, "", ()), None, day_first)[0]
    if day is None:
        return Times(*unwrapped(t, _DAY))
    year = np.full(t.size, 2001.0) if year is None else year + 2000 * (year < 100)
    first = {"year": year, "month": 1 if month is None else month, "day": 1}
    t += seconds_of_objects(pandas.to_datetime(pandas.DataFrame(first), errors="coerce"))
    t += day * _DAY
    return Times(t - np.fmin.reduce(t), "with the columns of the calendar, in seconds")


def _with_unit(t: Floats, column: Column) -> Times:
    unit = column.unit or re.sub("^(time|t)(?=sec|ms)", "", column.key)
    if SECONDS.get(unit, 1) != 1:
        return Times(t * SECONDS[unit], f"from {unit} to seconds")
    if unit in SECONDS:
        return Times(t, "in seconds")
    if _is_day_count(t[np.isfinite(t)], column):
        return Times(np.round((t - np.nanmin(t)) * _DAY, 3), "a spreadsheet's days, in seconds")
    for power, fine in enumerate(("ms", "us", "ns"), 1):
        if not column.unit and _EPOCH[0] < np.fmax.reduce(t, initial=0) / 1e3**power < _EPOCH[1]:
            doubt = f"{column.name!r} may count {fine} since 1970, but was taken as it stands"
            return Times(t, "", f"{doubt}: for seconds, end its name with ({fine}).")
    return Times(t, f"in {column.unit}" if column.unit else "")


def _unpacked(t: Floats, index: Index, column: Column, dates: Series | None) -> Series | None:
    """Numbers like 120050 as 12:00:50, if they are a clock without its colons."""
    values = t[known := np.isfinite(t)]
    if column.unit in SECONDS or not values.size or not 0 <= values.min() <= values.max() < 240_000:
        return None
    if (
        values[:: 1 + values.size // 1000] % 100 >= 60
    ).any():  # most columns end here, at little cost
        return None
    is_short = column.unit == "hhmm" or (values.max() < 2400 and column.unit != "hhmmss")
    values = values * 100 if is_short else values
    hours, minutes, seconds = values // 10_000, values // 100 % 100, values % 100
    if max(minutes.max(), seconds.max()) >= 60 or (is_short and seconds.any()):
        return None
    as_number, as_clock = (
        np.unique(np.diff(np.unique(each)).round(3)).size
        for each in (values, 3600 * hours + 60 * minutes + seconds)
    )
    signs = [as_clock < as_number, dates is not None, not is_short and hours.any()]
    if not (column.unit.startswith("hhmm") or sum(signs) >= 2):
        return None
    return _clock_text(3600 * hours + 60 * minutes + seconds, index[known])


def _clock_text(t: Floats, index: Index) -> Series:
    clocks = [f"{s // 3600:.0f}:{s // 60 % 60:02.0f}:{s % 60:06.3f}" for s in t.tolist()]
    return Series(clocks, index, object)


def _is_day_count(t: Floats, column: Column) -> bool:
    """A spreadsheet holds a date as the days since 1900, and shows that in an unformatted cell."""
    if t.size < 2 or not _DAY_COUNTS[0] < t.min() < t.max() < _DAY_COUNTS[1]:
        return False
    if "date" in column.key:
        return True
    in_milliseconds = np.allclose(t, np.round(t, 3), rtol=0, atol=1e-8)
    in_whole_seconds = abs((t * _DAY + 0.5) % 1 - 0.5).max() < 0.01
    is_fine = np.median(np.diff(np.unique(t))) < 1e-3
    return not in_milliseconds and bool(is_fine or (in_whole_seconds and "stamp" in column.key))
