"""Which columns tell the time, and the time in seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pandas import Series

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import numbers, unreadable_cell
from fpsolver.tracks.cells.times import Times, calendar_times, column_times
from fpsolver.tracks.cleaning import MOST_LENGTHENING
from fpsolver.tracks.notes import Doubt
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import evidence
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.choosing import Candidate, choose
from fpsolver.tracks.table import FRAMES, Cells, Column, choice_of, named, words_of

_RATE_TOLERANCE = 0.05  # times rounded to milliseconds miss a video's step by up to this
_GLITCHES, _REPEATS = 0.02, 0.2  # shares of the steps, up to which a clock may go back or stand
_UNITS = (*10.0 ** np.arange(-9, 10), 1 / 60, 1 / 3600, 1 / 86400)  # ratios of one to another
_UNREAD = "in seconds, once they can be read"
# Ranks. Those of the vocabulary's lists are added to them.
_CALENDAR, _TIME, _OTHER_TIME, _SAID_FRAME, _FRAME, _DATE = -1, 0, 20, 29, 30, 40


class Clock(NamedTuple):
    """The columns that tell the time. With none, each row is a frame.

    `calendar` holds the columns of year, month and so on, with None for those that are absent.
    """

    time: Column | None = None
    date: Column | None = None
    frame: Column | None = None
    calendar: tuple[Column | None, ...] = ()
    fps: float | None = None

    @property
    def columns(self) -> list[Column]:
        return [each for each in (self.time, self.date, self.frame, *self.calendar) if each]


@dataclass(kw_only=True)
class Timing(Candidate):
    """A clock, and what it shows in the first rows."""

    clock: Clock
    times: Times


def timings(columns: Sequence[Column], cells: Cells, options: Options) -> list[Timing]:
    """Every clock that the names suggest, the most trusted first."""
    found = []
    for rank, clock in _clocks(columns, options):
        column, fault = clock.time or clock.frame, ""
        try:
            times = read_clock(cells, clock, np.ones(len(cells), bool), options, strict=False)
        except ValueError:  # the error comes again if this clock is taken
            times = Times(np.arange(len(cells), dtype=float), _UNREAD)
        shown = times.t[np.isfinite(times.t)]
        if not shown.size:
            fault = "holds no times"
        elif shown.size > evidence.FEWEST_STEPS and not np.ptp(shown):
            fault = "stands still"
        if not _OTHER_TIME <= rank < _SAID_FRAME or (times.in_seconds and not fault):
            name = repr(str(column)) + (f" with {str(clock.date)!r}" if clock.date else "")
            pick = f"t={str(column)!r}"
            found.append(
                Timing(name=name, pick=pick, rank=rank, fault=fault, clock=clock, times=times)
            )
    return sorted(found, key=lambda each: each.rank)


def chosen_clock(
    columns: Sequence[Column],
    cells: Cells,
    walk: tuple[Array, Array],
    options: Options,
    stated_fps: float | None,
    notes: list[str],
) -> Clock:
    """`walk` has the track and the position of each row of the `cells`."""
    candidates, fps = timings(columns, cells, options), options.fps or stated_fps
    if not candidates:
        if not fps:
            raise ValueError(f"no column tells the time, and {_no_rate(columns)}")
        _doubt_the_rows(columns, cells, walk, notes)
        return Clock(fps=fps)
    by_rows = evidence.steps_along(walk[0], np.isfinite(walk[1]))
    for each in candidates:
        faults = (_fault(each, other, walk, by_rows) for other in candidates if other is not each)
        each.fault = each.fault or next(filter(None, faults), "")
    best = choose("the time", candidates, notes, lambda a, b: _disagree(a, b, by_rows))
    if best.clock.time:
        frames = (each.clock.frame for each in candidates if each.clock.frame and not each.fault)
        return best.clock._replace(
            frame=next(frames, None) if options.fps else None, fps=options.fps
        )
    first = candidates[0]
    if not fps and first.clock.time and first.clock.time.unit not in FRAMES:
        fps = _rate_of_most(first.times.t, best.times.t)
    if not fps:
        damage = f"{first.name} {first.fault}, " * bool(first.fault)
        raise ValueError(f"{damage}the column {best.name} counts frames, and {_no_rate(columns)}")
    return best.clock._replace(fps=fps)


def read_clock(
    cells: Cells, clock: Clock, rows: Array, options: Options, strict: bool = True
) -> Times:
    """The times of these `rows`, or the frames if the clock has no times."""
    if clock.calendar:
        parts = [each and numbers(cells[each], cells.decimal)[0] for each in clock.calendar]
        return calendar_times(parts, clock.date and cells[clock.date], rows, options.day_first)
    column = clock.time or clock.frame
    if not column:
        return Times(np.arange(len(cells), dtype=float), "")
    shown = cells[column] if rows.all() else cells[column].where(rows)
    if clock.time:
        dates = cells[clock.date].where(rows) if clock.date else None
        times, unreadable = column_times(shown, dates, column, cells.decimal, options.day_first)
        what = "a time, or has no date beside it" if clock.date else "a time"
    else:
        frames, unreadable = numbers(shown, cells.decimal)
        times, what = Times(frames, ""), "the number of a frame"
    if strict and unreadable.any():
        raise unreadable_cell(shown, unreadable, what)
    return times


def seconds(
    clock: Clock, times: Times, frames: Floats | None, track: Array, is_named: bool
) -> tuple[Floats, str]:
    """The time of each row, and words that say where it comes from."""
    t, how, fps = times.t, times.how, clock.fps or np.nan
    counted = f"at a frame rate of {fps:g}"
    if not clock.columns:
        rows = Series(track).groupby(track).cumcount().to_numpy()
        return rows / fps, f"the order of the rows, {counted}"
    if not clock.time:
        return t / fps, f"{str(clock.frame)!r}, {counted}"
    if not how and np.array_equal(t, np.round(t), equal_nan=True):
        if clock.fps and (
            np.array_equal(t, frames, equal_nan=True)
            if frames is not None
            else is_named or (np.diff(np.unique(t)) == 1).any()
        ):
            return t / fps, f"{str(clock.time)!r}, {counted}"
        how = "as they stand (if they count frames, pass fps=)"
    if clock.fps:
        _require_rate(t, frames, track, clock, fps)
    if frames is not None:
        return frames / fps, f"{str(clock.frame)!r}, {counted}"
    return t, f"{str(clock.time)!r}, {how or 'as they stand'}"


def _clocks(columns: Sequence[Column], options: Options) -> list[tuple[float, Clock]]:
    dates = [each for each in columns if each.is_a(known.DATES)]
    frames = {each: _FRAME + rank for rank, each in _ranked(columns, known.FRAMES)}
    if options.t is not None:
        column = named(columns, "t", options.t)[0]
        is_frame = column in frames or column.unit in FRAMES
        times, frames = ([], {column: _FRAME}) if is_frame else ([(_TIME, column)], {})
    else:
        times = _ranked(columns, known.TIMES)
        if not options.fps:
            others = [each for each in columns if each not in (*dates, *(c for _, c in times))]
            times += [(_OTHER_TIME + rank, c) for rank, c in _ranked(others, known.OTHER_TIMES)]
        times += [(_DATE, each) for each in dates if not frames]
    found: list[tuple[float, Clock]] = [(rank, Clock(frame=each)) for each, rank in frames.items()]
    for rank, time in times:
        if time.unit in FRAMES:
            found.append((_SAID_FRAME, Clock(frame=time)))
            continue
        # A time goes with the date of its own zone, unless that breaks the run.
        beside = sorted(dates, key=lambda date: _zones(date) != _zones(time))
        for index, date in enumerate([None] if time in dates or not dates else beside):
            found.append((rank + index / 10, Clock(time, date)))
    whole = {"".join(words_of(each.name)): each for each in columns}  # "GMT hour" has no unit
    calendar = [
        next((whole[key] for key in whole if re.fullmatch(names, key)), None)
        for names in known.CALENDAR.values()
    ]
    year, _, day, hour, minute, second = calendar
    if (
        options.t is None
        and not options.fps
        and hour
        and ((year and day) or (minute and (second or dates)))
    ):
        date = dates[0] if dates and not (year and day) else None
        places = {each.place for each in calendar if each}
        if not any(
            rank < _OTHER_TIME and c.time and c.time.place not in places for rank, c in found
        ):
            found.append((_CALENDAR, Clock(hour, date, calendar=tuple(calendar))))
    return found


def _ranked(columns: Sequence[Column], patterns: Sequence[str]) -> list[tuple[int, Column]]:
    """Each column once, with the place of the first pattern that fits."""
    found: dict[int, tuple[int, Column]] = {}
    for rank, pattern in enumerate(patterns):
        for each in columns:
            if each.is_a(pattern):
                found.setdefault(each.place, (rank, each))
    return list(found.values())


def _zones(column: Column) -> set[str]:
    words = (word for word in words_of(column.name) if re.fullmatch(known.ZONE, word))
    return {{"gmt": "utc", "lmt": "local"}.get(word, word) for word in words}


def _fault(
    timing: Timing, other: Timing, walk: tuple[Array, Array], by_rows: evidence.Steps
) -> str:
    """What `other` shows to be wrong with a clock: it stands still, or is out of order."""
    if _UNREAD in (timing.times.how, other.times.how):
        return ""
    t, u, (track, position) = timing.times.t, other.times.t, walk
    placed = np.isfinite(position)
    valid = placed & np.isfinite(t) & np.isfinite(u)
    own, theirs = (evidence.steps_along(track, valid, each) for each in (t, u))
    if np.isfinite(t[placed]).sum() < np.isfinite(u[placed]).sum() / 2:
        return f"is mostly empty beside {other.name}"
    if theirs.size < evidence.FEWEST_STEPS or np.mean(theirs.of(u) == 0) > _REPEATS / 2:
        return ""
    frame = timing.clock.frame
    if timing.rank == _SAID_FRAME < other.rank and other.clock.frame and np.ptp((t - u)[valid]):
        return f"is said to count frames, but differs from {other.name}"
    # Beside frames that rise, a coarse time still checks the frame rate.
    if np.mean(own.of(t) == 0) > _REPEATS and (frame or other.clock.time or not own.of(t).any()):
        return f"stands still while {other.name} goes on"
    back, their_back = (np.sum(by_rows.of(each) < 0) for each in (t, u))
    longer = abs(own.of(position)).sum() / (abs(theirs.of(position)).sum() or np.inf)
    in_disorder = np.mean(own.of(u) < 0) > _GLITCHES
    keeps_rows = not their_back and back and longer > 1 / MOST_LENGTHENING
    if in_disorder and (longer > MOST_LENGTHENING or keeps_rows):
        return f"does not rise with {other.name}"
    return ""


def _disagree(best: Timing, other: Timing, by_rows: evidence.Steps) -> bool:
    """Whether the steps of two clocks differ, by more than a unit that is not stated explains."""
    if (
        bool(best.clock.time) != bool(other.clock.time)
        or other.rank >= _DATE
        or other.times.how == _UNREAD
    ):
        return False
    if other.rank - best.rank >= 1 and (other.clock.frame or other.rank >= _OTHER_TIME):
        return False
    steps = [evidence.usual(by_rows.of(each.times.t)) for each in (best, other)]
    if by_rows.size < evidence.FEWEST_STEPS or not all(steps):
        return False
    ratios = [1.0] if other.times.in_seconds else [*_UNITS, 1 / steps[0]]  # the last counts frames
    return not np.isclose(steps[1] / steps[0], ratios, rtol=2 * _RATE_TOLERANCE, atol=0).any()


def _doubt_the_rows(
    columns: Sequence[Column], cells: Cells, walk: tuple[Array, Array], notes: list[str]
) -> None:
    """A column of any name that rises evenly, and skips, may count the frames."""
    steps = evidence.steps_along(walk[0], np.isfinite(walk[1]))
    for column in columns if steps.size >= evidence.FEWEST_STEPS else ():
        if cells[column].dtype.kind not in "iuf":
            continue
        values = cells[column].to_numpy(float, na_value=np.nan)
        if any(np.array_equal(values, axis, True) for axis in (walk[1].real, walk[1].imag)):
            continue
        rises = steps.of(values) / (steps.after - steps.before)
        usual = evidence.usual(rises)
        is_even = (rises > 0).all() and np.mean(abs(rises - usual) < usual / 10) > 0.5
        if is_even and (rises.max() > 1.5 * usual or (usual > 1 and not (values % 1 > 0).any())):
            name = column.name or column.place
            doubt = f"{name!r} rises as frames would, and skips some; t={name!r} picks it."
            notes.append(Doubt(f"Took each row for a frame. {doubt}"))
            return


def _rate_of_most(t: Floats, frames: Floats) -> float | None:
    """The frame rate of damaged times, if most of them still agree on one."""
    valid = np.isfinite(t) & np.isfinite(frames)
    if valid.sum() < evidence.FEWEST_STEPS:
        return None
    t, frames = t[valid] - t[valid][0], frames[valid] - frames[valid][0]
    step = evidence.usual(t[frames != 0] / frames[frames != 0])
    fits = abs(t - step * frames) < step / 2
    if fits.mean() <= 0.5:
        return None
    return float(f"{frames[fits] @ frames[fits] / (t[fits] @ frames[fits]):.4g}")


def _no_rate(columns: Sequence[Column]) -> str:
    return (
        "there is no frame rate: pass fps=, or name a column of times with t=; "
        f"{choice_of(columns)}"
    )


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
