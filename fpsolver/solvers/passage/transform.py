"""The Laplace transform of the chance S of being still under way, on one grid.

With A the operator that absorbs at the goal, (s - A^T) S = 1 for a start at each node.

Without diffusion nobody arrives before the fastest flight could, and many may arrive soon after. A
grid in r would smear that front. So a curve is solved in the delay, the time in excess of the
fastest flight from the present radius, in which the front stands still. With rho the rate at which
the delay grows, the equation becomes (s rho - A^T) S = rho.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import kick_matrix
from fpsolver.numerics.factors.elimination import factorised
from fpsolver.numerics.gmres import solver
from fpsolver.solvers.passage.flights import Events, sampled
from fpsolver.solvers.passage.mean_time import round_off
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.series import Series

_TUMBLES_PER_NODE = 200  # from each radius, for each node in z, in a long series
_SMALL_RESIDUAL = 1e-6
_MODE_NODES = 18  # on twice as many nodes in z, modes count that keep a sixteenth in a tumble


class Launch(NamedTuple):
    """Searchers from several starts, as the `entries` at which a grid takes them over.

    arrivals: those who reach a goal before that.
    headings: the law of z at each entry, as weights on a grid. None stands for a tumble there.
    """

    starts: int
    entries: Events
    arrivals: Events
    headings: Callable[[Grid], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Transform(ABC):
    """earliest: if given, times are delays, and those of a launch count from this time."""

    region: Region
    grid: Grid
    series: Series
    earliest: float | None = None

    @abstractmethod
    def field(self, *, escape: bool = False) -> Floats:
        """The series of S at each unknown, or that of the chance of leaving by the outer circle."""

    @abstractmethod
    def read(self, field: Floats, launch: Launch) -> Floats:
        """The series at each entry."""

    def defect(self, times: Floats, attempts: float) -> float:
        """The relative error that finer grids would not reveal, from the first term of S.

        attempts: the mean number of starts, each of which repeats the error of the solve.
        """
        return attempts * round_off(self.region.scales, times)

    def lags(self, events: Events, origin: Floats | float | None) -> Floats:
        if origin is None:
            return events.time
        return np.maximum(events.time + self.region.fastest_flight(events.r) - origin, 0)

    def own_part(self, events: Events, lags: Floats, escape: bool) -> Floats:
        """What each of these events adds to a field, before anything that may follow it."""
        if escape:
            return self.series.delayed(lags) * (events.chance * (events.r >= self.region.outer))
        return self.series.waiting(lags) * events.chance

    def total(self, field: Floats, launch: Launch, *, escape: bool = False) -> Floats:
        """The series of the `field` for each start."""
        entries, arrivals = launch.entries, launch.arrivals
        lags, values = self.lags(entries, self.earliest), self.read(field, launch)
        before = self.own_part(entries, lags, escape)
        direct = self.own_part(arrivals, self.lags(arrivals, self.earliest), escape)
        delayed, totals = self.series.delayed(lags) * entries.chance, []
        for owner in range(launch.starts):
            own = entries.owner == owner
            products = (delayed[:, own] @ values[:, own].T)[::-1]
            after = [products.trace(n + 1 - len(products)) for n in range(len(products))]
            totals.append(before @ own + direct @ (arrivals.owner == owner) + after)
        return np.transpose(totals)


class GridTransform(Transform):
    """By the Fokker-Planck operator."""

    @cached_property
    def operator(self) -> BlockOperator:
        return self.region.operator(self.grid)

    @cached_property
    def rho(self) -> Floats:
        if self.earliest is None:
            return np.ones(self.grid.shape)
        return self.region.delay_rate(self.grid)

    @cached_property
    def solve(self) -> Callable[[Array], Array]:
        shifted = self.operator.plus_diagonal(-self.series.center * self.rho)
        if self.grid.states.size > 1 and self.earliest is None:  # few solves on a wide grid
            return solver(shifted, 0.0, transposed=True)
        return factorised(shifted, 0.0, transposed=True)

    def backward(self, field: Floats) -> Floats:
        return self.operator.transposed(field[:, None])[:, 0]

    def field(self, *, escape: bool = False) -> Floats:
        source, series = self.rho, self.series
        if escape:  # the rate of loss at the last radius
            source = -self.backward(np.ones(self.grid.shape))
            source[:-1] = 0
        terms, memory = [self.solve(source)], np.zeros_like(source)
        for _ in range(1, series.terms):
            memory = series.bend * memory + terms[-1]
            terms.append(self.solve(-series.step * self.rho * memory))
        return np.array(terms)

    def defect(self, times: Floats, attempts: float) -> float:
        residual = 1 + self.backward(times) - self.series.center * times
        if (unsolved := np.abs(residual).max()) > _SMALL_RESIDUAL:  # this bound saves a solve
            unsolved = np.abs(self.solve(residual)).max() / np.abs(times).max()
        erratic = self.region.grazing_error(self.grid)
        return attempts * unsolved + erratic + super().defect(times, attempts)

    def mixed(self, field: Floats) -> Floats:
        """For a start that draws its inner state from the stationary law."""
        return self.grid.states.shares @ self.grid.by_state(field)

    def by_heading(self, times: Floats, r: Floats, z: Floats) -> Floats:
        within = np.minimum(r, self.grid.r.nodes[-1])
        return self.grid.plane.interpolate(self.mixed(times), within[:, None], z)

    def read(self, field: Floats, launch: Launch) -> Floats:
        grid, entries = self.grid, launch.entries
        if launch.headings:
            along_r = stencil_matrix(grid, entries.r, np.zeros((entries.r.size, 1), int), 1.0, 1)
            at_radii = along_r.toarray() @ self.mixed(field)
            return np.einsum("npz,pz->np", at_radii, launch.headings(grid))
        (tumbles,) = self.region.equation.kicks
        landings = np.eye(grid.z.size) + kick_matrix(grid.z, tumbles) / grid.z.weights
        matrix = stencil_matrix(grid, entries.r, *grid.z.stencil(entries.z), grid.z.size)
        return (matrix @ (field @ landings).reshape(len(field), -1).T).T


@dataclass(frozen=True, eq=False)
class FlightTransform(Transform):
    """From one tumble to the next, for tumbles so rare that a grid's own blur would outdo them.

    The unknowns are the Fourier modes in z of S at a tumble, at each radius of the grid.
    flights: the tumbles and the arrivals from each of these radii, with a uniform heading.
    """

    flights: Sequence[tuple[Events, Events]] = ()

    @cached_property
    def orders(self) -> Array:
        return tumble_orders(self.region, self.grid)

    def modes(self, z: Floats) -> Floats:
        """cos - sin, which for orders of both signs makes a real basis."""
        return np.cos(z[:, None] * self.orders + math.pi / 4) * math.sqrt(2)

    def field(self, *, escape: bool = False) -> Floats:
        (tumbles,), count = self.region.equation.kicks, self.series.terms
        kept, kernel, source = 1 - tumbles.damping(self.orders), [], []
        most = math.inf if self.earliest is None else _TUMBLES_PER_NODE * self.grid.z.size
        for r, (entries, arrivals) in zip(self.grid.r.nodes, self.flights, strict=True):
            origin = None if self.earliest is None else self.region.fastest_flight(r)
            entries = sampled(entries, most)
            lags, shares = self.lags(entries, origin), kept * self.modes(entries.heading)
            direct = self.own_part(arrivals, self.lags(arrivals, origin), escape)
            source.append(
                self.own_part(entries, lags, escape) @ shares
                + direct @ (kept * self.modes(arrivals.heading))
            )
            weights = (self.series.delayed(lags) * entries.chance)[:, None] * shares.T
            rows = weights.reshape(-1, lags.size) @ self._matrix(entries).toarray()
            kernel.append(rows.reshape(count, kept.size, -1))
        matrices, terms = np.concatenate(kernel, axis=1), np.concatenate(source, axis=1)
        factors = lu_factor(np.eye(terms.shape[1]) - matrices[0])
        for n in range(count):
            earlier = np.einsum("kij,kj->i", matrices[n:0:-1], terms[:n])
            terms[n] = lu_solve(factors, terms[n] + earlier)
        return terms

    def read(self, field: Floats, launch: Launch) -> Floats:
        return (self._matrix(launch.entries) @ field.T).T

    def _matrix(self, entries: Events) -> sparse.csr_array:
        columns = np.tile(np.arange(self.orders.size), (entries.r.size, 1))
        return stencil_matrix(self.grid, entries.r, columns, self.modes(entries.z), len(columns.T))


def tumble_orders(region: Region, grid: Grid) -> Array:
    """The modes in z that outlast a tumble. A finer grid counts weaker ones too."""
    (tumbles,), orders = region.equation.kicks, np.arange(-grid.z.size // 4, grid.z.size // 4 + 1)
    return orders[np.abs(1 - tumbles.damping(orders)) >= min(_MODE_NODES / grid.z.size, 1) ** 4]


def stencil_matrix(
    grid: Grid, r: Floats, columns: Array, weights: Floats | float, width: int
) -> sparse.csr_array:
    """A row for each r, which interpolates in r and takes `weights` of these `columns` there."""
    nodes = grid.r.nodes
    rows, by_r = grid.r.stencil(r.clip(0, nodes[-1]))
    # Beyond the last node a high order would only amplify errors.
    beyond = (r.clip(nodes[-1], grid.r.high) - nodes[-1]) / (nodes[-1] - nodes[-2])
    by_r[:, -2:] += np.outer(beyond, [-1, 1])
    index = rows[:, :, None] * width + columns[:, None, :]
    data = by_r[:, :, None] * np.broadcast_to(weights, columns.shape)[:, None, :]
    pointers = np.arange(r.size + 1) * math.prod(index.shape[1:])
    return sparse.csr_array((data.ravel(), index.ravel(), pointers), (r.size, nodes.size * width))
