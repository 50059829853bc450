"""The stationary state with restarts, which is the start after an exponential age.

So each particle lives one life from a fresh start, and is seen at many ages. These are drawn at
half the restart rate, to reach the rare long lives, and are weighted to make up for it.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from langevin import checks
from langevin.ensembles.block import Legs
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import Workers
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import Sampler
from langevin.model import Floats
from langevin.planning import schedule, step_size
from langevin.planning.paths import legs_to, whole_steps
from langevin.planning.pilot import PILOT_SIZE, motion_rate, pilot_frames, pilot_step
from langevin.planning.relaxation import scales_of
from langevin.planning.schedule import GROUPS

_STRATA = 32  # of equal probability, with two ages in each
_LONGEST_AGE = 2 * (math.log(2 * _STRATA) + 1)  # on average, times the restart rate
_SETTLED = 20  # in relaxation times
_DEFAULT_COUNTS = (4096, 2048, 1024, 512, 256)
_LARGEST_BLOCK = 2048
_REMEDY = "raise restart_rate or dt, or lower n or duration"


@dataclass(frozen=True)
class Lives:
    """Each of n searchers stands for `each` lives, which take the time each / rate on average."""

    rate: float
    sample: Sampler
    n: int
    each: int
    dt: float
    motion_rate: float
    relaxation: float  # the time in which the start is forgotten without a restart, if ever

    @classmethod
    def planned(
        cls,
        dynamics: Dynamics,
        workers: Workers,
        restarts: tuple[float, Sampler],
        given: tuple[int | None, float | None, float | None],
    ) -> Self:
        """given: the user's n, duration and dt."""
        (rate, sample), (n, duration, dt) = restarts, given
        start = sample(PILOT_SIZE, pilot_generator())
        motion = motion_rate(dynamics, start, 4 / rate)
        relaxation = _relaxation(dynamics, start) if _SETTLED * rate < motion else math.inf
        dt = None if dt is None else step_size.checked(dynamics, motion, dt)
        each = schedule.DURATION
        if duration is not None:
            each = math.ceil(checks.within("duration", duration) * rate * (1 - checks.ROUND_OFF))
        for count in _DEFAULT_COUNTS if n is None else [schedule.in_whole_groups(n)]:
            step = dt or min(step_size.for_paths(dynamics, motion, 4 * count * each), 1 / rate)
            lives = cls(rate, sample, count, each, step, motion, relaxation)
            if lives.work(dynamics) <= schedule.USUAL_WORK:
                break
        if duration is None and (excess := lives.work(dynamics) / schedule.SLOW_WORK) > 1:
            lives = replace(lives, each=math.ceil(each / excess))
        asked = given != (None, None, None)
        workers.afford(lives.work(dynamics), _REMEDY, None if asked else schedule.MOST_DEFAULT_WORK)
        return lives

    @property
    def block_size(self) -> int:
        """A block's particles share their ages, so each block lies within one group."""
        in_group = self.n // GROUPS * self.each
        return math.ceil(in_group / math.ceil(in_group / _LARGEST_BLOCK))

    @property
    def in_group(self) -> int:
        return self.block_size * math.ceil(self.n // GROUPS * self.each / self.block_size)

    @property
    def steps(self) -> int:
        life = min(_LONGEST_AGE / self.rate, (_SETTLED + 2 * _STRATA) * self.relaxation)
        return 2 * _STRATA + math.ceil(life / self.dt)

    def work(self, dynamics: Dynamics) -> float:
        frames = self.in_group * 2 * _STRATA * schedule.FRAME_WORK
        return GROUPS * (dynamics.work(self.in_group, self.steps) + frames)

    def ages(self, rng: np.random.Generator) -> tuple[Legs, Floats]:
        """The legs from one age to the next, and the weights of the ages, whose sum is 1."""
        place = (1 - rng.random()) / 2
        older = 1 - (np.arange(_STRATA)[:, None] + [place, 1 - place]).ravel() / _STRATA
        return self._legs(-2 * np.log(older) / self.rate, self.dt), older / _STRATA

    def pilot_distances(self, dynamics: Dynamics) -> Floats:
        start = self.sample(PILOT_SIZE, pilot_generator())
        ages = -np.log(1 - (np.arange(_STRATA) + 0.5) / _STRATA) / self.rate
        legs = self._legs(ages, pilot_step(dynamics, self.motion_rate))
        visited = Points.from_frames(pilot_frames(dynamics, start, legs))
        return schedule.distances_off_wall(visited, start, dynamics.arena)

    def _legs(self, ages: Floats, dt: float) -> Legs:
        """Once a searcher has settled, any later age is as good as another."""
        ages = np.minimum(ages, self.relaxation * (_SETTLED + np.arange(ages.size)))
        return legs_to(ages, whole_steps(np.diff(ages, prepend=0) / dt))


def _relaxation(dynamics: Dynamics, start: Points) -> float:
    try:
        scales = scales_of(dynamics)
    except ValueError:  # only the restarts hold it
        return math.inf
    return scales.time * max(start.farthest / scales.extent, 1)
