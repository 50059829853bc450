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
    r"(?:(?P<half>[AP])\.?M\b\.?)?\s*(?P<zone>(?-i:Z|[A-Z]{2,4}T|UTC|MES?Z|MSK)|z|utc|gmt)?\s*"
    r"(?:(?P<hours>[-+]\d\d?):?(?P<minutes>\d\d)?)?(?:\s*[(\[][^\d]*[)\]])?"
    r"(?:[\s,]+(?P<after>[^:]{4,}))?",
    re.IGNORECASE | re.ASCII,
)
# Hours ahead of UTC. They matter only where one file has several zones, as in winter and summer.
_ZONES = {
    name: hours
    for hours, names in {
        0: "Z UTC GMT WET",
        1: "BST WEST CET MEZ",
        2: "CEST MESZ EET",
        3: "EEST",
        -4: "EDT",
        -5: "EST CDT",
        -6: "CST MDT",
        -7: "MST PDT",
        -8: "PST AKDT",
        -9: "AKST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
_THREE_NUMBERS = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d\d|\d{4})|(\d\d?)()(\d\d)(\d\d)")
_ORDERS = {"day": (2, 1, 0), "month": (2, 0, 1), "year": (0, 1, 2)}  # where year, month, day stand


def seconds_of_objects(values: Array | Series) -> Array:
    """Durations in seconds, and dates in seconds since the first. Other values stay as they are."""
    times = Series(values).infer_objects()
    if times.dtype.kind == "M":
        times = times - times.min()
    return (times.dt.total_seconds() if times.dtype.kind == "m" else times).to_numpy()


def seconds_of_text(text: Series, unit: str, day_first: bool | None) -> tuple[Floats, str, str]:
    """The seconds, with NaN where the text is no time; how it was read; and any doubt of that."""
    if re.match(r"\d{4}-\d\d-\d\d|\d{8}T", text.iloc[0]):
        stamps = pandas.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
        if not stamps.isna().any():
            return seconds_of_objects(stamps), f"in seconds since {text.iloc[stamps.argmin()]}", ""
    zones: set[str] = set()
    parts = [_parts(cell, unit, zones) for cell in text.tolist()]
    if len(zones) > 1 and zones - _ZONES.keys():
        raise ValueError(
            f"its times are in the zones {', '.join(sorted(zones))}, which are not all known: "
            "give them in UTC, or with offsets such as +02:00"
        )
    clock = np.array([seconds for _, seconds in parts])
    codes, dates = pandas.factorize(np.array([day for day, _ in parts], object))
    has_order = any(_THREE_NUMBERS.fullmatch(each) for each in dates)
    orders = ["day"] if day_first or not has_order else [*_ORDERS][day_first is not None :]
    readings = {order: _days(dates, order)[codes] * _DAY + clock for order in orders}
    if all(np.isnan(reading).all() for reading in readings.values()):
        has_hours = unit.startswith("h") or re.search(r"(?i):.*[:m]", text.iloc[0])
        return *unwrapped(np.where(codes < 0, clock, np.nan), _DAY if has_hours else _HOUR), ""
    order, doubt = _order(readings, dates)
    seconds = readings[order]
    how = f"in seconds since {text.iloc[np.nanargmin(seconds)]}"
    how += f", with the {order} first" if has_order and len(dates) > 1 else ""
    return seconds - np.nanmin(seconds), how, doubt


def unwrapped(clock: Floats, period: float) -> tuple[Floats, str]:
    """A clock that begins late, and goes on over half a period earlier, has passed through zero."""
    known = clock[~np.isnan(clock)]
    ordered = np.sort(known)
    if known.size > 1 and ordered[-1] < period and (gaps := np.diff(ordered)).max() > period / 2:
        last = ordered[gaps.argmax()]
        if known[0] > last:
            later = clock + period * (clock <= last)
            return later, "in seconds, running on where the clock passes 0"
    return clock, "in seconds"


def _parts(cell: str, unit: str, zones: set[str]) -> tuple[str | None, float]:
    """The date as text, and the seconds since its start. The name of a zone is added to `zones`."""
    match = _STAMP.fullmatch(cell)
    if not match:
        return cell, np.nan if ":" in cell else 0.0
    day, a, b, c, fraction, half, zone, hours, minutes, after = match.groups()
    if after and "/" in after and after.replace("/", "").replace("_", "").isalpha():
        zone, after = after, None  # as in Europe/Berlin
    if after:
        day = f"{day} {after}" if day else after
    if c is None and not (day or half or fraction or unit.startswith(("h", "m"))):
        raise ValueError(
            f"the time {cell!r} may be hours and minutes, or minutes and seconds: end the "
            "column's name with (hh:mm) or (mm:ss)"
        )
    if c is None and not (day or half or unit.startswith("h")):
        a, b, c = "0", a, b
    hour = int(a) % 12 + 12 * (half.upper() == "P") if half else int(a)
    ahead = 3600 * int(hours) + 60 * int(hours[0] + (minutes or "0")) if hours else 0
    if zone and not hours:
        zones.add(zone.upper())
        ahead = 3600 * _ZONES.get(zone.upper(), 0)
    return day, float(f"{3600 * hour + 60 * int(b) + int(c or 0)}.{fraction or 0}") - ahead


def _days(dates: Array, order: str) -> Floats:
    """The number of each date, and a last NaN for the cells that have none."""
    return np.array([*(_day(text, order) for text in dates), np.nan])


def _day(text: str, order: str) -> float:
    try:
        if match := re.fullmatch(r"(\d+) days?", text):
            return int(match[1])
        if match := _THREE_NUMBERS.fullmatch(text):
            digits = [each for each in match.groups() if each and each.isdigit()]
            year, month, day = (int(digits[place]) for place in _ORDERS[order])
            century = 0 if year > 99 else 1900 if year > 68 else 2000  # as in POSIX
            return date(century + year, month, day).toordinal()
        if re.match(r"\d{4}\D\d\d?\D+\d|\d{8}$", text) or re.search(r"[A-Za-z]{3}.*\d\d", text):
            return parser.parse(text, dayfirst=False, ignoretz=True).toordinal()
    except ValueError, OverflowError:
        pass
    return np.nan


def _order(readings: dict[str, Floats], dates: Array) -> tuple[str, str]:
    """What comes first in the dates, and any doubt of it.

    In a wrong order, a recording breaks off for a month or a year at each midnight.
    """
    fewest = min(np.isnan(reading).sum() for reading in readings.values())
    runs = {k: t[~np.isnan(t)] for k, t in readings.items() if np.isnan(t).sum() == fewest}
    first = next(iter(runs))
    if all(np.ptp(run - runs[first]) < 1 for run in runs.values()):
        return first, ""
    unbroken = [order for order, run in runs.items() if np.diff(np.sort(run)).max() < _DAY]
    if unbroken:
        return unbroken[0], ""
    shortest = min(runs, key=lambda order: np.ptp(runs[order]))
    open_choice = f"dates such as {dates[0]!r} and {dates[-1]!r} may begin with the"
    if shortest == "year" and 10 * np.ptp(runs["year"]) < np.ptp(runs[first]):
        return "year", f"Took the year to come first, but {open_choice} {first}: pass day_first=."
    if not {"day", "month"} <= runs.keys() or np.ptp(runs["day"] - runs["month"]) < 1:
        return first, ""
    if "." in dates[0]:  # where dates have dots, the day nearly always comes first
        doubt = f"Took the day to come first, but {open_choice} month: pass day_first=False."
        return "day", doubt if shortest == "month" else ""
    raise ValueError(f"{open_choice} day or the month: pass day_first=True or day_first=False")
