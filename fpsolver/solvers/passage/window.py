"""One window of time on a survival curve, solved from the start and refined by itself."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import lfilter

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.layout import Clusters, Layout, graded_clusters, with_images
from fpsolver.geometry.lengths import farthest_between
from fpsolver.numerics.extrapolation import Numbers
from fpsolver.numerics.refinement import Refined, Settings, best_effort
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.solvers.passage.mean_time import simulator_hint
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.series import Laguerre

_LATE_WEIGHT = 2.5  # on the error at the mean time, which keeps the integral within the tolerance
_NEARBY = 0.5  # in the logarithm of the delay; about the length of a wiggle in its error
_MOST_TERMS = 640
_FILTER_SHARE, _GRID_SHARE = 0.3, 0.8  # of the tolerance; the second includes the first
_FIRST_SIZE = (0.7, 0.85), (0.5, 1.0)  # factors on the nodes in r and z, without and with flights
# In radians. Beyond the first, a mirrored grid must keep the grazing headings on faces.
_NARROW_AIM, _WIDEST_AIM = 0.2, 0.8
_AIM = 1.5  # the angle that costs a delay of one crossing time
_AIMED_NODES = 26
_NEAR_HOME = 0.1  # of the goal's radius; from farther out, few flights pass the home
_AIM_WEIGHT, _HOME_WEIGHT, _DISC_WEIGHT = 1.5, 0.7, 7.0  # of clusters of nodes
_FRONT_WEIGHT, _MOST_FRONT_WEIGHT = 0.3, 20.0  # for each width of a front that fits into the gap


@dataclass(eq=False)
class Window:
    """The share that has arrived by the `delays`, apart from those who come without any turn.

    terms: those of the series. They grow until its filter no longer blurs the curve.
    """

    passage: Passage
    delays: Floats
    mean: float
    terms: int

    @property
    def weights(self) -> Floats:
        """Of the error at each time. Late ones count more, as they do in the mean."""
        return np.maximum(_LATE_WEIGHT * self.delays / self.mean, 1)

    def refined(self, settings: Settings) -> Numbers:
        """Its values are that share, and its slope against the logarithm of the delay."""
        passage, weights = self.passage, self.weights
        problem = _WindowProblem(
            self._layout(),
            solve=partial(self._solve, settings.tol),
            cost=lambda grid: passage.cost(self.terms, grid),
            work=lambda grid: passage.work(self.terms, grid),
            change=lambda old, new: float((np.abs(new.values - old.values)[0] * weights).max()),
            remedy=simulator_hint("return" if passage.region.inner else "exit"),
            usable=math.inf,
            weights=weights,
            neighbours=round(_NEARBY / math.log(self.delays[1] / self.delays[0])),
        )
        best = best_effort(problem, replace(settings, tol=_GRID_SHARE * settings.tol))
        if not math.isfinite(best.error):
            raise ConvergenceError(f"the survival curve is too sharp to resolve: {problem.remedy}")
        by_states = best.state_error / weights * np.array([[1], [2 * math.pi / _NEARBY]])
        return replace(best.fine, errors=best.fine.errors + by_states)

    def _solve(self, tol: float, grid: Grid) -> Numbers:
        most, logs = min(_MOST_TERMS, 4 * max(grid.resolution)), np.log(self.delays)
        while True:
            series = Laguerre(self.passage.start.restart_rate, self.terms, self.delays[-1])
            density = self._density(grid, series)
            shares = np.array([series.arrived(density, self.delays, part) for part in (1, 0.8)])
            slopes = np.gradient(shares, logs, axis=1, edge_order=2)
            values, blurred = np.stack([shares, slopes], axis=1)
            blur = np.abs(values - blurred)
            if (blur[0] * self.weights).max() < _FILTER_SHARE * tol or 1.5 * self.terms > most:
                return Numbers(values, grid.resolution, 0.0, blur)
            self.terms = round(1.5 * self.terms)

    def _density(self, grid: Grid, series: Laguerre) -> Floats:
        """The transform of the density of the delay."""
        passage, one = self.passage, np.eye(series.terms)[0]
        launch, earliest, rate = passage.launch, passage.earliest, passage.start.restart_rate
        transform = passage.transform(grid, series, earliest)
        survival = transform.total(transform.field(), launch)[:, 0]
        density = one - series.times_s(survival)
        if (
            rate
        ):  # every restart begins the same attempt anew; lfilter multiplies and divides series
            flight = np.array([earliest])
            delayed = lfilter(series.delayed(flight)[:, 0], 1, survival)
            density = lfilter(density, one - rate * (series.waiting(flight)[:, 0] + delayed), one)
        direct = series.delayed(transform.lags(launch.arrivals, earliest))
        return (density - direct @ launch.arrivals.chance) * math.exp(-rate * earliest)

    def _layout(self) -> Layout:
        """The grids of the mean, cut to the window, with more nodes for what happens in it."""
        passage, region = self.passage, self.passage.region
        if passage.has_rare_tumbles:  # all windows share the flights
            return passage.layout
        if region.inner:
            times = 0, self.delays[-1]
            last = farthest_between(region.equation, region.farthest, times, passage.tol)
            extent = min(region.extent, max(last - region.farthest, passage.gap))
            region = replace(region, extent=extent)
            scales = replace(region.scales, length=min(region.scales.length, region.high))
            region = replace(region, scales=scales)
        lateness = self.delays[0] / passage.crossing_time
        layout = region.layout(self._radial_clusters(lateness))
        first = layout.first
        # Those who arrive with a short delay have kept within a narrow angle of the best heading.
        aim = _AIM * math.sqrt(lateness * region.goal / max(region.start, region.goal))
        if aim < _WIDEST_AIM and not passage.front_widths:
            best, aim = math.pi * bool(region.inner), max(aim, passage.tol)
            aimed = (Cluster(best, aim, _AIM_WEIGHT), *graded_clusters(best, aim, _AIM_WEIGHT / 4))
            aimed = with_images(region.scales, aimed, mirrored=aim > _NARROW_AIM)
            headings = AngularGrid(size=_AIMED_NODES + 3 * len(aimed), clusters=aimed)
            first = replace(first, z=headings)
        size = Resolution.about(*np.multiply(first.resolution, _FIRST_SIZE[passage.has_flights]))
        return replace(layout, first=first.resized(size))

    def _radial_clusters(self, lateness: float) -> Clusters:
        """lateness: the window's first delay, in crossing times."""
        passage, region, gap = self.passage, self.passage.region, self.passage.gap
        front = min(_FRONT_WEIGHT * passage.front_widths, _MOST_FRONT_WEIGHT) * (lateness < 2)
        clusters = [Cluster((region.start + region.goal) / 2, gap / 2, 1 + front / (1 + lateness))]
        if not (region.inner or passage.front_widths) and region.start < _NEAR_HOME * region.goal:
            # The delay has the tip of a cone at the home, which leaves an error of first order.
            clusters.append(Cluster(0.0, max(region.start, 0.3 * passage.tol * gap), _HOME_WEIGHT))
        if not (region.inner or passage.has_flights) and 0.1 < lateness < 2:
            # Those who set out inward arrive now, and weak noise leaves their features sharp.
            clusters.append(Cluster(0.0, region.goal / 2, _DISC_WEIGHT))
        return tuple(clusters)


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
