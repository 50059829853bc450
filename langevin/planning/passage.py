"""The step and the time limit of a first-passage run, chosen from a few pilot runs."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from langevin import checks
from langevin.ensembles.block import Block, Legs, load_kernel
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import Workers, run_pilot
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import Sampler
from langevin.kernels.layout import ARRIVED, STOP, Circles, Integers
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
_ATTEMPTS = 2048  # in a block, between restarts
_RESTART_STEPS = 50  # what drawing a start costs


class Restarts(NamedTuple):
    """on_edge: whether a start on a goal's edge has arrived."""

    rate: float
    sample: Sampler
    on_edge: bool


@dataclass(frozen=True)
class PassagePlan:
    """gap: the shortest flight time from a start to the goal."""

    dynamics: Dynamics
    circles: Circles
    restarts: Restarts
    dt: float = math.nan
    max_time: float = math.inf
    gap: float = math.inf

    @property
    def steps(self) -> int:
        return min(math.ceil(self.max_time / self.dt), 2**62)

    def work(self, n: int, time: float) -> float:
        return self.dynamics.work(n, time * (1 / self.dt + _RESTART_STEPS * self.restarts.rate))

    def run(self, start: Points, rng: np.random.Generator, status: Integers) -> Floats:
        """When each particle reaches the target, and the exit: infinity if not by `max_time`."""
        if self.restarts.rate:
            times = self._with_restarts(start, rng, status)
        else:
            times = self._follow(Block(self.dynamics, start, rng, status, self.circles))
        return np.where(times <= self.max_time, times, np.inf)

    def _follow(self, block: Block) -> Floats:
        shortening = _STEPS_PER_GAP * self.dt / max(self.gap, 1e-9 * self.dt)
        halvings = min(math.ceil(math.log2(max(shortening, 1))), _MOST_HALVINGS)
        return block.arrival_times(Legs.growing(halvings, _STEPS_PER_GAP, self.steps, self.dt))

    def _with_restarts(self, start: Points, rng: np.random.Generator, status: Integers) -> Floats:
        """A run is a row of independent attempts, each cut off at an exponential time.

        The runs that are left each make several attempts at once, which keeps the block full.
        """
        n = start.x.size
        times, clocks, left = np.full((2, n), np.inf), np.zeros(n), np.arange(n)
        while left.size and not status[STOP]:
            deadlines = rng.standard_exponential(start.x.size) / self.restarts.rate
            arrivals = self._attempt(start, deadlines, rng, status).reshape(2, left.size, -1)
            arrived = np.isfinite(arrivals.min(axis=0))
            lost = (deadlines.reshape(left.size, -1) * (arrived.cumsum(axis=1) == 0)).sum(axis=1)
            clocks[left] += lost
            times[:, left] = (
                clocks[left] + arrivals[:, np.arange(left.size), arrived.argmax(axis=1)]
            )
            left = left[~arrived.any(axis=1) & (clocks[left] < self.max_time)]
            status[ARRIVED] = n - left.size
            if left.size:
                start = self.restarts.sample(left.size * max(_ATTEMPTS // left.size, 1), rng)
        return times

    def _attempt(
        self, start: Points, deadlines: Floats, rng: np.random.Generator, status: Integers
    ) -> Floats:
        arrived = at_goals(start, self.circles, self.restarts.on_edge)
        times, going = np.where(arrived, 0.0, np.inf), np.flatnonzero(~arrived.any(axis=0))
        if going.size:
            block = Block(
                self.dynamics, start.take(going), rng, status, self.circles, deadlines[going]
            )
            times[:, going] = self._follow(block)
        return np.where(times <= deadlines, times, np.inf)


def at_goals(points: Points, circles: Circles, on_edge: bool) -> np.ndarray:
    """Which points are in the target, and which beyond the exit."""
    margins = checks.ROUND_OFF * np.array([[circles.target_radius], [circles.exit_radius]])
    return to_goals(points, circles) <= (margins if on_edge else -margins)


def to_goals(points: Points, circles: Circles) -> Floats:
    """The distances to the target's edge and to the exit's, negative for a point past it."""
    absent = np.full(points.x.size, np.inf)
    to_target = np.hypot(points.x - circles.target_x, points.y) - circles.target_radius
    to_exit = circles.exit_radius - points.r if circles.exit_radius else absent
    return np.stack([to_target if circles.target_radius else absent, to_exit])


def completed(
    plan: PassagePlan,
    points: Points,
    under_way: np.ndarray,
    dt: float | None,
    max_time: float | None,
    workers: Workers,
) -> PassagePlan:
    """Fill in what the user left as None, and refuse a run that would take absurdly long."""
    dynamics, circles, n = plan.dynamics, plan.circles, points.x.size
    gap = float(np.abs(to_goals(points, circles)[:, under_way]).min(initial=math.inf)) / dynamics.v0
    plan = replace(plan, dt=_step(dynamics, circles, points, dt), gap=gap)
    pilot_time = min(plan.dt * _MOST_PILOT_STEPS, _PILOT_WORK / plan.work(_PILOT_RUNS, 1))
    if not under_way.size:
        return replace(plan, max_time=max_time or pilot_time)
    load_kernel(dynamics, circles, plan.restarts.rate > 0)
    trial = replace(plan, max_time=min(pilot_time, max_time or math.inf))
    pilot = pilot_start(points.take(under_way), _PILOT_RUNS)
    times = run_pilot(partial(trial.run, pilot, pilot_generator())).min(axis=0)
    if np.isfinite(times).all():
        max_time = max_time or 10 * pilot_time
        if dt is None and times.any() and not dynamics.euler:
            spread = float(times.std() / times.mean())
            plan = replace(plan, dt=step_size.for_narrow_times(plan.dt, spread))
    elif max_time is None:
        max_time = _affordable_limit(times, pilot_time, _UNENDING_WORK / plan.work(n, 1))
    work = plan.work(n, float(np.minimum(times, max_time).mean()))
    workers.afford(work, "lower n or max_time, or raise dt")
    return replace(plan, max_time=max_time)


def _step(dynamics: Dynamics, circles: Circles, points: Points, dt: float | None) -> float:
    v0, leaving = dynamics.v0, circles.exit_radius > 0
    to_edge = (circles.exit_radius or circles.target_radius) / v0
    extent = to_edge + (circles.target_x + float(points.r.max())) / v0
    rate = motion_rate(dynamics, points, (2 if leaving else 30) * extent)
    if dt is not None:
        return step_size.checked(dynamics, rate, dt)
    # The searchers have this much room, between the target and the exit or the wall.
    outer = min(circles.exit_radius or math.inf, dynamics.arena.radius)
    room = outer - circles.target_radius if outer > circles.target_radius else outer
    crossing = room / (v0 + dynamics.most("diffusion") / room)
    return step_size.for_passage(dynamics, rate, points.x.size, min(crossing, 10 * extent))


def _affordable_limit(times: Floats, longest: float, mean_time: float) -> float:
    """The limit up to `longest` at which the pilot's times, cut off there, have this mean."""
    limits = longest * np.geomspace(1e-6, 1, 200)
    return float(np.interp(mean_time, np.minimum(times, limits[:, None]).mean(axis=1), limits))
