"""The step and the time limit of a first-passage run, chosen from a few pilot runs."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from langevin.ensembles.block import Block, Legs, load_kernel
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import Workers, run_pilot
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import Circles, Integers
from langevin.model import Floats
from langevin.planning import step_size
from langevin.planning.pilot import motion_rate, pilot_start

_PILOT_RUNS = 64
_MOST_PILOT_STEPS = 6e5
# In the units of Dynamics.work: the most that is spent on the pilot, and on runs that may not end.
_PILOT_WORK = 1e9
_UNENDING_WORK = 5e8
# Beside the goal's edge, the fate of a grazing path is settled in less than a step. So no step is
# longer than about 1 / _STEPS_PER_GAP of the time so far plus the time to fly to the edge.
_STEPS_PER_GAP = 16
_MOST_HALVINGS = 14


@dataclass(frozen=True)
class PassagePlan:
    """gap: the shortest flight time from a start to the goal."""

    dynamics: Dynamics
    circles: Circles
    dt: float
    max_time: float
    gap: float

    @property
    def steps(self) -> int:
        return min(math.ceil(self.max_time / self.dt), 2**62)

    def run(self, start: Points, rng: np.random.Generator, status: Integers) -> Floats:
        """When each particle reaches the target, and the exit: infinity if not by `max_time`."""
        block = Block(self.dynamics, start, rng, status, self.circles)
        shortening = _STEPS_PER_GAP * self.dt / max(self.gap, 1e-9 * self.dt)
        halvings = min(math.ceil(math.log2(max(shortening, 1))), _MOST_HALVINGS)
        times = block.arrival_times(Legs.growing(halvings, _STEPS_PER_GAP, self.steps, self.dt))
        return np.where(times <= self.max_time, times, np.inf)


def to_goals(points: Points, circles: Circles) -> Floats:
    """The distances to the target's edge and to the exit's, negative for a point past it."""
    absent = np.full(points.x.size, np.inf)
    to_target = np.hypot(points.x - circles.target_x, points.y) - circles.target_radius
    to_exit = circles.exit_radius - points.r if circles.exit_radius else absent
    return np.stack([to_target if circles.target_radius else absent, to_exit])


def plan_passage(
    dynamics: Dynamics,
    circles: Circles,
    points: Points,
    under_way: np.ndarray,
    dt: float | None,
    max_time: float | None,
    workers: Workers,
) -> PassagePlan:
    """Fill in what the user left as None, and refuse a run that would take absurdly long."""
    n, step = points.x.size, _step(dynamics, circles, points, dt)
    pilot_time = step * min(_MOST_PILOT_STEPS, _PILOT_WORK / dynamics.work(_PILOT_RUNS, 1))
    gap = float(np.abs(to_goals(points, circles)[:, under_way]).min(initial=math.inf)) / dynamics.v0
    trial = PassagePlan(dynamics, circles, step, min(pilot_time, max_time or math.inf), gap)
    if not under_way.any():
        return replace(trial, max_time=max_time or pilot_time)
    load_kernel(dynamics)
    pilot = pilot_start(points.take(under_way), _PILOT_RUNS)
    times = run_pilot(partial(trial.run, pilot, pilot_generator())).min(axis=0)
    if np.isfinite(times).all():
        max_time = max_time or 10 * pilot_time
        if dt is None and times.any() and not dynamics.euler:
            step = step_size.for_narrow_times(step, float(times.std() / times.mean()))
    elif max_time is None:
        max_time = _affordable_limit(times, pilot_time, step * _UNENDING_WORK / dynamics.work(n, 1))
    work = dynamics.work(n, float(np.minimum(times, max_time).mean()) / step)
    workers.afford(work, "lower n or max_time, or raise dt")
    return PassagePlan(dynamics, circles, step, max_time, gap)


def _step(dynamics: Dynamics, circles: Circles, points: Points, dt: float | None) -> float:
    v0, leaving = dynamics.v0, circles.exit_radius > 0
    to_edge = (circles.exit_radius or circles.target_radius) / v0
    extent = to_edge + (circles.target_x + float(points.r.max())) / v0
    rate = motion_rate(dynamics, points, (2 if leaving else 30) * extent)
    if dt is not None:
        return step_size.checked(dynamics, rate, dt)
    # The searchers have this much room, between the target and the exit or the wall.
    outer = circles.exit_radius or dynamics.arena
    room = outer - circles.target_radius if outer > circles.target_radius else outer
    crossing = room / (v0 + dynamics.terms.diffusion / room)
    return step_size.for_passage(dynamics, rate, points.x.size, min(crossing, 10 * extent))


def _affordable_limit(times: Floats, longest: float, mean_time: float) -> float:
    """The limit up to `longest` at which the pilot's times, cut off there, have this mean."""
    limits = longest * np.geomspace(1e-6, 1, 200)
    return float(np.interp(mean_time, np.minimum(times, limits[:, None]).mean(axis=1), limits))
