"""The whole distribution of a passage time.

Time is cut into windows, each eight times as long as the one before. Each is a problem of its own,
with a Laguerre series from the start, and with grids that reach only as far as the searchers can by
then. So no error passes from one window to another, and only the hard ones need fine grids.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.layout import Clusters, Layout, graded_clusters, with_images
from fpsolver.geometry.lengths import farthest_between
from fpsolver.geometry.walls import diffusivity
from fpsolver.numerics.extrapolation import Numbers
from fpsolver.numerics.refinement import Refined, Settings, best_effort, warn_if_missed
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.passage.curve import JUMP, SurvivalCurve
from fpsolver.solvers.passage.mean_time import simulator_hint
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.series import Laguerre
from langevin import checks

_RATIO = 8.0  # of a window's last time to that of the window before
_OVERLAP = 0.1  # the share of its rows over which one window fades into the next
_ROWS = 128  # in a window, for a tolerance of 1e-3; the error between rows falls with the cube
_LATE_WEIGHT = 2.5  # on the error at the mean time, which keeps the integral within the tolerance
_NEARBY = 0.5  # in the logarithm of the delay; about the length of a wiggle in its error
_MOST_WINDOWS = 20  # on either side of the straight flight
_FEWEST_TERMS, _MOST_TERMS = 64, 640
_FILTER_SHARE = 0.2  # of the tolerance
_SHARP_FRONT = 5  # of its widths in the gap
_SPARE_FOLDS = 4  # of the tail, beyond the last share
_LAST_SHARE = 1e-5  # of the searchers, and of the mean time; the rest decays at one rate
_FIRST_SIZE = (0.7, 0.85), (0.5, 1.0)  # factors on the nodes in r and z, without and with flights
# In radians, without and with flights. A wider angle needs the grazing headings between two nodes.
_WIDEST_AIM = (0.2, 0.8)
_AIM = 1.5  # the angle that costs a delay of one crossing time
_AIMED_NODES = 26
_NEAR_HOME = 0.1  # of the goal's radius; from farther out, few flights pass the home
_AIM_WEIGHT, _HOME_WEIGHT = 1.5, 0.7  # of clusters of nodes
_FRONT_WEIGHT, _MOST_FRONT_WEIGHT = 0.3, 20.0  # for each width of a front that fits into the gap


def survival_curve(passage: Passage, mean: float, settings: Settings) -> SurvivalCurve:
    """For a passage with this mean time."""
    region, start = passage.region, passage.start
    radii = start.rings(region.goal)[0] if start.located else np.array([start.radius])
    earliest = float(region.fastest_flight(radii).min())
    direct = _Direct.of(passage, earliest)
    rows = round(_ROWS * np.clip(1e-3 / settings.tol, 1, 1e3) ** (1 / 3))
    fade = np.linspace(0, 1, round(_OVERLAP * rows) + 2)[1:-1]
    origin, windows = 1.5 * _crossing_time(passage), dict[int, Numbers]()

    def delays(first: int, end: int) -> Floats:
        """All windows lie on one logarithmic scale of rows, and overlap the one before."""
        return origin * _RATIO ** (np.arange(first - fade.size, end) / rows)

    def solved(first: int, end: int, terms: int = _FEWEST_TERMS) -> Floats:
        done = [1 - 0.8**count for count in (len(windows), len(windows) + 1)]
        window = _Window(passage, earliest, delays(first, end), mean, terms)
        windows[first] = window.refined(settings.for_part(*done))
        return windows[first].values[0]

    # A front that moves through the grid is followed by sharp features, which need a short window.
    first, end, length = -rows, 0, rows // 2 if _front_widths(passage) > _SHARP_FRONT else rows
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
    curve = _tabulated(earliest, delays(first, end), table, direct, mean)
    if (missed := curve.times[curve.errors > settings.tol]).size:
        where = f"from t = {missed[0]:.4g} to {missed[-1]:.4g}"
        warn_if_missed(curve.error, settings, f"the survival curve is uncertain {where}")
    return curve


def _crossing_time(passage: Passage) -> float:
    """About when the first searchers arrive."""
    return 1 / passage.region.scales.rate_across(_gap(passage), passage.region.inner)


def _front_widths(passage: Passage) -> float:
    """With diffusion the front moves through r. How many of its widths fit into the gap."""
    diffusion = diffusivity(passage.region.equation)
    return (
        math.sqrt(_gap(passage) * passage.region.scales.speed / (2 * diffusion))
        if diffusion
        else 0.0
    )


def _gap(passage: Passage) -> float:
    region, located = passage.region, passage.start.located
    gap = abs(region.start - region.goal) + (located.width if located else 0)
    return gap if gap > checks.ROUND_OFF * region.goal else region.goal


class _Direct(NamedTuple):
    """Those who arrive before a tumble or a restart: their share by each of the `delays`."""

    delays: Floats
    shares: Floats

    @classmethod
    def of(cls, passage: Passage, earliest: float) -> "_Direct":
        arrivals = passage.launch.arrivals
        arrivals = arrivals.take(np.argsort(arrivals.time))
        chances = arrivals.chance * np.exp(-passage.start.restart_rate * arrivals.time)
        if not chances.size:
            return cls(np.zeros(1), np.zeros(1))
        width = JUMP * arrivals.time[-1]
        delays = np.maximum(arrivals.time - earliest, width)
        shares = np.r_[0, np.cumsum(chances) - chances / 2, chances.sum()]
        if delays[-1] - delays[0] <= width:
            return cls(delays[0] - np.array([width, 0]), shares[[0, -1]])
        return cls(np.r_[0, delays, delays[-1] * (1 + 1e-6)], shares)

    def arrived(self, delays: Floats) -> Floats:
        return np.interp(delays, self.delays, self.shares)


@dataclass(eq=False)
class _Window:
    """The share that has arrived by the `delays`, apart from the direct arrivals.

    terms: those of the series. They grow until its filter no longer blurs the curve.
    """

    passage: Passage
    earliest: float
    delays: Floats
    mean: float
    terms: int

    @property
    def weights(self) -> Floats:
        """Of the error at each time. Late ones count more, as they do in the mean."""
        return np.maximum(_LATE_WEIGHT * self.delays / self.mean, 1)

    def refined(self, settings: Settings) -> Numbers:
        """Its values are that share, and its slope against the logarithm of the delay."""
        passage, question = self.passage, "return" if self.passage.region.inner else "exit"
        weights = self.weights
        problem = _WindowProblem(
            self._layout(),
            solve=partial(self._solve, settings.tol),
            cost=lambda grid: passage.cost(self.terms, grid),
            work=lambda grid: 2 * passage.work(self.terms, grid),
            change=lambda old, new: float((np.abs(new.values - old.values)[0] * weights).max()),
            remedy=simulator_hint(question),
            usable=math.inf,
            weights=weights,
            neighbours=round(_NEARBY / math.log(self.delays[1] / self.delays[0])),
        )
        best = best_effort(problem, replace(settings, tol=0.8 * settings.tol))
        if not math.isfinite(best.error):
            raise ConvergenceError(f"the survival curve is too sharp to resolve: {problem.remedy}")
        errors = best.fine.errors + best.state_error * np.array([[1], [_RATIO]]) / problem.weights
        return replace(best.fine, errors=errors)

    def _solve(self, tol: float, grid: Grid) -> Numbers:
        most = min(_MOST_TERMS, 4 * max(grid.resolution))
        while True:
            series = Laguerre(self.passage.start.restart_rate, self.terms, self.delays[-1])
            density = self._density(grid, series)
            shares = np.array([series.arrived(density, self.delays, part) for part in (1, 0.8)])
            values = np.stack(
                [shares, np.gradient(shares, np.log(self.delays), axis=1, edge_order=2)], 1
            )
            blur = np.abs(values[0] - values[1])
            if (blur[0] * self.weights).max() < _FILTER_SHARE * tol or 1.5 * self.terms > most:
                return Numbers(values[0], grid.resolution, 0.0, blur)
            self.terms = round(1.5 * self.terms)

    def _density(self, grid: Grid, series: Laguerre) -> Floats:
        """The transform of the density of the delay."""
        launch, rate = self.passage.launch, self.passage.start.restart_rate
        transform = self.passage.transform(grid, series, self.earliest)
        survival, one = transform.total(transform.field(), launch)[:, 0], np.eye(series.terms)[0]
        density = one - series.times_s(survival)
        if rate:  # every restart begins the same attempt anew
            flight = np.array([self.earliest])
            whole = series.waiting(flight)[:, 0] + lfilter(
                series.delayed(flight)[:, 0], 1, survival
            )
            density = lfilter(density, one - rate * whole, one)
        direct = series.delayed(transform.lags(launch.arrivals, self.earliest))
        return (density - direct @ launch.arrivals.chance) * math.exp(-rate * self.earliest)

    def _layout(self) -> Layout:
        """The grids of the mean, cut to the window, with more nodes for its first arrivals."""
        passage, region, gap = self.passage, self.passage.region, _gap(self.passage)
        if passage.has_rare_tumbles:  # all windows share the flights
            return passage.layout
        if region.inner:
            last = farthest_between(
                region.equation, region.farthest, (0, self.delays[-1]), passage.tol
            )
            region = replace(region, extent=min(region.extent, max(last - region.farthest, gap)))
            length = min(region.scales.length, region.high)
            region = replace(region, scales=replace(region.scales, length=length))
        lateness, weight, radial = self.delays[0] / _crossing_time(passage), 1.0, Clusters()
        if widths := _front_widths(passage):
            weight += (
                min(_FRONT_WEIGHT * widths, _MOST_FRONT_WEIGHT) * (lateness < 2) / (1 + lateness)
            )
        elif not region.inner and region.start < _NEAR_HOME * region.goal:
            # The delay has the tip of a cone at the home, which leaves an error of first order.
            radial += (Cluster(0.0, max(region.start, 0.3 * passage.tol * gap), _HOME_WEIGHT),)
        layout = region.layout(
            (*radial, Cluster((region.start + region.goal) / 2, gap / 2, weight))
        )
        first = layout.first
        # Those who arrive with a short delay have kept within a narrow angle of the best heading.
        aim = _AIM * math.sqrt(lateness * region.goal / max(region.start, region.goal))
        if aim < _WIDEST_AIM[passage.has_flights] and not widths:
            best, aim = math.pi * bool(region.inner), max(aim, passage.tol)
            aimed = (Cluster(best, aim, _AIM_WEIGHT), *graded_clusters(best, aim, _AIM_WEIGHT / 4))
            aimed = with_images(region.scales, aimed, mirrored=aim > _WIDEST_AIM[False])
            first = replace(
                first, z=AngularGrid(size=_AIMED_NODES + 3 * len(aimed), clusters=aimed)
            )
        size = Resolution.about(*np.multiply(first.resolution, _FIRST_SIZE[passage.has_flights]))
        return replace(layout, first=first.resized(size))


@dataclass(frozen=True)
class _WindowProblem(SuccessiveProblem[Numbers]):
    """weights: of the error at each time.

    neighbours: the rows within which the largest error counts for all.
    """

    weights: Floats
    neighbours: int
    levels: ClassVar[int] = 3

    def aim(self, grids: list[Grid], solutions: list[Numbers]) -> tuple[float, float]:
        return super().aim(grids[1:], solutions[1:])

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        """Extrapolation serves where grazing paths set the order, and not on a sharp front."""
        values = np.array([each.values for each in solutions])
        sizes = np.array([grid.resolution for grid in grids])
        gains = (sizes[1:] / sizes[:-1]).max(axis=1) ** 2 - 1
        left = np.diff(values, axis=0) / gains[:, None, None]  # at second order
        earlier, latest = values[1:] + left
        best, errors = latest, 2 * np.abs(latest - earlier) + np.abs(left[1]) / 2
        plain = np.maximum(np.abs(left[1]), np.abs(left[0]) / 4)
        if (errors[0] * self.weights).max() > 2 * (plain[0] * self.weights).max():
            best, errors = values[-1], plain
        # A difference of two curves passes through 0 where their errors do not.
        errors = maximum_filter1d(errors + solutions[-1].errors, self.neighbours)
        error = float((errors[0] * self.weights).max())
        fine = replace(solutions[-1], values=best, errors=errors)
        return Refined(solutions[-2], fine, 1.0, error if error >= 0 else math.inf)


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
    errors += (
        np.diff(direct.shares).max() * (direct.delays.size > 2) if direct.delays.size > 1 else 0
    )
    kept = (values * np.maximum(delays / mean, 1) > _LAST_SHARE) & (values > errors)
    kept = np.arange(delays.size) <= max(np.flatnonzero(kept).max(initial=0), 1)
    kept[1:] &= np.diff(earliest + delays) > 0
    density_errors = slope_errors / np.maximum(delays, even[0])
    return SurvivalCurve.nearest(
        earliest + delays[kept], values[kept], errors[kept], density_errors[kept]
    )
