"""Small trial runs, from which the defaults are chosen."""

import math

import numpy as np

from langevin.ensembles.block import Block, Legs, load_kernel
from langevin.ensembles.streams import pilot_generator
from langevin.ensembles.workers import run_pilot
from langevin.geometry import Points
from langevin.inputs import steering
from langevin.inputs.dynamics import Dynamics
from langevin.model import Floats

PILOT_SIZE = 256
COARSE = 0.2  # a pilot's step, times the rate


def pilot_frames(dynamics: Dynamics, start: Points, legs: Legs) -> Floats:
    quick = dynamics.by_splitting()
    load_kernel(quick)
    return run_pilot(lambda status: Block(quick, start, pilot_generator(), status).frames(legs))


def pilot_start(start: Points, size: int = PILOT_SIZE) -> Points:
    """Points from all over `start`, repeated if it has too few."""
    return start.take(np.linspace(0, start.x.size - 1, size).round().astype(int))


def steering_rate(dynamics: Dynamics, start: Points, duration: float) -> float:
    """The rate that a step must resolve, wherever particles from `start` go within `duration`."""
    law, v0 = dynamics.steering, dynamics.v0
    if law is None:
        return dynamics.kappa
    start = pilot_start(start)
    length = steering.turning_length(law, v0)
    steering.check_steering(law, v0, length or float(start.r.max()) + v0 * duration)
    rate = steering.rate_near(law, v0, length) if length else 0.0
    for _ in range(4):
        dt = min(duration / 32, COARSE / rate if rate else math.inf)
        steps = round(min(duration / 32 / dt, 32))
        visited = Points.from_frames(pilot_frames(dynamics, start, Legs.equal(32, steps, dt)))
        rate = max(rate, steering.typical_rate(law, v0, visited.r, visited.z))
        if rate * dt < 2 * COARSE:
            break
    return rate
