"""The alignment at which a swarm without a sense of rotation becomes unstable.

A small sideways field w makes the field alignment * answer(w). So the threshold is the inverse of
the largest eigenvalue of `answer`, in the state without order.

No net flux passes a circle about the home. Unless a trap or diffusion carries searchers across it,
their mean heading is therefore 0, and the state without order is a lone searcher's. Otherwise that
state depends on the alignment, and the secant method finds the one that is its own threshold.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fpsolver.model import Searcher
from fpsolver.numerics.refinement import Settings, best_effort, warn_if_missed
from fpsolver.solvers.swarm.field import Crowd, State, ordering_gain, settle
from fpsolver.solvers.swarm.grids import ITERATION_SHARE, Grids

_MOST_ROUNDS = 12
_ROUND_OFF = 1e-10  # of the solves
_ROUGH = 3e-3  # the error of the solution that only places the nodes
_HIGHEST = 1e3  # times the model's rates; a higher threshold depends on the far tail alone
_FARTHEST = 5  # times a lone searcher's threshold. Aligning outwards can put order off for ever.


class Threshold(NamedTuple):
    """An infinite value stands for none within reach. The error is relative.

    member: a searcher in the state without order, if that is not a lone searcher's.
    """

    value: float
    error: float
    member: Any = None


NONE = Threshold(math.inf, 0.0)


def find_threshold(grids: Grids, alignment: float, settings: Settings) -> Threshold:
    """alignment: the swarm's own, which the search must reach and place on one side."""
    found = _refined(grids, alignment, settings)
    if abs(alignment / found.value - 1) < found.error < settings.tol:
        # The order grows as the root of the excess, so the threshold needs twice the digits.
        closer = replace(settings, tol=max(settings.tol**2 / 2, 10 * _ROUND_OFF), progress=None)
        again = _refined(replace(grids, settings=closer), alignment, closer)
        found = min(found, again, key=lambda each: each.error)
    if not found.error <= settings.tol:
        warn_if_missed(0.0, settings, f"the threshold's relative error is {found.error:.2g}")
    return found if found.error < 1 else NONE


def _refined(grids: Grids, alignment: float, settings: Settings) -> Threshold:
    highest = _HIGHEST * max(grids.scales.rate, grids.scales.noise)
    on_grid, last = partial(_on_grid, alignment, highest), NONE
    if not _is_alone(grids.model):
        last = grids.sketch(None, partial(on_grid, NONE, _ROUGH))
        settings = replace(settings, memory=settings.memory / 4)  # a grid takes several solutions

    def solve(crowd: Crowd) -> Threshold:
        nonlocal last
        last = on_grid(last, ITERATION_SHARE * settings.tol, crowd)
        return last

    best = best_effort(grids.problem(last.member, solve, _change), settings)
    return Threshold(best.fine.value, best.error)


def _is_alone(model: Searcher) -> bool:
    return not (model.trap or model.diffusion)


def _on_grid(
    alignment: float, highest: float, known: Threshold, goal: float, crowd: Crowd
) -> Threshold:
    """known: the answer on another grid."""
    nodes = crowd.grid.r.nodes
    state = State(crowd, 0.0, np.zeros(nodes.size, complex))
    gain, gain_error = ordering_gain(state, goal)
    if not gain * max(highest, alignment) > 1:
        return NONE
    if _is_alone(crowd.model):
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


def _change(coarse: Threshold, fine: Threshold) -> float:
    if math.inf in (coarse.value, fine.value):
        return float(coarse.value != fine.value)
    return abs(coarse.value / fine.value - 1) + fine.error
