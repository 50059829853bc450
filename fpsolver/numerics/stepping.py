"""Stiff time stepping in Krylov spaces of one resolvent, with one factorisation for each step size.

With S = (1 - pole A)^-1, the change of the masses y in the time t is

    (exp(t A) - 1) y = g(S) (S - 1) y,  where g(s) = (exp(t (s - 1) / (pole s)) - 1) / (s - 1).

A step evaluates g on the Krylov space of S that starts from (S - 1) y. No vector in that space has
a net mass, so probability is conserved. A space of n vectors gives a step of order n, and the
solution anywhere within it.
"""

from collections.abc import Iterator
from itertools import chain, takewhile
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.operator import AnyOperator
from fpsolver.numerics.krylov import BalancedResolvent, KrylovSpace

POLE = 1 / 60  # as a share of the step
DIMENSIONS = (6, 9, 13, 18, 24, 30, 37, 45, 54, 64, 76, 90, 107, 128)
# Spaces that are too small damp an oscillation too fast. Two of them can then agree at the end of
# a step and both be wrong, so they must also agree on the way there.
_CHECKPOINTS = np.array([1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1])


class State(NamedTuple):
    """The cell masses, with the summed L1 errors and the solves of the steps that led to them."""

    mass: Floats
    error: float = 0.0
    solves: int = 0


class Stepper:
    """Steps of about one size."""

    def __init__(self, operator: AnyOperator, size: float) -> None:
        self.size, self.pole = size, POLE * size
        self._resolvent = BalancedResolvent(operator, shift=1 / self.pole)
        self.unit = self._resolvent.unit

    def __call__(self, columns: Floats) -> Floats:
        """S, for masses in `unit`."""
        return self._resolvent(columns) / self.pole


class Step:
    """The solution from `start` on, which each call of `refine` makes more accurate."""

    def __init__(self, stepper: Stepper, start: State) -> None:
        self._start, self._pole, self._unit = start, stepper.pole, stepper.unit
        scaled = (start.mass / self._unit)[:, None]
        first = (stepper(scaled) - scaled).T
        self._space = KrylovSpace(stepper, first, DIMENSIONS[-1])
        self._length = float(first[0] @ self._space.basis[0])
        self._fine = self._coarse = np.empty(0), np.empty((0, 0))

    @property
    def dimension(self) -> int:
        return self._space.size

    def refine(self, dimension: int) -> None:
        self._space.grow(dimension)
        values, vectors = np.linalg.eig(self._space.hessenberg[:-1])
        shares = np.linalg.solve(vectors, self._length * np.eye(dimension)[0])
        self._coarse, self._fine = self._fine, (values, vectors * shares)

    def change(self, time: float) -> Floats:
        return self._combined(self._mix(time, *self._fine))

    def error(self, time: float) -> float:
        """The L1 distance from the solution before the last refinement."""
        with np.errstate(all="ignore"):  # a small space may hold a false growing mode
            mix, before = self._mix(time, *self._fine), self._mix(time, *self._coarse)
            mix[: before.size] -= before
            return float(np.nan_to_num(np.abs(self._combined(mix)).sum(), nan=np.inf))

    def state(self, time: float) -> State:
        # Long steps amplify the round-off in the operator's column sums.
        mass, solves = self._start.mass + self.change(time), self._start.solves + self.dimension + 1
        return State(mass / mass.sum(), self._start.error + self.error(time), solves)

    def _mix(self, time: float, values: Floats, vectors: Floats) -> Floats:
        gap = np.where(values == 1, 1e-16, values - 1)
        return (vectors @ (np.expm1(time * gap / (self._pole * values)) / gap)).real

    def _combined(self, mix: Floats) -> Floats:
        return mix @ self._space.basis[:-1] * self._unit


def march(
    operator: AnyOperator, mass: Floats, times: Floats, *, first_step: float, tol: float
) -> Iterator[State]:
    """The state at each of the increasing `times`."""
    stepper: Stepper | None = None
    size, now, state = first_step, 0.0, State(mass / mass.sum())
    steps = done = 0
    if times[0] == 0:
        yield state
        done = 1
    while (ahead := times[done:] - now).size:
        if not size > 1e-9 * max(first_step, now):
            yield from (state._replace(error=np.inf) for _ in ahead)
            return
        if stepper is None or stepper.size != size:
            stepper = step = None  # frees the old factors first
            stepper = Stepper(operator, size)
        # Each step may spend a share of what is left, so the sum stays below tol.
        allowed = max((tol - state.error) / (2 + steps / 2), 1e-12)
        step, goal = Step(stepper, state), min(size, ahead[-1])
        reached = _reach(step, goal, ahead[ahead <= goal], allowed)
        due = ahead[ahead <= reached]
        yield from map(step.state, due)
        state = step.state(reached) if reached else state
        now, steps, done = now + reached, steps + 1, done + due.size
        size *= _growth(reached / goal, step.dimension)


def _reach(step: Step, goal: float, outputs: Floats, allowed: float) -> float:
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
        return max(share, 0.2)
    factor = (0.9 * DIMENSIONS[-1] / dimension) ** 2
    return min(factor, 10) if factor > 2 else 1  # a smaller gain does not repay a factorisation
