"""The whole distribution of a passage time.

Time is cut into windows, each eight times as long as the one before. Each is a problem of its own,
with a Laguerre series from the start, and with grids that reach only as far as the searchers can by
then. So no error passes from one window to another, and only the hard ones need fine grids.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from fpsolver.arrays import Floats
from fpsolver.numerics.extrapolation import Numbers
from fpsolver.numerics.refinement import Settings, warn_if_missed
from fpsolver.results.passage.curve import JUMP, SurvivalCurve
from fpsolver.solvers.passage.flights import retimed
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.window import Window

_RATIO = 8.0  # of a window's last time to that of the window before
_OVERLAP = 0.1  # the share of its rows over which one window fades into the next
_ROWS = 128  # in a window, for a tolerance of 1e-3; the error between rows falls with the cube
_MOST_WINDOWS = 20  # on either side of the straight flight
_FEWEST_TERMS = 64
_MOST_FLIGHTS = 20_000
_SHARP_FRONT = 5  # of its widths in the gap
_SPARE_FOLDS = 4  # of the tail, beyond the last share
_LAST_SHARE = 1e-5  # of the searchers, and of the mean time; the rest decays at one rate


def survival_curve(passage: Passage, mean: float, settings: Settings) -> SurvivalCurve:
    """For a passage with this mean time."""
    direct = _Direct.of(passage)
    rows = round(_ROWS * np.clip(1e-3 / settings.tol, 1, 1e3) ** (1 / 3))
    fade = np.linspace(0, 1, round(_OVERLAP * rows) + 2)[1:-1]
    origin, windows = 1.5 * passage.crossing_time, dict[int, Numbers]()

    def delays(first: int, end: int) -> Floats:
        """All windows lie on one logarithmic scale of rows, and overlap the one before."""
        return origin * _RATIO ** (np.arange(first - fade.size, end) / rows)

    def solved(first: int, end: int, terms: int = _FEWEST_TERMS) -> Floats:
        done = [1 - 0.8**count for count in (len(windows), len(windows) + 1)]
        window = Window(passage, delays(first, end), mean, terms)
        windows[first] = window.refined(settings.for_part(*done))
        return windows[first].values[0]

    # A front that moves through the grid is followed by sharp features, which need a short window.
    first, end, length = -rows, 0, rows // 2 if passage.front_widths > _SHARP_FRONT else rows
    arrived = latest = solved(first, end)
    for _ in range(_MOST_WINDOWS):
        times = delays(end, end)[[0, -1]]
        before, left = 1 - latest[[-fade.size, -1]] - direct.arrived(times)
        if left * max(times[1] / mean, 1) < _LAST_SHARE:
            break
        terms = _FEWEST_TERMS
        if before > left:  # the tail keeps its digits only in a window that ends with it
            folds = math.log(left / _LAST_SHARE * max(times[1] / mean, 1)) + _SPARE_FOLDS
            until = 1 + folds / math.log(before / left) * (1 - times[0] / times[1])
            if (needed := round(rows * math.log(until, _RATIO)) + fade.size) < length:
                length, terms = needed, 2 * terms
        latest, end, length = solved(end, end + length, terms), end + length, rows
    for _ in range(_MOST_WINDOWS):
        # Where the share that has arrived goes only as a small power, each digit costs a window.
        if arrived[0] < settings.tol * (0.3 if arrived[-1] < _RATIO * arrived[0] else 1e-3):
            break
        arrived, first = solved(first - rows, first), first - rows
    table, *later = (np.array([each.values, each.errors]) for _, each in sorted(windows.items()))
    for new in later:
        new[..., : fade.size] = fade * new[..., : fade.size] + (1 - fade) * table[..., -fade.size :]
        table = np.concatenate([table[..., : -fade.size], new], axis=-1)
    curve = _tabulated(passage.earliest, delays(first, end), table, direct, mean)
    if (missed := curve.times[curve.errors > settings.tol]).size:
        where = f"from t = {missed[0]:.4g} to {missed[-1]:.4g}"
        warn_if_missed(curve.error, settings, f"the survival curve is uncertain {where}")
    return curve


class _Direct(NamedTuple):
    """Those who arrive before a tumble or a restart: their share by each of the `delays`.

    error: half the share that one flight stands for.
    """

    delays: Floats
    shares: Floats
    error: float = 0.0

    @classmethod
    def of(cls, passage: Passage) -> _Direct:
        arrivals, start = passage.launch.arrivals, passage.start
        if not (total := arrivals.chance @ np.exp(-start.restart_rate * arrivals.time)):
            return cls(np.zeros(1), np.zeros(1))
        if start.heading is None and start.initial is None:  # their times need far more flights
            count = min(passage.flights**2 // 8, _MOST_FLIGHTS)
            arrivals = passage.from_circles(np.array([start.radius]), count).arrivals
            arrivals = retimed(passage.region, start.radius, arrivals)
        chances = arrivals.chance * np.exp(-start.restart_rate * arrivals.time)
        error, width = chances[arrivals.time > 0].max(initial=0) / 2, JUMP * arrivals.time.max()
        delays = np.maximum(arrivals.time - passage.earliest, width)
        # Mirror images arrive together. Kept apart by round-off, they would leave stairs.
        rounded = delays.astype(np.float32)
        _, first, same = np.unique(rounded, return_index=True, return_inverse=True)
        delays, chances = delays[first], np.bincount(same, chances) * total / chances.sum()
        if delays.size == 1:
            return cls(delays - np.array([width, 0]), np.array([0, total]))
        shares = np.r_[0, np.cumsum(chances) - chances / 2, total]
        return cls(np.r_[0, delays, delays[-1] * (1 + 1e-6)], shares, error)

    def arrived(self, delays: Floats) -> Floats:
        return np.interp(delays, self.delays, self.shares)


def _tabulated(
    earliest: float, even: Floats, table: Floats, direct: _Direct, mean: float
) -> SurvivalCurve:
    """The curve from the windows' `table` at the `even` delays, and from the direct arrivals."""
    steps = np.linspace(0, direct.shares[-1], 2 + direct.delays.size // 8)
    delays = np.union1d(np.append(0, even), np.interp(steps, direct.shares, direct.delays))
    (arrived, _), (errors, slope_errors) = table
    values = 1 - CubicSpline(np.log(even), arrived)(np.log(delays.clip(even[0], even[-1])))
    values += arrived[0] * np.maximum(1 - delays / even[0], 0) - direct.arrived(delays)
    errors = np.interp(delays, even, errors, left=errors[0] + abs(arrived[0]))
    slope_errors = np.interp(delays, even, slope_errors, left=slope_errors[0] + abs(arrived[0]))
    errors += direct.error * (delays < 1.1 * direct.delays[-1])
    kept = (values * np.maximum(delays / mean, 1) > _LAST_SHARE) & (values > errors)
    kept = np.arange(delays.size) <= np.flatnonzero(kept).max(initial=1)
    kept[1:] &= np.diff(earliest + delays) > 0
    density_errors = slope_errors / np.maximum(delays, even[0])
    columns = earliest + delays, values, errors, density_errors
    return SurvivalCurve.nearest(*(column[kept] for column in columns))
