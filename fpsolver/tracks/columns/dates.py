"""Dates and clock times, in seconds."""

import re
from datetime import date

import numpy as np
import pandas
from dateutil import parser
from pandas import Series

from fpsolver.arrays import Array, Floats

_HOUR, _DAY = 3600.0, 86400.0
_STAMP = re.compile(
    r"(?:(?P<date>.{5,}?)(?:[\s,_]+|T|\s+at\s+))??\+?\s*"
    r"(?P<a>\d+):(?P<b>[0-5]?\d)(?::(?P<c>[0-6]?\d))?(?:[.,](?P<fraction>\d+))?\s*"
    r"(?:(?P<half>[AP])\.?M\.?)?\s*(?:Z|UTC|GMT)?(?:(?P<hours>[-+]\d\d?):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d\d|\d{4})")


def seconds_of_objects(values: Array | Series) -> Array:
    """Durations in seconds, and dates in seconds since the first. Other values stay as they are."""
    times = Series(values).infer_objects()
    if times.dtype.kind == "M":
        times = times - times.min()
    return (times.dt.total_seconds() if times.dtype.kind == "m" else times).to_numpy()


def seconds_of_text(text: Series, unit: str, day_first: bool | None) -> tuple[Floats, str]:
    """The seconds, with NaN where the text is no time, and words that say how it was read."""
    if re.match(r"\d{4}-\d\d-\d\d|\d{8}T", text.iloc[0]):
        stamps = pandas.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
        if not stamps.isna().any():
            return seconds_of_objects(stamps), f"in seconds since {text.iloc[stamps.argmin()]}"
    parts = [_parts(cell, unit) for cell in text.tolist()]
    clock = np.array([seconds for _, seconds in parts])
    codes, dates = pandas.factorize(np.array([day for day, _ in parts], object))
    readings = {order: _days(dates, order)[codes] * _DAY + clock for order in (True, False)}
    if all(np.isnan(reading).all() for reading in readings.values()):
        has_hours = unit.startswith("h") or re.search(r"(?i):.*[:m]", text.iloc[0])
        return _unwrapped(np.where(codes < 0, clock, np.nan), _DAY if has_hours else _HOUR)
    order = _order(readings, dates) if day_first is None else bool(day_first)
    seconds = readings[order]
    if np.isnan(seconds).all():
        return seconds, ""
    how = f"in seconds since {text.iloc[np.nanargmin(seconds)]}"
    if len(dates) > 1 and _YEAR_LAST.fullmatch(dates[0]):
        how += f", with the {'day' if order else 'month'} first"
    return seconds - np.nanmin(seconds), how


def _parts(cell: str, unit: str) -> tuple[str | None, float]:
    """The date as text, and the seconds since its start."""
    match = _STAMP.fullmatch(cell)
    if not match:
        return cell, np.nan if ":" in cell else 0.0
    day, a, b, c, fraction, half, hours, minutes = match.groups()
    if c is None and not (day or half or fraction or unit.startswith(("h", "m"))):
        raise ValueError(
            f"the time {cell!r} may be hours and minutes, or minutes and seconds: end the "
            "column's name with (hh:mm) or (mm:ss)"
        )
    if c is None and not (day or half or unit.startswith("h")):
        a, b, c = "0", a, b
    hour = int(a) % 12 + 12 * (half.upper() == "P") if half else int(a)
    zone = 3600 * int(hours) + 60 * int(hours[0] + (minutes or "0")) if hours else 0
    return day, float(f"{3600 * hour + 60 * int(b) + int(c or 0)}.{fraction or 0}") - zone


def _days(dates: Array, day_first: bool) -> Floats:
    """The number of each date, and a last NaN for the cells that have none."""
    return np.array([*(_day(text, day_first) for text in dates), np.nan])


def _day(text: str, day_first: bool) -> float:
    try:
        if match := re.fullmatch(r"(\d+) days?", text):
            return int(match[1])
        if match := _YEAR_LAST.fullmatch(text):
            first, second, year = int(match[1]), int(match[3]), int(match[4])
            day, month = (first, second) if day_first else (second, first)
            century = 0 if year > 99 else 1900 if year > 68 else 2000  # as in POSIX
            return date(century + year, month, day).toordinal()
        if re.match(r"\d{4}\D\d\d?\D+\d|\d{8}$", text) or re.search(r"[A-Za-z]{3}.*\d\d", text):
            return parser.parse(text, dayfirst=False, ignoretz=True).toordinal()
    except (ValueError, OverflowError):
        pass
    return np.nan


def _order(readings: dict[bool, Floats], dates: Array) -> bool:
    """Whether the day comes first, where the dates show it."""
    failed = {order: np.isnan(reading).sum() for order, reading in readings.items()}
    if failed[True] != failed[False]:
        return bool(failed[True] < failed[False])
    shift = readings[True] - readings[False]
    if "." in dates[0] or not np.nanmax(shift) - np.nanmin(shift) > 1:
        return True
    # A recording that runs through midnight would break off for a month in the wrong order.
    unbroken = [order for order in readings if np.nanmax(np.diff(np.sort(readings[order]))) < _DAY]
    if len(unbroken) == 1:
        return unbroken[0]
    raise ValueError(
        f"dates such as {dates[0]!r} and {dates[-1]!r} may begin with the day or the month: "
        "pass day_first=True or day_first=False"
    )


def _unwrapped(clock: Floats, period: float) -> tuple[Floats, str]:
    """A clock that begins late, and goes on over half a period earlier, has passed through zero."""
    known = clock[~np.isnan(clock)]
    ordered = np.sort(known)
    if known.size > 1 and ordered[-1] < period and (gaps := np.diff(ordered)).max() > period / 2:
        last = ordered[gaps.argmax()]
        if known[0] > last:
            unwrapped = clock + period * (clock <= last)
            return unwrapped, "in seconds, running on where the clock passes 0"
    return clock, "in seconds"
