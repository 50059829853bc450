"""The whole distribution of a passage time, refined to a tolerance."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.layout import Clusters, Layout, graded_clusters
from fpsolver.model.terms import StableKicks
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.refinement import Refined, Settings, best_effort, warn_if_missed
from fpsolver.numerics.resolvent import resolvent_bytes
from fpsolver.numerics.stepping import DIMENSIONS
from fpsolver.results.passage import PassageTime
from fpsolver.results.passage.curve import JUMP, SurvivalCurve
from fpsolver.solvers.passage.departure import Departure
from fpsolver.solvers.passage.mean_time import simulator_hint
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.survival import Decay, fastest_flight, survival

_ROWS_PER_DECADE = 80  # for a tolerance of 1e-3; the error between them falls with the cube
_FIRST_SHARES = (1e-5, 1e-3)  # the least and the most that may arrive by the first row
_LAST_DELAY = 14  # in decay times beyond the mean; a millionth is left, which decays at one rate
_SMALLEST = 1e-9  # round-off and the time steps decide the curve below this chance
_STEP_SHARE = 0.2  # of the tolerance, for the time steps
_NARROWEST_AIM = 0.008  # in radians; about a thousandth of all headings lie within half of it
_AIM_WEIGHT = 0.17  # of the clusters there
_FRONT_WEIGHT = 0.5  # for each width of the front that fits into the gap
_MOST_FRONT_WEIGHT = 25.0  # which gives about 50 more nodes in r
# Seconds for each byte of the factors: some 400 solves, counted twice for the coarser grids before.
_WORK = 800 * 6e-11


@dataclass(frozen=True)
class CurveProblem(ExtrapolatedProblem):
    """The error is the largest on the curve, or the relative one of its integral."""

    def estimate(self, grids: list[Grid], solutions: list[Numbers]) -> Refined[Numbers]:
        best = super().estimate(grids, solutions)
        return replace(best, error=max(best.error, np.asarray(best.fine.errors)[2:].max()))


def with_distribution(time: PassageTime, departure: Departure, settings: Settings) -> PassageTime:
    """The mean `time` of this departure, with its survival curve."""
    region, arrival = departure.region, departure.arrival
    earliest, layout = float(fastest_flight(region, departure.start)), _layout(region)
    jump = max(arrival.time - earliest, JUMP * arrival.time)
    first, delays = _delays(time, departure, layout.first, jump)
    solve = partial(survival, departure, first, delays, _STEP_SHARE * settings.tol)
    problem = CurveProblem(layout, solve, _bytes, "", work=lambda g: _WORK * resolvent_bytes(g))
    best = best_effort(problem, settings)
    if not math.isfinite(best.error):
        hint = simulator_hint(time.question)
        raise ConvergenceError(f"the survival curve is out of reach: raise noise, or {hint}")
    (_, rate), values = np.split(best.fine.values, [2])
    values = values + arrival.chance * (delays < jump)
    curve = _curve(earliest + delays, values, np.asarray(best.fine.errors)[2:], rate)
    if curve.error > settings.tol:
        missed = curve.times[curve.errors > settings.tol]
        where = f"the survival curve is uncertain from t = {missed[0]:.4g} to {missed[-1]:.4g}"
        warn_if_missed(curve.error, settings, where)
    return replace(time, curve=curve)


def _bytes(grid: Grid) -> float:
    """The factors, and a Krylov space beside the one before it."""
    return resolvent_bytes(grid) + 16 * DIMENSIONS[-1] * math.prod(grid.shape)


def _layout(region: Region) -> Layout:
    """The grids of the mean, with more nodes for the first arrivals."""
    equation, goal = region.landscape.equation, region.inner or region.outer
    gap = abs(region.start - goal)
    radial: Clusters = ()
    if equation.diffusion:  # the front moves through r, and only diffusion is sure to widen it
        widths = math.sqrt(gap * equation.speed / (2 * equation.diffusion))
        weight = min(_FRONT_WEIGHT * widths, _MOST_FRONT_WEIGHT)
        radial = (Cluster((region.start + goal) / 2, gap / 2, weight),)
    # The first to arrive keep within the angle by which small kicks turn them on the way.
    small = (kicks for kicks in equation.kicks if isinstance(kicks, StableKicks))
    far, flight = max(region.start, goal), gap / equation.speed
    turns = [min(float(each.rate_at(far, 0)) * flight, 1) ** (1 / each.alpha) for each in small]
    width = max([*turns, _NARROWEST_AIM]) / 2
    angular = (
        *graded_clusters(0, width, _AIM_WEIGHT),
        *graded_clusters(math.pi, width, _AIM_WEIGHT),
    )
    return region.layout(radial, angular)


def _delays(
    time: PassageTime, departure: Departure, grid: Grid, jump: float
) -> tuple[float, Floats]:
    """The rows of the curve's table. They crowd about a jump, and two of them enclose it."""
    region = departure.region
    equation, gap = region.landscape.equation, abs(departure.start - time.radius)
    crossing = gap / (equation.speed + equation.pull * departure.start + equation.diffusion / gap)
    rate = Decay.of(region.operator(grid), departure.weights(grid)).rate
    # The share that has arrived may grow as the root of the delay.
    first = np.clip(time.tol, *_FIRST_SHARES) ** 2 * min(crossing, time.mean)
    last = time.mean + _LAST_DELAY * max(1 / rate, time.std or 0)
    rows = _ROWS_PER_DECADE * np.clip(1e-3 / time.tol, 1, 1e3) ** (1 / 3)
    delays = np.geomspace(first, last, round(rows * math.log10(last / first)))
    if departure.arrival.chance and jump < last:
        near, width = np.geomspace(1e-4, 0.3, 40), JUMP * departure.arrival.time
        apart = delays[np.abs(delays / jump - 1) > near[-1] * 1.01]
        around = jump * np.r_[1 - near, 1 + near] if jump > first else []
        delays = np.r_[apart, around, jump - width, jump]
    return first, np.union1d(0, delays.clip(0))


def _curve(times: Floats, values: Floats, errors: Floats, rate: float) -> SurvivalCurve:
    """The curve that never rises and is nearest to the values, as far as they mean anything."""
    values = np.append(1, np.minimum(values[1:], 1))
    falling = (np.minimum.accumulate(values) + np.maximum.accumulate(values[::-1])[::-1]) / 2
    errors = np.maximum(errors, np.abs(falling - values))
    kept = np.append(True, np.diff(times) > 0) & (np.append(1, falling[:-1]) > _SMALLEST)
    falling = np.maximum(falling, _SMALLEST / 2)
    return SurvivalCurve.tabulated(times[kept], falling[kept], errors[kept], float(rate))
