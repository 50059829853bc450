"""The whole distribution of a passage time, refined to a tolerance."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Clusters, Layout, graded_clusters
from fpsolver.model.terms import StableKicks
from fpsolver.numerics.elimination import elimination_bytes
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.ladder import GROWTH
from fpsolver.numerics.refinement import Refined, Settings, best_effort, warn_if_missed
from fpsolver.numerics.stepping import DIMENSIONS
from fpsolver.results.passage import PassageTime
from fpsolver.results.passage.curve import SurvivalCurve
from fpsolver.solvers.passage.departure import Departure
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.survival import Decay, out_of_reach, survival
from fpsolver.solvers.passage.timetable import Timetable

_STEP_SHARE = 0.2  # of the tolerance, for the time steps
_TUMBLING_SIZES = (0.75, 1.15)  # factors on the nodes in r and in z
_NARROWEST_AIM = 0.005  # in radians; about a thousandth of all headings lie within it
_AIM_WEIGHT = 0.17  # of the clusters there
_DISC_WEIGHT = 4.0  # which gives about 14 more nodes in r
_NEAR_HOME = 0.1  # of the goal's radius; from farther out, few flights pass the home
_HOME_SHARE = 3e-4  # of that radius, for the cells at the home; it keeps their error near 1e-4
_HOME_WEIGHT = 0.7  # which gives about 12 more nodes in r
_FRONT_WEIGHT = 0.3  # for each width of the front that fits into the gap
_MOST_FRONT_WEIGHT = 20.0  # which gives about 70 more nodes in r
# Seconds for each byte of the factors: some 500 solves, and as much again for the coarser grids.
_WORK = 2.2e-7


@dataclass(frozen=True)
class CurveProblem(ExtrapolatedProblem):
    """The error is the largest on the curve, or the relative one of its integral."""

    timetable: Timetable

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        """Stairs are not extrapolated, which would only make them higher."""
        stairs = [self.timetable.stairs(each.values[2:]) for each in solutions]
        pairs = zip(solutions, stairs, strict=True)
        smooth = [replace(each, values=each.values - np.r_[0, 0, rough]) for each, rough in pairs]
        best = super().estimate(grids, smooth)
        if not math.isfinite(best.error):
            return best
        kinks, errors = (np.r_[0, 0, each] for each in self.timetable.real_part(*stairs[-2:]))
        errors = np.hypot(best.fine.errors, errors)
        fine = replace(best.fine, values=best.fine.values + kinks, errors=errors)
        return replace(best, fine=fine, error=max(best.error, self.curve(fine).error))

    def curve(self, numbers: Numbers) -> SurvivalCurve:
        values, errors = numbers.values, np.asarray(numbers.errors)
        return self.timetable.curve(values[2:], errors[2:], rate=values[1])


def with_distribution(time: PassageTime, departure: Departure, settings: Settings) -> PassageTime:
    """The mean `time` of this departure, with its survival curve."""
    layout = _layout(departure.region, time.resolution[1])
    decay = Decay.of(departure.region.operator(layout.first), departure.weights(layout.first))
    timetable = Timetable.covering(time, departure, decay.rate)
    first, tol = timetable.even[0], _STEP_SHARE * settings.tol
    solve = partial(survival, departure, timetable.earliest, first, timetable.delays, tol)
    # A steep fall may stay unresolved while the rest of the curve is good, so any error is usable.
    problem = CurveProblem(layout, solve, _bytes, "", timetable, usable=math.inf, work=_seconds)
    best = best_effort(problem, settings)
    if not math.isfinite(best.error):
        raise out_of_reach(departure.region)
    curve = problem.curve(best.fine)
    if (missed := curve.times[curve.errors > settings.tol]).size:
        where = f"from t = {missed[0]:.4g} to {missed[-1]:.4g}"
        warn_if_missed(curve.error, settings, f"the survival curve is uncertain {where}")
    elif best.error > settings.tol:
        warn_if_missed(best.error, settings, "the integral of the survival curve is uncertain")
    return replace(time, curve=curve)


def _seconds(grid: Grid) -> float:
    return _WORK * elimination_bytes(grid)


def _bytes(grid: Grid) -> float:
    """The factors, and a Krylov space beside the one before it."""
    return elimination_bytes(grid) + 16 * DIMENSIONS[-1] * math.prod(grid.shape)


def _layout(region: Region, angles: int) -> Layout:
    """The grids of the mean, with more nodes for the first arrivals.

    angles: the nodes in z that the mean needed, which the third grid has at least.
    """
    equation, goal = region.landscape.equation, region.inner or region.outer
    gap = abs(region.start - goal)
    # Weak noise leaves sharp features all over a disc, which the mean averages away.
    # With tumbles alone it is the angles that limit the accuracy.
    small = [kicks for kicks in equation.kicks if isinstance(kicks, StableKicks)]
    radial: Clusters = ()
    if small and not region.inner:
        radial += (Cluster(goal / 2, goal / 2, _DISC_WEIGHT),)
        # The delay has the tip of a cone at the home, which leaves an error of first order there.
        if region.start < _NEAR_HOME * goal and not equation.diffusion:
            radial += (Cluster(0.0, max(region.start, _HOME_SHARE * goal), _HOME_WEIGHT),)
    if equation.diffusion:  # the front moves through r, and only diffusion is sure to widen it
        widths = math.sqrt(gap * equation.speed / (2 * equation.diffusion))
        weight = min(_FRONT_WEIGHT * widths, _MOST_FRONT_WEIGHT)
        radial += (Cluster((region.start + goal) / 2, gap / 2, weight),)
    # The first to arrive keep within the angle by which small kicks turn them on the way.
    far, flight = max(region.start, goal), gap / equation.speed
    width = max([_NARROWEST_AIM, *(_core(kicks, far, flight) for kicks in small)])
    angular = (
        *graded_clusters(0, width, _AIM_WEIGHT),
        *graded_clusters(math.pi, width, _AIM_WEIGHT),
    )
    layout = region.layout(radial, angular)
    radii, own_angles = np.multiply(layout.first.shape, 1 if small else _TUMBLING_SIZES)
    size = Resolution.about(radii, max(own_angles, angles / GROWTH**2))
    return replace(layout, first=layout.first.resized(size))


def _core(kicks: StableKicks, r: float, time: float) -> float:
    """The core of the turn that kicks add up to in this time. Heavy tails leave it narrow."""
    return min(float(kicks.rate_at(r, 0)) * time, 1) ** (1 / kicks.alpha) * kicks.alpha**2 / 8
