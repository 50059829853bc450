"""The chance of being still under way, on one grid: the transposed operator evolved from 1.

It is evolved in the delay instead of the time, which keeps the front of the first arrivals sharp.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from fpsolver.arrays import Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.errors import ConvergenceError
from fpsolver.numerics.extrapolation import Numbers
from fpsolver.numerics.krylov import BalancedResolvent, KrylovSpace
from fpsolver.numerics.stepping import march
from fpsolver.solvers.passage.delay import damping, delay_rate, fastest_flight
from fpsolver.solvers.passage.departure import Departure
from fpsolver.solvers.passage.mean_time import simulator_hint
from fpsolver.solvers.passage.region import Region

_RITZ_VALUES = 24  # enough for four digits of the slowest rate, even at the edge of a continuum
_OUTPUTS_PER_NODE = 0.7  # in each decade; more on a finer grid, so that its error includes theirs
_MOST_GROWTH = 1.3  # in each mean time; more would magnify the early errors
# Error checks for each output, and besides. Steps that make headway take less than half as many.
_CHECKS_PER_OUTPUT, _SPARE_CHECKS = 6, 1000
_FIRST_STEP = 3e3  # in units of the first delay; a step reaches that far back


@dataclass(frozen=True)
class Decay:
    """rate: the slowest of an operator. visits: the time that a searcher spends in each cell."""

    rate: float
    visits: Floats

    @classmethod
    def of(cls, operator: BlockOperator, start: Floats) -> "Decay":
        resolvent = BalancedResolvent(operator, 0.0)
        first = resolvent((start / resolvent.unit)[None])
        space = KrylovSpace(resolvent, first, _RITZ_VALUES)
        space.grow(_RITZ_VALUES)
        visits = np.abs(first[0] * resolvent.unit)
        return cls(1 / np.linalg.eigvals(space.hessenberg[:-1]).real.max(), visits)


def survival(
    departure: Departure, earliest: float, first: float, delays: Floats, tol: float, grid: Grid
) -> Numbers:
    """The values are the curve's integral over all time, its slowest rate, and its `delays`.

    They leave out the unturned flights that arrive all at once.
    earliest: the time from which the delays count.
    first: the shortest delay to resolve.
    tol: the error that the time steps may add.
    """
    region, handover = departure.region, departure.on(grid)
    plain = region.operator(grid)
    decay = Decay.of(plain, departure.weights(grid))
    # Rows and columns share the division, so that the flow stays nearly a rotation in the time
    # stepper's norm. What evolves is then the survival times `root`.
    root = np.sqrt(delay_rate(region, grid)).ravel()
    # With the decay divided out, the small chances at late times keep their digits.
    growth = min(decay.rate, _MOST_GROWTH / decay.visits.sum())
    delayed = plain.plus(*damping(region, grid)).between(1 / root.reshape(grid.shape))
    operator = delayed.plus_diagonal(growth)
    shares, checks = decay.visits / decay.visits.sum(), itertools.count()

    def norm(scaled: Floats) -> float:
        """An error counts where the searcher starts, and where it goes."""
        if next(checks) > _CHECKS_PER_OUTPUT * outputs + _SPARE_CHECKS:
            raise out_of_reach(region)
        field = scaled / root
        return float(handover.chances @ np.abs(handover.read(field)) + shares @ np.abs(field)) / 2

    decades = math.log10(delays[-1] / first)
    outputs = round(_OUTPUTS_PER_NODE * grid.z.size * decades)
    times = np.append(0, np.geomspace(first, delays[-1], outputs))
    flight = fastest_flight(region, departure.start)
    wait = earliest - flight  # with diffusion, the steps must first bring the front to the start
    # Steps mostly grow tenfold, so that the last one then ends the curve.
    last = wait + delays[-1]
    first_step = last / 10 ** round(math.log10(last / (wait or _FIRST_STEP * first)))
    states = march(
        operator, root, wait + times, first_step=first_step, tol=tol, transposed=True, norm=norm
    )
    readings, error = np.zeros((times.size, handover.chances.size)), 0.0
    for i, state in enumerate(states):
        readings[i], error = handover.read(state.values / root), state.error
    lost = np.maximum(handover.times + fastest_flight(region, handover.radii) - flight, 0)
    left = np.maximum(delays[:, None] - lost, 0)
    curve = (
        _interpolated(times, readings, left) * np.exp(-growth * (wait + left))
    ) @ handover.chances
    unturned = departure.arrival.chance * departure.arrival.time
    integral = unturned + earliest * curve[0] + np.trapezoid(curve, delays) + curve[-1] / decay.rate
    return Numbers(np.r_[integral, decay.rate, curve], grid.shape, error)


def out_of_reach(region: Region) -> ConvergenceError:
    hint = simulator_hint("return" if region.inner else "exit")
    return ConvergenceError(f"the survival curve is too sharp to resolve: raise noise, or {hint}")


def _interpolated(times: Floats, columns: Floats, at: Floats) -> Floats:
    """Each column, a function of `times`, at its own column of `at`."""
    piece = (np.searchsorted(times, at) - 1).clip(0, times.size - 2)
    cubics = CubicSpline(times / times[1], columns).c[:, piece, np.arange(columns.shape[1])]
    return np.polynomial.polynomial.polyval((at - times[piece]) / times[1], cubics[::-1], False)
