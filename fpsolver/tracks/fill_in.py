"""The points that a tracker made up, evenly spaced on a straight line across lost frames.

A stretch is fill-in if it is straight to within rounding, in a track too rough to be so by
chance, and if its speed is an accident of its two ends. A searcher that really runs straight, as
a simulated one does between tumbles, has the same speed elsewhere, and so has a path of pixels.
"""

import numpy as np

from fpsolver.arrays import Array, Floats

_FINE = 0.02  # of the usual bend: as good as straight, where the rounding is not known
_SHARP = 2.0  # tolerances, which a step must exceed, and the bend where the stretch ends
_FALSE_ALARMS = 1e-3  # expected among all the points, if bends were independent
_SHORTEST = 3  # points
_COMMON = 0.03  # the share of all steps from which a speed is the searcher's own
_SAMPLE = 20_000  # points, from which the rounding and the usual bend are taken


@np.errstate(invalid="ignore", over="ignore")
def filled_in(t: Floats, x: Floats, y: Floats, track: Array) -> Array:
    """Which points are fill-in. They must be sorted by track and time."""
    filled = np.zeros(t.size, bool)
    inner = track[2:] == track[:-2]
    if not inner.any():
        return filled
    steps = np.empty(t.size - 1, complex)
    steps.real, steps.imag = np.diff(x), np.diff(y)
    bends = np.where(inner, _bends(steps), np.nan)
    usual = np.median(bends[np.flatnonzero(inner)[:: 1 + t.size // _SAMPLE]])
    tolerance = max(2.001 * _rounding(x, y), _FINE * usual)
    durations = np.where(np.diff(track) == 0, np.diff(t), np.nan)
    if np.nanmax(durations) > 1.001 * np.nanmin(durations):  # it may be even in time, not by rows
        timed = steps * (np.nanmedian(durations) / np.nan_to_num(durations, nan=np.inf))
        in_time = np.where(inner, _bends(timed), np.nan)
        if np.sum(in_time <= tolerance) > np.sum(bends <= tolerance):
            steps, bends = timed, in_time
    for first, last in _stretches(steps, bends, tolerance):
        filled[first + 1 : last + 1] = True
    return filled


def _bends(steps: Array) -> Floats:
    return np.maximum(abs(np.diff(steps.real)), abs(np.diff(steps.imag)))


def _rounding(x: Floats, y: Floats) -> float:
    """The last decimal place, or 0 if the numbers have all their digits."""
    some = np.append(x[:: 1 + x.size // _SAMPLE], y[:: 1 + y.size // _SAMPLE])
    places = (10.0**-digits for digits in range(7))
    return next((p for p in places if np.all(abs(some / p - np.round(some / p)) < 1e-4)), 0.0)


def _stretches(steps: Array, bends: Floats, tolerance: float) -> Array:
    """The first and last step of each stretch of fill-in. Bend i lies after step i."""
    straight, bent = bends <= tolerance, bends > tolerance
    runs = np.flatnonzero(np.diff(straight, prepend=False, append=False)).reshape(-1, 2)
    chance = (len(runs) + 1) / (bent.sum() + 1)  # that a straight point follows a bent one
    if chance >= 1 / 3:  # as many runs as there are corners to end them
        return runs[:0]
    shortest = max(_SHORTEST, np.log(_FALSE_ALARMS / bends.size) / np.log(chance))
    runs = runs[runs[:, 1] - runs[:, 0] >= shortest]
    padded = np.concatenate([[np.nan], bends, [np.nan]])
    ends = padded[runs[:, 0]], padded[runs[:, 1] + 1]  # NaN at the end of a track
    runs = runs[(np.maximum(*ends) > _SHARP * tolerance) & (abs(steps[runs[:, 0]]) > tolerance)]
    if not len(runs):
        return runs

    def extremes(values: Floats) -> tuple[Floats, Floats]:
        edges, values = (runs + np.array([0, 1])).ravel(), np.append(values, 0)
        return np.minimum.reduceat(values, edges)[::2], np.maximum.reduceat(values, edges)[::2]

    curve = np.maximum(*(np.ptp(extremes(part), axis=0) for part in (steps.real, steps.imag)))
    (slowest, fastest), speeds = extremes(abs(steps)), np.sort(abs(steps))
    margin = 1e-9 * fastest
    alike = np.searchsorted(speeds, fastest + margin) - np.searchsorted(speeds, slowest - margin)
    elsewhere = alike - (runs[:, 1] + 1 - runs[:, 0])
    # Steps that are equal to the last digit have no chance twins.
    own = elsewhere > np.where(fastest - slowest < margin, 0, _COMMON * steps.size)
    return runs[(curve <= _SHARP * tolerance) & ~own]
