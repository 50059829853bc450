"""The self-consistent field on one grid.

A field W(r) gives a member's stationary density, and that density gives the field F(W) which its
searchers would sense. Newton's method solves F(W) = W. One factorisation of the member's operator
gives both the density and the derivative F', which says how the swarm answers a small push.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import fokker_planck
from fpsolver.model import Searcher
from fpsolver.numerics.factors.elimination import factorised
from fpsolver.results.swarm import member_of
from fpsolver.solvers.swarm.arnoldi import arnoldi
from fpsolver.solvers.swarm.sensing import disc_means

Part = Callable[[Array], Array]

_SHIFT = 1e-5  # as a share of the slowest decay; each inverse iteration gains this factor
_INVERSE_ITERATIONS = 4
_MOST_ROUNDS, _MOST_DIRECTIONS = 25, 40
_STEP_ACCURACY = 1e-3
_NOISE_MARGIN = 3  # times the negative density, which shows how large its errors are
_UNRESOLVED = 0.3  # a grid with so much negative probability is not worth another round
_LONGEST_STEP = 0.5  # in W, whose size is at most 1


@dataclass(frozen=True)
class Crowd:
    """The swarm's problem on one grid.

    slow_rate: a low guess of the slowest decay.
    floor: the field fades where the density is below this share of its peak. There it would be the
        ratio of two numerical errors.
    is_open: whether searchers can pass the end of the grid.
    """

    model: Searcher
    grid: Grid
    sensing_radius: float
    slow_rate: float
    floor: float
    is_open: bool

    @cached_property
    def discs(self) -> Floats:
        return disc_means(self.grid.r, self.sensing_radius, [0, 1])

    @cached_property
    def headings(self) -> Array:
        return np.exp(1j * self.grid.angles)

    @cached_property
    def taper(self) -> Floats:
        """Ends the field with an open grid, lest its last value stand for the whole far tail."""
        nodes = self.grid.r.nodes
        return (1 - self.is_open * (nodes / nodes[-1]) ** 16) ** 2

    def sensed(self, mass: Floats) -> tuple[Floats, Array]:
        """The density within each node's disc, and the same weighted by exp(i z)."""
        return self.discs[0] @ mass.sum(axis=1), self.discs[1] @ (mass * self.headings).sum(axis=1)

    def drift(self, flux: Array) -> Array:
        """The rate of change of the masses, from a flux in z: a turning rate times a mass."""
        return -flux @ (self.grid.z.derivative / self.grid.z.weights).T


class State:
    """The density in a given field, and the field `made` by that density."""

    def __init__(self, crowd: Crowd, alignment: float, field: Array) -> None:
        self.crowd, self.alignment, self.field, grid = crowd, alignment, field, crowd.grid
        self.member = member_of(crowd.model, alignment, grid.r.nodes, field)
        operator = fokker_planck(self.member, grid)
        self._shift = _SHIFT * crowd.slow_rate
        self._solve = factorised(operator, self._shift)
        mass = np.full(grid.shape, 1 / math.prod(grid.shape))
        for _ in range(_INVERSE_ITERATIONS):
            previous, mass = mass, mass + self._solve(operator(mass))
            mass /= mass.sum()
        self.mass, self.defect = mass, float(np.abs(mass - previous).sum())

        density, current = crowd.sensed(mass)
        floor = crowd.floor * density.max() + _NOISE_MARGIN * crowd.sensed(np.maximum(-mass, 0))[0]
        self.per_density = crowd.taper * density / (density**2 + floor**2)  # 1 / density, faded
        self.made = _within_unit_disc(current * self.per_density)
        self.by_density = (
            crowd.taper * current * (floor**2 - density**2) / (density**2 + floor**2) ** 2
        )
        rings = np.abs(mass).sum(axis=1)
        # What a change of the field at each node weighs, in the mass and in <r>.
        self.importance = rings * (1 + grid.r.nodes / (rings @ grid.r.nodes)) / 2

    def moved_mass(self, push: Array) -> Floats:
        """The change of the masses at which a small change of alignment * W comes to rest."""
        turning = (push[:, None] / self.crowd.headings).imag
        change = self._solve(self.crowd.drift(turning * self.mass))
        change -= change.sum() * self.mass
        change += self._shift * self._solve(change)  # takes the shift out, to second order
        return np.asarray(change - change.sum() * self.mass)

    def answer(self, push: Array) -> Array:
        """The change of the field that they make. F' is the alignment times this."""
        density, current = self.crowd.sensed(self.moved_mass(push))
        return current * self.per_density + self.by_density * density

    def overlap(self, first: Array, second: Array) -> Floats:
        return np.asarray((first.conj() * second).real @ (self.importance + self.crowd.floor**2))

    def spaces(self, start: Array, kept: Part) -> Iterator[tuple[Array, Array, float]]:
        """The Krylov spaces of `answer`, within one part of the field."""
        return arnoldi(lambda w: kept(self.answer(w)), start, self.overlap, _MOST_DIRECTIONS)


