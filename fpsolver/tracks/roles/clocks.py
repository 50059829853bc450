"""Which columns tell the time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.tracks.cells.clock import RATE_TOLERANCE, Clock, read_clock
from fpsolver.tracks.cells.times import Times
from fpsolver.tracks.cleaning import MOST_LENGTHENING
from fpsolver.tracks.notes import Doubt
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles import evidence
from fpsolver.tracks.roles import vocabulary as known
from fpsolver.tracks.roles.choosing import Candidate, choose
from fpsolver.tracks.table import FRAMES, Cells, Column, choice_of, named, words_of

_GLITCHES, _REPEATS = 0.02, 0.2  # shares of the steps, up to which a clock may go back or stand
_UNITS = (*10.0 ** np.arange(-9, 10), 1 / 60, 1 / 3600, 1 / 86400)  # ratios of one to another
# The kinds of clock, the most trusted first. A "said" frame is a time whose unit is frames.
_TIME, _CALENDAR, _OTHER_TIME, _SAID_FRAME, _FRAME, _DATE = range(6)
Rank = tuple[int, ...]  # the kind, and then the place in the vocabulary


@dataclass(kw_only=True)
class Timing(Candidate):
    """A clock and what it shows in the first rows, or None if it needs a keyword to be read."""

    clock: Clock
    times: Times | None


class Walk(NamedTuple):
    """The track and the position of each row, against which clocks are tested."""

    track: Array
    position: Array

    def steps(self, t: Floats | None = None) -> evidence.Steps:
        return evidence.steps_along(self.track, np.isfinite(self.position), t)


def timings(columns: Sequence[Column], cells: Cells, options: Options) -> list[Timing]:
    """Every clock that the names suggest, the most trusted first."""
    found = []
    for rank, clock in sorted(_clocks(columns, options), key=lambda each: each[0]):
        times, fault, column = None, "", str(clock.time or clock.frame)
        with suppress(ValueError):  # the error comes again if this clock is taken
            times = read_clock(cells, clock, np.ones(len(cells), bool), options, strict=False)
            shown = times.t[np.isfinite(times.t)]
            is_still = shown.size > evidence.FEWEST_STEPS and not np.ptp(shown)
            fault = "stands still" if is_still else "" if shown.size else "holds no times"
        if rank[0] != _OTHER_TIME or not times or (times.in_seconds and not fault):
            name = repr(column) + (f" with {str(clock.date)!r}" if clock.date else "")
            pick = f"t={column!r}"
            found.append(
                Timing(name=name, pick=pick, rank=rank, fault=fault, clock=clock, times=times)
            )
    return found


def chosen_clock(
    columns: Sequence[Column],
    cells: Cells,
    walk: Walk,
    options: Options,
    stated_fps: float | None,
    notes: list[str],
) -> Clock:
    """With the frame rate that it needs: the user's, the file's, or that of damaged times."""
    candidates, fps = timings(columns, cells, options), options.fps or stated_fps
    if not candidates:
        if not fps:
            raise ValueError(f"no column tells the time, and {_no_rate(columns)}")
        _doubt_the_rows(columns, cells, walk, notes)
        return Clock(fps=fps)
    for each in candidates:
        faults = (_fault(each, other, walk) for other in candidates if other is not each)
        each.fault = each.fault or next(filter(None, faults), "")
    best = choose("the time", candidates, notes, lambda a, b: _disagree(a, b, walk))
    if best.clock.time:
        frames = (each.clock.frame for each in candidates if each.clock.frame and not each.fault)
        return best.clock._replace(
            frame=next(frames, None) if options.fps else None, fps=options.fps
        )
    first = candidates[0]
    if not fps and first.clock.time and first.times and best.times:
        fps = _rate_of_most(first.times.t, best.times.t)
    if not fps:
        damage = f"{first.name} {first.fault}, " * bool(first.fault)
        raise ValueError(f"{damage}the column {best.name} counts frames, and {_no_rate(columns)}")
    return best.clock._replace(fps=fps)


def _clocks(columns: Sequence[Column], options: Options) -> Iterator[tuple[Rank, Clock]]:
    dates = [each for each in columns if each.is_a(known.DATES)]
    frames, times = _ranked(columns, known.FRAMES, _FRAME), _ranked(columns, known.TIMES, _TIME)
    if options.t is not None:
        given = named(columns, "t", options.t)[0]
        frames, times = ({given: (_FRAME,)}, {}) if given in frames else ({}, {given: (_TIME,)})
    else:
        times |= {each: (_DATE,) for each in dates if not frames}
        if not options.fps:
            others = [each for each in columns if each not in dates]
            yield from _calendar(others, dates, times)
            times = _ranked(others, known.OTHER_TIMES, _OTHER_TIME) | times
    yield from ((rank, Clock(frame=each)) for each, rank in frames.items())
    for time, rank in times.items():
        if time.unit in FRAMES:
            yield (_SAID_FRAME,), Clock(frame=time)
            continue
        # A time goes with the date of its own zone, unless that breaks the run.
        beside = sorted(dates, key=lambda date: _zones(date) != _zones(time))
        for index, date in enumerate([None] if time in dates or not dates else beside):
            yield (*rank, index), Clock(time, date)


def _calendar(
    columns: Sequence[Column], dates: list[Column], times: dict[Column, Rank]
) -> Iterator[tuple[Rank, Clock]]:
    """Columns of hour, minute and so on. Together they come before any one of them."""
    whole = {"".join(words_of(each.name)): each for each in columns}  # "GMT hour" has no unit
    parts = tuple(
        next((whole[key] for key in whole if re.fullmatch(names, key)), None)
        for names in known.CALENDAR.values()
    )
    year, _, day, hour, minute, second = parts
    date = dates[0] if dates and not (year and day) else None
    if hour and ((year and day) or (minute and (second or date))):
        first = min((times[each][:2] for each in parts if each in times), default=(_CALENDAR,))
        yield first, Clock(hour, date, calendar=parts)


def _ranked(columns: Sequence[Column], patterns: Sequence[str], kind: int) -> dict[Column, Rank]:
    """Each column once, by the first pattern that fits."""
    found: dict[int, tuple[Column, Rank]] = {}
    for place, pattern in enumerate(patterns):
        for each in columns:
            if each.is_a(pattern):
                found.setdefault(each.place, (each, (kind, place)))
    return dict(found.values())


def _zones(column: Column) -> set[str]:
    words = (word for word in words_of(column.name) if re.fullmatch(known.ZONE, word))
    return {{"gmt": "utc", "lmt": "local"}.get(word, word) for word in words}


def _fault(timing: Timing, other: Timing, walk: Walk) -> str:
    """What `other` shows to be wrong with a clock: it stands still, or is out of order."""
    if not timing.times or not other.times:
        return ""
    t, u, placed = timing.times.t, other.times.t, np.isfinite(walk.position)
    if np.isfinite(t[placed]).sum() < np.isfinite(u[placed]).sum() / 2:
        return f"is mostly empty beside {other.name}"
    walk = walk._replace(position=np.where(np.isfinite(t - u), walk.position, np.nan))
    own, theirs, by_rows = walk.steps(t), walk.steps(u), walk.steps()
    if theirs.size < evidence.FEWEST_STEPS or np.mean(theirs.of(u) == 0) > _REPEATS / 2:
        return ""
    if (timing.rank[0], other.rank[0]) == (_SAID_FRAME, _FRAME) and own.of(t - u).any():
        return f"is said to count frames, but differs from {other.name}"
    checks_rate = timing.clock.time and other.clock.frame  # which even a coarse time can
    if np.mean(own.of(t) == 0) > _REPEATS and not (checks_rate and own.of(t).any()):
        return f"stands still while {other.name} goes on"
    # Of two orders, the wrong one makes a far longer path, or else is not that of the rows.
    longer = abs(own.of(walk.position)).sum() / (abs(theirs.of(walk.position)).sum() or np.inf)
    most = MOST_LENGTHENING if (by_rows.of(u) < 0).any() else 1 / MOST_LENGTHENING
    if np.mean(own.of(u) < 0) > _GLITCHES and longer > most:
        return f"does not rise with {other.name}"
    return ""


def _disagree(best: Timing, other: Timing, walk: Walk) -> bool:
    """Whether two clocks of one kind differ in their steps, by more than an unstated unit."""
    kind = slice(2 if best.clock.frame else 1)  # a sample's number is no rival of the frame's
    if best.rank[kind] != other.rank[kind] or not best.times or not other.times:
        return False
    steps = walk.steps(best.times.t)
    own, theirs = (evidence.usual(steps.of(each.t)) for each in (best.times, other.times))
    if steps.size < evidence.FEWEST_STEPS or not own or not theirs:
        return False
    ratios = [1.0] if other.times.in_seconds else [*_UNITS, 1 / own]  # the last counts frames
    return not np.isclose(theirs / own, ratios, rtol=2 * RATE_TOLERANCE, atol=0).any()


def _doubt_the_rows(columns: Sequence[Column], cells: Cells, walk: Walk, notes: list[str]) -> None:
    """A column of any name that rises evenly, and skips, may count the frames."""
    steps = walk.steps()
    for column in columns if steps.size >= evidence.FEWEST_STEPS else ():
        if cells[column].dtype.kind not in "iuf":
            continue
        values = cells[column].to_numpy(float, na_value=np.nan)
        if any(
            np.array_equal(values, axis, True) for axis in (walk.position.real, walk.position.imag)
        ):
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
