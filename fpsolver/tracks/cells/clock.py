"""A `Clock`: the columns that tell the time together, and the seconds that they give."""

from typing import NamedTuple

import numpy as np
from pandas import Series

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.numbers import numbers, unreadable_cell
from fpsolver.tracks.cells.times import Times, calendar_times, column_times
from fpsolver.tracks.options import Options
from fpsolver.tracks.table import Cells, Column

RATE_TOLERANCE = 0.05  # times rounded to milliseconds miss a video's step by up to this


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
    if not how and not (abs(t - np.round(t)) > 0).any():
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
    if abs(rate / fps - 1) > RATE_TOLERANCE:
        other = f", or pass t={str(clock.frame)!r} to count frames" if clock.frame else ""
        raise ValueError(
            f"fps={fps:g} disagrees with the column {str(clock.time)!r}, which has {rate:.4g} "
            f"frames a second: leave out fps= to use its times{other}"
        )
