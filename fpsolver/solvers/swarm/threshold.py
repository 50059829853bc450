"""The alignment at which a swarm without a sense of rotation becomes unstable.

A small sideways field w makes the field alignment * answer(w). So the threshold is the inverse of
the largest eigenvalue of `answer`, in the state without order.
"""

import math
from typing import NamedTuple

import numpy as np

from fpsolver.solvers.swarm.field import Crowd, State, ordering_gain, settle

_MOST_ROUNDS = 16


class Threshold(NamedTuple):
    """An infinite value stands for none within reach. The error is relative."""

    value: float
    error: float


def threshold_on(crowd: Crowd, goal: float, highest: float) -> Threshold:
    state = State(crowd, 0.0, np.zeros(crowd.grid.r.size, complex))
    # No net flux passes a circle about the home. Unless something else carries the searchers across
    # it, their mean heading is therefore 0, and the state without order is a lone searcher's.
    is_alone = not (crowd.model.trap or crowd.model.diffusion)
    last: tuple[float, float] | None = None
    defect = 0.0
    for _ in range(_MOST_ROUNDS):
        gain, gain_error = ordering_gain(state, goal)
        if not gain * highest > 1:
            break
        excess, error = 1 / gain - state.alignment, gain_error / gain + defect
        if is_alone:
            return Threshold(1 / gain, error)
        slope = (last[1] - excess) / (state.alignment - last[0]) if last else 1.0
        step = excess / slope if slope > 0 else excess  # the secant's, while it leads to a root
        if abs(step) < goal * state.alignment:
            return Threshold(state.alignment + step, error + abs(step) / state.alignment)
        last = state.alignment, excess
        alignment = float(np.clip(state.alignment + step, state.alignment / 2, 2 / gain))
        state, defect = settle(crowd, alignment, state.made, goal, ordered=False)
    return Threshold(math.inf, 0.0)


def threshold_change(coarse: Threshold, fine: Threshold) -> float:
    return (coarse.value != fine.value and abs(coarse.value / fine.value - 1)) + fine.error
