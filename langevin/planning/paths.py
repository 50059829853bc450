"""The steps from each output time to the next."""

import math

import numpy as np

from langevin.ensembles.block import Legs
from langevin.inputs.dynamics import Dynamics
from langevin.model import Floats
from langevin.planning import step_size


def default_steps(dynamics: Dynamics, rate: float, n: int, times: Floats) -> tuple[float, Floats]:
    """The longest step, and how many steps each interval needs."""
    intervals = np.diff(times, prepend=0)
    dt = min(step_size.for_paths(dynamics, rate, n), float(times[-1]) or math.inf)
    share = np.divide(intervals, times, out=np.zeros_like(times), where=times > 0)
    return dt, np.maximum(intervals / dt, share * step_size.fewest_steps(n))


def whole_steps(steps: Floats) -> Floats:
    return np.ceil(steps * (1 - 1e-9))  # round-off must not add a step


def legs_to(times: Floats, steps: Floats) -> Legs:
    return Legs(steps.astype(np.int64), np.diff(times, prepend=0) / np.maximum(steps, 1))
