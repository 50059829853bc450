"""The path of a searcher that has not tumbled yet, where tumbles are the only randomness."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import wrapped
from fpsolver.solvers.passage.region import Region

# A flight is followed until it is this unlikely to last, or for this many steps, which a jump in
# the steering can use up. Whatever is left of it then goes on from the grid.
_MOST_HAZARD, _MOST_STEPS = 10.0, 200
_LONGEST_STEP = 0.7  # in progress, so that r turns at most once within a step
_ACCURACY_SHARE = 1e-3  # of the tolerance, for each step
_CORE = 0.1  # in the landscape's length; nearer to the home, progress slows no further
_NUDGE = 1e-12  # the share of its radius by which a flight starts within a wall


class Points(NamedTuple):
    """Places on a flight, with the time, and the chance of not having tumbled by then."""

    r: Floats
    z: Floats
    time: Floats
    untumbled: Floats


@dataclass(frozen=True)
class Flight:
    """A path as a function of its progress, which grows by about 1 while r or the chance halves.

    path: gives x, y, theta, the time, and the hazard of a tumble so far.
    arrives: whether it ends on an absorbing circle.
    """

    path: Any
    arrives: bool

    def points(self, shares: Floats) -> Points:
        """At shares from 0 to 1 of the way. Even shares crowd where a tumble is likely."""
        crowding = math.log(2 + self.path(self.path.t_max)[-1])
        progress = self.path.t_max * np.expm1(crowding * shares) / math.expm1(crowding)
        state = self.path(progress)
        return Points(*_polar(state), state[3], np.exp(-state[4]))


def fly(region: Region, start: float, heading: float, tol: float) -> Flight:
    """Follow the steering from (r, z) = (start, heading), and off a mirror."""
    from scipy.integrate import RK45, OdeSolution  # late: only these flights need it

    landscape, accuracy = region.landscape, _ACCURACY_SHARE * min(max(tol, 1e-9), 1e-3)
    length = region.inner or landscape.length
    scales = np.array([length, length, 1, 1 / landscape.rate, 1])
    limits = {"t_bound": math.inf, "max_step": _LONGEST_STEP, "atol": accuracy * scales}
    begin = partial(RK45, partial(_rates, region), rtol=accuracy, **limits)
    stepper = begin(0.0, np.array([min(start, region.high * (1 - _NUDGE)), 0, heading, 0, 0]))
    ends, steps, arrives = [0.0], list[Any](), False
    while len(steps) < _MOST_STEPS and stepper.y[-1] < _MOST_HAZARD and not stepper.step():
        steps.append(step := stepper.dense_output())
        crossing = _crossing(region, step)
        ends.append(crossing or step.t)
        if crossing:
            state = step(crossing)
            r, z = _polar(state)
            at_high = r > (region.inner + region.high) / 2
            arrives = bool(not at_high or region.high == region.outer)
            if arrives or region.high < landscape.equation.wall.radius:
                break
            state[:2] *= region.high * (1 - _NUDGE) / r
            state[2] += math.pi - 2 * z
            stepper = begin(crossing, state)
    return Flight(OdeSolution(ends, steps), arrives)


def _polar(state: Floats) -> tuple[Any, Any]:
    x, y, theta = state[:3]
    return np.hypot(x, y), wrapped(theta - np.arctan2(y, x))


def _rates(region: Region, _: float, state: Floats) -> Floats:
    """The change of the state with the progress."""
    landscape, (r, z), theta = region.landscape, _polar(state), state[2]
    equation, core = landscape.equation, region.inner or _CORE * landscape.length
    # A step may leave the region, beyond which a user's function need not exist.
    r = min(max(r, region.inner or _NUDGE * core), region.high)
    velocity = equation.speed * np.array([math.cos(theta), math.sin(theta)])
    turning, (tumbling,) = equation.turning(r, z), equation.rates(r, z)
    pace = equation.speed / (r + core) + equation.pull + landscape.noise
    return np.r_[velocity - equation.pull * state[:2], turning, 1, tumbling] / pace


def _crossing(region: Region, step: Any) -> float | None:
    """The progress at which this step first leaves the grid, if it does."""

    def outward(progress: float) -> float:
        return float(region.landscape.equation.outward(*_polar(step(progress))))

    def outside(progress: float) -> float:
        r = _polar(step(progress))[0]
        return max(region.inner - r, r - region.high)

    # A path that only just cuts a circle is back by the end of the step, but turns beyond it.
    turns = outward(step.t_old) * outward(step.t) < 0
    for end in [_root(outward, step.t_old, step.t), step.t] if turns else [step.t]:
        if outside(end) > 0:
            return max(_root(outside, step.t_old, end), math.nextafter(step.t_old, math.inf))
    return None


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-15))
