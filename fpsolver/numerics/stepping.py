"""Stiff time stepping in Krylov spaces of one resolvent, with one factorisation for each step size.

With S = (1 - pole A)^-1, the change of a vector y in the time t is

    (exp(t A) - 1) y = g(S) (S - 1) y,  where g(s) = (exp(t (s - 1) / (pole s)) - 1) / (s - 1).

A step evaluates g on the Krylov space of S that starts from (S - 1) y. If A conserves probability,
no vector in that space has a net mass, so the step conserves it too. A space of n vectors gives a
step of order n, and the solution anywhere within it.
"""

from collections.abc import Callable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.numerics.factors.elimination import elimination_bytes
from fpsolver.numerics.krylov import BalancedResolvent, KrylovSpace
from fpsolver.numerics.progress import advance

Norm = Callable[[Array], float]

POLE = 1 / 60  # as a share of the step
DIMENSIONS = (6, 9, 13, 18, 24, 30, 37, 45, 54, 64, 76, 90, 107, 128)
# Spaces that are too small damp an oscillation too fast. Two of them can then agree at the end of
# a step and both be wrong, so they must also agree on the way there.
_CHECKPOINTS = np.array([1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1])
_SHORTEST_STEP = 1e-9  # as a share of the time gone by; a step this short makes no progress
_ROUND_OFF = 1e-12  # no step is asked to be more accurate
_LEAST_GROWTH, _MOST_GROWTH = 2, 10  # a smaller gain does not repay a new factorisation
_MOST_SHRINKING = 0.2


def stepping_bytes(grid: Grid, itemsize: int = 8) -> float:
    """The memory for the factors and the largest Krylov space."""
    basis = itemsize * DIMENSIONS[-1] * grid.r.size * grid.width
    return elimination_bytes(grid, itemsize) + basis


def l1_norm(vector: Array) -> float:
    return float(np.abs(vector).sum())


class State(NamedTuple):
    """The evolving vector, with the summed errors and the solves of the steps that led to it.

    next_step: the size that suits a step from here.
    """

    values: Array
    error: float = 0.0
    solves: int = 0
    next_step: float = np.inf


class Stepper:
    """Steps of about one size."""

    def __init__(self, operator: BlockOperator, size: float) -> None:
        self.size, self.pole = size, POLE * size
        self._resolvent = BalancedResolvent(operator, 1 / self.pole)
        self.unit = self._resolvent.unit

    def __call__(self, rows: Array) -> Array:
        """S, for vectors in `unit`."""
        return self._resolvent(rows) / self.pole


class Step:
    """The solution from `start` on, which each call of `refine` makes more accurate."""

    def __init__(self, stepper: Stepper, start: State, norm: Norm = l1_norm) -> None:
        self._start, self._pole, self._unit, self._norm = start, stepper.pole, stepper.unit, norm
        scaled = (start.values / self._unit)[None]
        first = stepper(scaled) - scaled
        self._space = KrylovSpace(stepper, first, DIMENSIONS[-1])
        self._length = np.vdot(self._space.basis[0], first[0])
        self._fine = self._coarse = np.empty(0), np.empty((0, 0))

    @property
    def dimension(self) -> int:
        return self._space.size

    def refine(self, dimension: int) -> None:
        self._space.grow(dimension)
        values, vectors = np.linalg.eig(self._space.hessenberg[:-1])
        shares = np.linalg.solve(vectors, self._length * np.eye(dimension)[0])
        self._coarse, self._fine = self._fine, (values, vectors * shares)

    def change(self, time: float) -> Array:
        return self._combined(self._mix(time, *self._fine))

    def error(self, time: float) -> float:
        """The distance from the solution before the last refinement."""
        with np.errstate(all="ignore"):  # a small space may hold a false growing mode
            mix, before = self._mix(time, *self._fine), self._mix(time, *self._coarse)
            mix[: before.size] -= before
            return float(np.nan_to_num(self._norm(self._combined(mix)), nan=np.inf))

    def state(self, time: float) -> State:
        values, error, solves, _ = self._start
        return State(
            values + self.change(time), error + self.error(time), solves + self.dimension + 1
        )

    def _mix(self, time: float, values: Array, vectors: Array) -> Array:
        gap = np.where(values == 1, 1e-16, values - 1)
        mix = vectors @ (np.expm1(time * gap / (self._pole * values)) / gap)
        return mix if np.iscomplexobj(self._length) else mix.real

    def _combined(self, mix: Array) -> Array:
        return mix @ self._space.basis[:-1] * self._unit


def march(
    operator: BlockOperator,
    start: Array,
    times: Floats,
    *,
    first_step: float,
    tol: float,
    normalised: bool = False,
    norm: Norm = l1_norm,
) -> Iterator[State]:
    """Solve dy/dt = operator y from y(0) = `start`, and yield the state at each of `times`.

    start: a flat vector, which may be complex only if the operator is.
    times: increasing, from 0 or later. The states come one by one, so a caller may stop early.
    first_step: the size to try first. Later steps grow or shrink as the solution allows.
    tol: the bound on the sum of all the steps' errors, in `norm`. A state that no step could reach
        has an infinite error.
    norm: one that the evolution does not amplify, or else that sum bounds nothing.
    normalised: keep the sum of y at 1, for an operator that conserves it. Long steps would
        otherwise amplify the round-off in its column sums.
    """

    def kept(state: State) -> State:
        return state._replace(values=state.values / state.values.sum()) if normalised else state

    stepper: Stepper | None = None
    size, now, state = first_step, 0.0, kept(State(start))
    steps = done = 0
    if times[0] == 0:
        yield state
        done = 1
    while (ahead := times[done:] - now).size:
        if not size > _SHORTEST_STEP * max(first_step, now):
            yield from (state._replace(error=np.inf) for _ in ahead)
            return
        if stepper is None or stepper.size != size:
            stepper = step = None  # frees the old factors first
            stepper = Stepper(operator, size)
        # Each step may spend a share of what is left, so the sum stays below tol.
        allowed = max((tol - state.error) / (2 + steps / 2), _ROUND_OFF)
        step, goal = Step(stepper, state, norm), min(size, ahead[-1])
        reached = _accurate_until(step, goal, ahead[ahead <= goal], allowed)
        due = ahead[ahead <= reached]
        size *= _growth(reached / goal, step.dimension)
        yield from (kept(step.state(time))._replace(next_step=size) for time in due)
        state = kept(step.state(reached)) if reached else state
        now, steps, done = now + reached, steps + 1, done + due.size
        advance(now / times[-1])


def _accurate_until(step: Step, goal: float, outputs: Floats, allowed: float) -> float:
    """Refine the step until it is accurate up to `goal`, and return how far it is accurate."""
    times = np.union1d(goal * _CHECKPOINTS, outputs)
    step.refine(DIMENSIONS[0])
    for dimension in DIMENSIONS[1:]:
        step.refine(dimension)
        if all(step.error(time) <= allowed for time in chain(goal * _CHECKPOINTS, outputs)):
            return goal
    return float(max(takewhile(lambda time: step.error(time) <= allowed, times), default=0))


def _growth(share: float, dimension: int) -> float:
    """The factor for the next step's size, after this share of a step took so many vectors."""
    if share < 1:
        return max(share, _MOST_SHRINKING)
    factor = (0.9 * DIMENSIONS[-1] / dimension) ** 2
    return min(factor, _MOST_GROWTH) if factor > _LEAST_GROWTH else 1
