"""The alignment at which a swarm without a sense of rotation becomes unstable.

A small sideways field w makes the field alignment * answer(w). So the threshold is the inverse of
the largest eigenvalue of `answer`, in the state without order.

No net flux passes a circle about the home. Unless a trap or diffusion carries searchers across it,
their mean heading is therefore 0, and the state without order is a lone searcher's. Otherwise that
state depends on the alignment, and the secant method finds the one that is its own threshold.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fpsolver.solvers.swarm.field import Crowd, State, ordering_gain, settle

_MOST_ROUNDS = 12
_ROUND_OFF = 1e-10  # of the solves
_FARTHEST = 5  # times a lone searcher's threshold. Aligning outwards can put order off for ever.


class Threshold(NamedTuple):
    """An infinite value stands for none within reach. The error is relative.

    member: a searcher in the state without order, if that is not a lone searcher's.
    """

    value: float
    error: float
    member: Any = None


NONE = Threshold(math.inf, 0.0)


def threshold_on(
    crowd: Crowd, goal: float, highest: float, alignment: float, known: Threshold = NONE
) -> Threshold:
    """alignment: one to which the search must reach. known: the answer on another grid."""
    nodes = crowd.grid.r.nodes
    state = State(crowd, 0.0, np.zeros(nodes.size, complex))
    gain, gain_error = ordering_gain(state, goal)
    if not gain * highest > 1:
        return NONE
    if not (crowd.model.trap or crowd.model.diffusion):
        return Threshold(1 / gain, gain_error / gain + _ROUND_OFF)

    highest, last = max(_FARTHEST / gain, alignment), (0.0, 1 / gain)
    trial = known.value if known.member else 1 / gain
    field = known.member.steering.field(nodes) if known.member else state.made
    for _ in range(_MOST_ROUNDS):
        state, defect = settle(crowd, trial, field, goal, ordered=False)
        gain, gain_error = ordering_gain(state, goal)
        excess = 1 / max(gain, 0.1 / highest) - trial
        if excess > 0 and trial >= highest:
            return NONE
        slope = (last[1] - excess) / (trial - last[0])
        step = excess / slope if slope > 0 else math.copysign(trial, excess)
        if abs(step) <= max(goal, defect) * trial:
            break
        last, field = (trial, excess), state.made
        trial = min(max(trial + step, trial / 2), 2 * trial, highest)
    error = abs(step) / trial + (gain_error / gain + defect + _ROUND_OFF) / min(abs(slope), 1)
    return Threshold(trial, error, state.member)


def threshold_change(coarse: Threshold, fine: Threshold) -> float:
    if math.inf in (coarse.value, fine.value):
        return float(coarse.value != fine.value)
    return abs(coarse.value / fine.value - 1) + fine.error
