"""Stiff time stepping with one real factorisation for each step size.

With S = (1 - POLE h A)^-1, the generating function of the Laguerre polynomials gives

    exp(theta h A) = sum over j of L_j(theta / POLE) (1 - S)^j S.

Cut after TERMS terms, this is an L-stable step of order TERMS - 1. It conserves probability, and
the same terms give the solution anywhere within the step.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.laguerre import lagvander

from fpsolver.arrays import Floats
from fpsolver.discretization.operator import Operator
from fpsolver.discretization.resolvent import Resolvent

TERMS = 8
POLE = 0.17  # eight terms are A-stable from 0.157 to 0.203
_NEXT_COEFFICIENT = 3.5  # the largest |L_8| within a step


class State(NamedTuple):
    """The cell masses, with the summed L1 errors of the steps that led to them."""

    mass: Floats
    error: float
    steps: int


class Stepper:
    """Steps of one size."""

    def __init__(self, operator: Operator, size: float) -> None:
        self.size = size
        self._resolvent = Resolvent(operator, shift=1 / (POLE * size))

    def terms(self, mass: Floats) -> Floats:
        terms = [self._resolvent(mass) / (POLE * self.size)]
        for _ in range(TERMS - 1):
            terms.append(terms[-1] - self._resolvent(terms[-1]) / (POLE * self.size))
        return np.array(terms)


def advanced(terms: Floats, fraction: float = 1.0) -> Floats:
    """The solution after this fraction of the step."""
    return lagvander(fraction / POLE, TERMS - 1)[0] @ terms


def _step_error(terms: Floats) -> float:
    """The L1 size of the first term left out, extrapolated from the last two."""
    before, last = np.abs(terms[-2:]).sum(axis=1) + 1e-300
    return float(_NEXT_COEFFICIENT * last * min(last / before, 1))


def march(
    operator: Operator, mass: Floats, times: Floats, *, first_step: float, tol: float
) -> Iterator[State]:
    """The state at each of the increasing `times`."""
    stepper: Stepper | None = None
    size, steps, error = first_step, 0, 0.0
    start = end = 0.0
    for time in times:
        while end < time:
            if stepper is None or stepper.size != size:
                stepper = None  # frees the old factors first
                stepper = Stepper(operator, size)
            terms = stepper.terms(mass)
            # Each step may spend a share of what is left, so the sum stays below tol.
            local, allowed = _step_error(terms), max((tol - error) / (3 + steps / 2), 1e-13)
            factor = 0.9 * (allowed / local) ** (1 / TERMS)
            if not local <= allowed:
                size *= min(max(factor, 0.1), 0.7)
                if not size > 1e-9 * max(first_step, end):
                    yield from (State(mass, np.inf, steps) for _ in times[times >= time])
                    return
                continue
            start, end, steps, error = end, end + size, steps + 1, error + local
            mass = _normalised(advanced(terms))
            if factor > 1.6:  # a smaller gain does not repay a new factorisation
                size *= min(factor, 10)
        within = advanced(terms, (time - start) / (end - start)) if time else mass
        yield State(_normalised(within), error, steps)


def _normalised(mass: Floats) -> Floats:
    """Long steps amplify the round-off in the operator's column sums."""
    return mass / mass.sum()
