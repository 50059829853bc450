"""How many particles a stationary run needs, for how long, and in what steps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from langevin import checks
from langevin.ensembles.block import Legs
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import Workers
from langevin.geometry import Points, standard_error
from langevin.inputs.arena import Arena
from langevin.inputs.dynamics import Dynamics
from langevin.model import Floats
from langevin.planning import step_size
from langevin.planning.pilot import PILOT_SIZE, pilot_frames, pilot_step
from langevin.planning.relaxation import Scales, scales_of, spread_start

GROUPS = 256
_ATTEMPTS = 3

_DRIFT_LIMIT = 5.0  # in standard errors; chance exceeds it in about 4 runs of a million
DURATION = 32  # in relaxation times
_DEFAULT_COUNTS = (16384, 8192, 4096, 2048, 1024, 512)
SAMPLE_COUNTS = (65536, 32768, *_DEFAULT_COUNTS)  # where each particle gives one sample
_AMPLE_COUNT = 2048
# In the units of Dynamics.work: what a default run aims for, what it spends on an ample count, and
# the most it takes unasked.
USUAL_WORK = 2.5e8
SLOW_WORK = 3e9
MOST_DEFAULT_WORK = 2e10
FRAME_WORK = 10  # for each particle in a frame that NumPy reduces
_FEWEST_JUMPS = 20
_BINS = 48
_AT_THE_WALL = 1e-4  # as a share of the arena's radius
REMEDY = "the model relaxes too slowly; moderate the noise, or give a smaller n or a larger dt"


def in_whole_groups(n: int) -> int:
    return GROUPS * math.ceil(checks.integer("n", n, 1) / GROUPS)


def has_settled(drifts: Floats, extent: float) -> bool:
    """Whether the changes of the MOMENTS, by group, are no more than chance and round-off."""
    round_off = 1e-9 * np.array([extent, extent**2, 1, 1])  # r is constant on a sliding wall
    allowed = _DRIFT_LIMIT * standard_error(drifts) + round_off
    return bool(np.all(np.abs(drifts.mean(axis=0)) <= allowed))


def distances_off_wall(visited: Points, start: Points, arena: Arena) -> Floats:
    """Without those at a sliding wall, a peak that has no width and that no step shifts."""
    free = visited.r[arena.gap(visited.places) >= _AT_THE_WALL * arena.radius]
    return free if free.size > PILOT_SIZE else start.r


def quantile_bins(distances: Floats, arena: Arena) -> Floats:
    """Edges that follow the peak, with rarer bins towards the tails."""
    levels = np.sin(np.linspace(0, math.pi / 2, _BINS + 1)[1:-1]) ** 2
    return np.unique([arena.nearest, *np.quantile(distances, levels), arena.farthest])


def still_drifting(burn_in: float) -> ValueError:
    return ValueError(f"the moments still drift after a burn_in of {burn_in:.3g}: raise it")


@dataclass(frozen=True)
class Schedule:
    n: int
    dt: float
    burn_steps: int
    frames: int
    frame_steps: int
    extent: float

    @property
    def steps(self) -> int:
        return self.burn_steps + self.frames * self.frame_steps

    @property
    def burn_in(self) -> float:
        return self.burn_steps * self.dt

    @property
    def duration(self) -> float:
        return self.frames * self.frame_steps * self.dt


class Planner:
    """Fills in the settings that the user left as None."""

    def __init__(
        self,
        dynamics: Dynamics,
        workers: Workers,
        n: int | None,
        duration: float | None,
        dt: float | None,
        burn_in: float | None,
        scales: Scales | None = None,
    ) -> None:
        self._dynamics, self._workers = dynamics, workers
        self._n = None if n is None else in_whole_groups(n)
        self._duration = None if duration is None else checks.within("duration", duration)
        self._burn_in = None if burn_in is None else checks.within("burn_in", burn_in, 0)
        self.scales = scales or scales_of(dynamics)
        self._dt = None if dt is None else step_size.checked(dynamics, self.scales.rate, dt)
        self._noise = dynamics.randomness(self.scales.rate) or self.scales.rate
        if self.scales.time and not max(self.scales.time, 1 / self._noise) < checks.LARGEST:
            raise ValueError(f"this would take too long: {REMEDY}")

    def schedule(self) -> Schedule:
        dynamics = self._dynamics
        for n in _DEFAULT_COUNTS if self._n is None else [self._n]:
            schedule = self._for(n)
            work = dynamics.work(n, schedule.steps)
            if work <= (USUAL_WORK if n > _AMPLE_COUNT else SLOW_WORK):
                break
        asked = self._n is not None or self._duration is not None or self._dt is not None
        self._workers.afford(work, REMEDY, None if asked else MOST_DEFAULT_WORK)
        jumps = any(state.alpha < 2 or state.tumble_rate for state in dynamics.states)
        if jumps and n * schedule.duration * self._noise < _FEWEST_JUMPS:
            raise ValueError(
                "n * duration * noise must be at least 20, or the rare large kicks are missed"
            )
        return schedule

    def for_one_sample(self, later: float, frames: int = 0) -> Schedule:
        """Settle the particles for one sample each, then take `frames` over the time `later`."""
        dynamics, (rate, time, extent) = self._dynamics, self.scales
        for n in SAMPLE_COUNTS if self._n is None else [self._n]:
            dt, burn_in = self._dt or step_size.for_paths(dynamics, rate, n), 0.0
            if time:  # else there is nothing to settle
                dt = self._dt or min(
                    dt, step_size.for_stationary(dynamics, rate, time, n, self._sharpness)
                )
                burn_in = self._settling_time(n) if self._burn_in is None else self._burn_in
            work = dynamics.work(n, (burn_in + time + later) / dt) + n * frames * FRAME_WORK
            if work <= SLOW_WORK:
                break
        asked = self._n is not None or self._dt is not None
        remedy = f"ask for fewer or earlier times, or else {REMEDY}"
        self._workers.afford(work, remedy, None if asked else MOST_DEFAULT_WORK)
        return Schedule(n, dt, math.ceil(burn_in / dt), 1, math.ceil(time / dt), extent)

    def attempts(self, schedule: Schedule) -> Iterator[Schedule]:
        """The schedule and, unless the user gave the burn-in, the same with ever longer ones."""
        for attempt in range(_ATTEMPTS if self._burn_in is None else 1):
            yield replace(schedule, burn_steps=3**attempt * schedule.burn_steps)

    def quantile_bins(self) -> Floats:
        return quantile_bins(self._pilot_distances, self._dynamics.arena)

    def _for(self, n: int) -> Schedule:
        dynamics, (rate, time, extent) = self._dynamics, self.scales
        duration = self._duration or max(DURATION * time, 2 / self._noise)
        # Frames closer than this are correlated, and would add less precision than they cost.
        frames = max(2, round(2 * duration / time))
        dt = self._dt or step_size.for_stationary(dynamics, rate, time, n * frames, self._sharpness)
        burn_in = self._settling_time(n * frames) if self._burn_in is None else self._burn_in
        frame_steps = max(1, round(duration / frames / dt))
        return Schedule(n, dt, math.ceil(burn_in / dt), frames, frame_steps, extent)

    def _settling_time(self, samples: float) -> float:
        """Until what is left of the start is small beside the error, even for a narrow peak."""
        time, alpha = self.scales.time, min(state.alpha for state in self._dynamics.states)
        log_width = min(0, (math.log(self._noise) + math.log(time)) / alpha)
        return time * (3 + math.log(samples) / 2 - log_width)

    @property
    def _sharpness(self) -> float:
        """The distance of the narrowest peak in P(r) over its width, if the step can shift it."""
        dynamics = self._dynamics
        shifts = dynamics.laws_of("steering") or (dynamics.most("kappa") and not dynamics.is_plain)
        if not shifts and not dynamics.euler:
            return 1.0
        deciles = np.quantile(self._pilot_distances, np.linspace(0.1, 0.9, 9))
        return max(1.0, 0.1 / max(float(np.min(np.diff(deciles) / deciles[1:])), 1e-12))

    @cached_property
    def _pilot_distances(self) -> Floats:
        dynamics, (rate, time, extent) = self._dynamics, self.scales
        dt = pilot_step(dynamics, rate)
        settling = self._settling_time(PILOT_SIZE) / dt
        work = dynamics.by_splitting().work(PILOT_SIZE, settling + 16 * time / dt)
        self._workers.afford(work, REMEDY, MOST_DEFAULT_WORK / 4)
        legs = Legs.equal(32, math.ceil(time / 2 / dt), dt)
        legs.steps[0] = math.ceil(settling)
        start = spread_start(extent, PILOT_SIZE, pilot_generator(), dynamics.arena)
        visited = Points.from_frames(pilot_frames(dynamics, start, legs))
        return distances_off_wall(visited, start, dynamics.arena)
