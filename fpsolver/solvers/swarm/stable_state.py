"""Which of the self-consistent states the swarm takes, and its refinement.

Below the threshold the field has no sideways part. Above it the iteration starts from a circling
swarm, and a grid on which that order dies out is never taken for an answer.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model import SteeredModel
from fpsolver.numerics.distance import Masses, density_change, truncation
from fpsolver.numerics.refinement import Refined, Settings, refine, warn_if_missed
from fpsolver.results.swarm import member_of
from fpsolver.solvers.swarm.field import Crowd, settle
from fpsolver.solvers.swarm.grids import ITERATION_SHARE, Grids
from fpsolver.solvers.swarm.threshold import Threshold

Field = Callable[[Floats], Array]

_ROUGH = 0.03  # the error of the solution that only places the nodes
_DIED_OUT = 0.01  # of the order that the excess over the threshold leads one to expect


class Solution(NamedTuple):
    """What is kept of a `State`, whose factors are large."""

    crowd: Crowd
    alignment: float
    masses: Masses
    field: Array

    @property
    def circling(self) -> float:
        return float((self.masses.mass * self.crowd.headings.imag).sum())

    @property
    def member(self) -> SteeredModel:
        return member_of(self.crowd.model, self.alignment, self.crowd.grid.r.nodes, self.field)


def preferred_sense(grids: Grids) -> float:
    """1 or -1, as a lone searcher circles, and 0 if the model is its own mirror image."""
    equation, r, z = grids.model.equation, grids.first.r.nodes[:, None], np.linspace(0.1, 3, 31)
    left, right = ([s * equation.turning(r, s * z), *equation.rates(r, s * z)] for s in (1, -1))
    slack = 1e-12 * grids.scales.rate
    if all(np.allclose(a, b, 1e-12, slack) for a, b in zip(left, right, strict=True)):
        return 0.0
    alone = grids.sketch(None, partial(_solved, 0.0, True, np.zeros_like, math.inf))
    return math.copysign(1, alone.circling)


def stable_state(
    grids: Grids, alignment: float, sense: float, threshold: Threshold, settings: Settings
) -> Refined[Solution]:
    excess = alignment / threshold.value - 1 if threshold.value < math.inf else math.inf
    order = math.sqrt(min(max(excess, 0), 1)) if alignment else 0.0  # roughly
    expected = order if excess < math.inf else 0.0
    length, outer = grids.scales.length, grids.first.r.high
    solved = partial(_solved, alignment, order > 0)

    def first_field(r: Floats) -> Array:
        return 1j * sense * order * np.tanh(3 * r / length) / (1 + (r / outer) ** 8)

    def is_sound(solution: Solution) -> bool:
        return abs(solution.circling) >= _DIED_OUT * expected and solution.masses.defect < 1

    radii = np.geomspace(1e-3 * length, 10 * outer, 100)
    guess = member_of(grids.model, alignment, radii, first_field(radii)) if alignment else None
    last = grids.sketch(guess, partial(solved, first_field, _ROUGH))

    def solve(crowd: Crowd) -> Solution:
        nonlocal last
        start = last.member.steering.field if is_sound(last) else first_field
        last = solved(start, ITERATION_SHARE * settings.tol, crowd)
        return last

    def change(coarse: Solution, fine: Solution) -> float:
        old, new = coarse.masses, fine.masses
        circling = abs(coarse.circling - fine.circling) if is_sound(fine) else expected
        left_out = truncation(new) if new.grid.z.size > old.grid.z.size else 0
        return max(density_change(old, new), circling + new.defect, left_out)

    member = last.member if alignment and is_sound(last) else guess
    best = refine(grids.problem(member, solve, change), settings)
    doubt = math.sqrt(threshold.error) if -threshold.error < excess <= 0 else 0.0
    if best.error <= settings.tol < doubt:
        warn_if_missed(doubt, settings, "the alignment is within its error of the threshold")
    return best.at_least(doubt)


def _solved(alignment: float, ordered: bool, start: Field, goal: float, crowd: Crowd) -> Solution:
    state, defect = settle(crowd, alignment, start(crowd.grid.r.nodes) + 0j, goal, ordered=ordered)
    return Solution(crowd, alignment, Masses(crowd.grid, state.mass, defect), state.made)
