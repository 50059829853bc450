"""The times at which a survival curve is computed, and the curve that its values there give."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq
from scipy.special import exprel

from fpsolver.arrays import Floats
from fpsolver.model.terms import Equation
from fpsolver.results.passage import PassageTime
from fpsolver.results.passage.curve import JUMP, SurvivalCurve
from fpsolver.solvers.passage.delay import fastest_flight
from fpsolver.solvers.passage.departure import Departure

_ROWS_PER_DECADE = 80  # for a tolerance of 1e-3; the error between rows falls with the cube
_FIRST_SHARES = (1e-5, 1e-3)  # the least and the most that may arrive by the first row
_RAREST = 7  # standard deviations of diffusion; fewer than `_SMALLEST` get so far
_FIRST_WIDTH = 0.1  # the first delay with diffusion, in the times that its front takes to pass
_LAST_DELAY = 14  # in decay times beyond the mean; a millionth is left, which decays at one rate
_BESIDE_JUMP = np.geomspace(1e-4, 0.3, 40)  # further rows, as shares of a jump's delay
_SMALLEST = 1e-9  # round-off and the time steps decide the curve below this chance
# Flights that hardly turn arrive one node of z after the other, which leaves stairs in the curve.
_STAIR = 0.15  # half their length, in the logarithm of the delay
_STAIR_MARGIN = 1.25  # which keeps even a kink's error, of first order, within 3 estimates
_STAIRS_END = 0.2  # the chance below which too few such flights are left to matter


@dataclass(frozen=True, eq=False)
class Timetable:
    """`delays` count from the `earliest` arrival. Most are the logarithmically `even` ones.

    jump, atom: the delay at which a finite share arrives, and that share. Two rows enclose it.
    """

    earliest: float
    delays: Floats
    even: Floats
    jump: float
    atom: float

    @classmethod
    def covering(cls, time: PassageTime, departure: Departure, rate: float) -> Self:
        """For a passage with this mean `time`, whose slowest decay has about this `rate`."""
        equation, arrival = departure.region.landscape.equation, departure.arrival
        earliest = float(fastest_flight(departure.region, time.start))
        gap = abs(time.start - time.radius)
        if equation.diffusion:
            earliest = _earliest_with_diffusion(equation, time.start, time.radius)
            first = _FIRST_WIDTH * math.sqrt(2 * equation.diffusion * earliest) * earliest / gap
        else:  # the share that has arrived may grow as the root of the delay
            first = np.clip(time.tol, *_FIRST_SHARES) ** 2 * earliest
        last = time.mean + _LAST_DELAY * max(1 / rate, time.std or 0)
        rows = _ROWS_PER_DECADE * np.clip(1e-3 / time.tol, 1, 1e3) ** (1 / 3)
        delays = even = np.geomspace(first, last, round(rows * math.log10(last / first)))
        width = JUMP * arrival.time
        jump = max(arrival.time - earliest, width)
        if arrival.chance and jump < last:
            apart = even[np.abs(even / jump - 1) > 1.01 * _BESIDE_JUMP[-1]]
            beside = jump * np.r_[1 - _BESIDE_JUMP, 1 + _BESIDE_JUMP] if jump > first else []
            delays = np.r_[apart, beside, jump - width, jump]
        return cls(earliest, np.union1d(0, delays), even, jump, arrival.chance)

    def stairs(self, values: Floats) -> Floats:
        """The part of the values that changes within a stair's length. A cubic has none."""
        rough = values - self._blurred(values)
        return (rough - self._blurred(rough)) * np.minimum(values / _STAIRS_END, 1) ** 2

    def real_part(self, coarse: Floats, fine: Floats) -> tuple[Floats, Floats]:
        """What two grids' stairs have in common, such as a true kink, and its error."""
        noise, power = (self._blurred(each**2) for each in (fine - coarse, fine))
        kept = 1 - noise / np.maximum(np.maximum(noise, power), np.finfo(float).tiny)
        return kept * fine, _STAIR_MARGIN * np.maximum(np.abs(fine - coarse), np.sqrt(noise))

    def curve(self, values: Floats, errors: Floats, rate: float) -> SurvivalCurve:
        """The curve that never rises and is nearest to these chances, which lack the atom."""
        values = values + self.atom * (self.delays < self.jump)
        values = np.append(1, np.minimum(values[1:], 1))
        falling = (np.minimum.accumulate(values) + np.maximum.accumulate(values[::-1])[::-1]) / 2
        errors = np.maximum(errors, np.abs(falling - values))
        times = self.earliest + self.delays
        kept = np.append(True, (np.diff(times) > 0) & (falling[:-1] > _SMALLEST))
        falling = np.maximum(falling, _SMALLEST / 2)
        return SurvivalCurve.tabulated(times[kept], falling[kept], errors[kept], float(rate))

    def _blurred(self, values: Floats) -> Floats:
        even = np.interp(self.even, self.delays, values)
        rows = _STAIR / math.log(self.even[1] / self.even[0])
        return np.interp(self.delays, self.even, gaussian_filter1d(even, rows, mode="nearest"))


def _earliest_with_diffusion(equation: Equation, start: float, goal: float) -> float:
    """When the fastest flight and the rarest diffusion together first cover the gap."""
    gap, speed = abs(start - goal), abs(equation.outward(start, math.pi * (goal < start)))

    def lacking(root: float) -> float:
        flown = speed * root**2 * exprel(-equation.pull * root**2)
        return gap - flown - _RAREST * math.sqrt(2 * equation.diffusion) * root

    latest = 2 * gap / (_RAREST * math.sqrt(2 * equation.diffusion))
    return float(brentq(lacking, 0, latest, xtol=1e-300, rtol=1e-12, maxiter=2000)) ** 2
