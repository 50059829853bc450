"""Small trial runs, from which the defaults are chosen."""

import math

import numpy as np

from langevin import checks
from langevin.ensembles.block import Block, Legs, load_kernel
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import run_pilot
from langevin.geometry import Points
from langevin.inputs import steering
from langevin.inputs.dynamics import Dynamics
from langevin.model import Floats

PILOT_SIZE = 256
COARSE = 0.2  # a pilot's step, times the rate
_FRAMES, _MOST_FRAME_STEPS = 32, 32  # about 200 turning times, in which a path meets what it will


def pilot_frames(dynamics: Dynamics, start: Points, legs: Legs) -> Floats:
    quick = dynamics.by_splitting()
    load_kernel(quick)
    return run_pilot(lambda status: Block(quick, start, pilot_generator(), status).frames(legs))


def pilot_start(start: Points, size: int = PILOT_SIZE) -> Points:
    """Points from all over `start`, repeated if it has too few."""
    return start.take(np.linspace(0, start.x.size - 1, size).round().astype(int))


def pilot_step(dynamics: Dynamics, rate: float) -> float:
    return COARSE / max(rate, dynamics.jump_rate / 4, checks.SMALLEST)


def known_rate(dynamics: Dynamics) -> float:
    """The rate that a step must resolve, as far as it can be told without a trial run.

    The flight in a trap is exact, but the heading changes during it. In an arena the bearing turns
    as the searcher flies or diffuses along the wall, and the turning near the wall changes as the
    searcher crosses its range.
    """
    diffusion, v0 = dynamics.most("diffusion"), dynamics.v0

    def crossing(length: float) -> float:
        return (v0 + 4 * diffusion / length) / length

    own = [
        steering.typical_rate(law.function, v0, *steering.around(law.turning_length or law.length))
        for law in dynamics.laws
        if law.turning_length or law.function.name == "v0"
    ]
    for state in dynamics.states:
        if strength := state.wall_strength:
            own.append(math.sqrt(strength * (strength + crossing(state.wall_range))))
        if state.turning_memory and "noise" in state.functions:  # it changes as the heading turns
            own.append(1 / state.turning_memory)
    wall = crossing(dynamics.arena.radius) if dynamics.wall else 0.0
    return math.hypot(dynamics.most("kappa"), *own, dynamics.most("trap"), wall)


def rate_at(dynamics: Dynamics, visited: Points) -> float:
    """How fast the user's own laws act at these points."""
    r, z = visited.r, visited.z
    return math.hypot(
        *(steering.typical_rate(law.function, dynamics.v0, r, z) for law in dynamics.laws)
    )


def motion_rate(dynamics: Dynamics, start: Points, duration: float) -> float:
    """The rate that a step must resolve, wherever particles from `start` go within `duration`."""
    rate = known_rate(dynamics)
    if not dynamics.laws:
        return rate
    start = pilot_start(start)
    for _ in range(4):
        dt = min(duration / _FRAMES, COARSE / rate if rate else math.inf)
        if dynamics.most("tumble_rate") or dynamics.switching_rate:  # each of them is followed
            dt = min(dt, pilot_step(dynamics, rate))
        steps = round(min(duration / _FRAMES / dt, _MOST_FRAME_STEPS))
        frames = pilot_frames(dynamics, start, Legs.equal(_FRAMES, steps, dt))
        rate = max(rate, rate_at(dynamics, Points.from_frames(frames)))
        if rate * dt < 2 * COARSE:
            break
    return rate