class Solved(NamedTuple):
    """defect: the error that the iteration has left, in the units of the tolerance."""

    state: State
    defect: float


def settle(crowd: Crowd, alignment: float, field: Array, goal: float, *, ordered: bool) -> Solved:
    """Iterate from `field` to a self-consistent one.

    ordered: whether W may have a sideways part.
    """
    kept: Part = np.asarray if ordered else _outward
    for _ in range(_MOST_ROUNDS):
        state = State(crowd, alignment, kept(field))
        step = _newton_step(state, kept)
        # Towards a multiple root, as at the threshold, a step covers a third of what is left.
        moved = np.abs(state.moved_mass(alignment * step)).sum()
        left = np.abs([step, kept(state.made - state.field)]) @ state.importance
        defect = 3 * float(max(moved, *left)) + state.defect
        if not defect > goal or -state.mass[state.mass < 0].sum() > _UNRESOLVED:
            break
        size = math.sqrt(state.overlap(step, step))
        field = _within_unit_disc(state.field + step * min(1, _LONGEST_STEP / size))
    return Solved(state, defect)


def _newton_step(state: State, kept: Part) -> Array:
    """(1 + shift - F')^-1 (F(W) - W), in a Krylov space.

    A real eigenvalue of F' above 1 marks a state that is unstable, and to which a plain step would
    lead. The shift turns the step away from it.
    """
    residual = kept(state.made - state.field)
    if not (size := math.sqrt(state.overlap(residual, residual))):
        return residual
    for basis, matrix, rest in state.spaces(residual, kept):
        gains, same = np.linalg.eigvals(state.alignment * matrix), np.eye(len(matrix))
        shift = 2 * (gains.real[gains.imag == 0] - 1).max(initial=0)
        weights = np.linalg.solve((1 + shift) * same - state.alignment * matrix, same[0])
        step = size * weights @ basis
        if state.alignment * rest * abs(weights[-1]) < _STEP_ACCURACY:
            break
    return step


def ordering_gain(state: State, accuracy: float) -> tuple[float, float]:
    """The largest real eigenvalue of `answer` for sideways pushes, and its error.

    A state without order is unstable where the alignment times this exceeds 1.
    """
    nodes = state.crowd.grid.r.nodes
    start = 1j * nodes / (nodes + state.importance @ nodes)
    for _, matrix, rest in state.spaces(start, _sideways):
        gains, vectors = np.linalg.eig(matrix)
        best = np.where(gains.imag == 0, gains.real, -np.inf).argmax()
        gain, error = float(gains[best].real), rest * float(abs(vectors[-1, best]))
        if error <= accuracy * gain:
            break
    return gain, error


def _outward(field: Array) -> Array:
    return field.real + 0j


def _sideways(field: Array) -> Array:
    return 1j * field.imag


def _within_unit_disc(field: Array) -> Array:
    return field / np.maximum(np.abs(field), 1)
