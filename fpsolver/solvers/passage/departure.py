"""What a searcher from one start can expect, given what those from the nodes of a grid can.

Mostly that is an interpolation. But if tumbles are the only randomness and the heading is given,
the expectation jumps between the flights that hit a circle and those that just miss it, and the
unturned flights all arrive at once. No grid resolves that. So the first flight is followed exactly,
and the grid takes over at the first tumble, which smooths the jumps away.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.kicks import kick_matrix
from fpsolver.model.terms import Tumbles
from fpsolver.solvers.passage.flight import Flight, fly
from fpsolver.solvers.passage.region import Region

_TUMBLES_PER_NODE = 6  # more of them on a finer grid, so that the error estimate includes theirs
_OTHER_STARTS = 40  # enough for a smooth plot
_OTHER_FLIGHTS = 8  # fewer, since each takes as long as a solve


class Arrival(NamedTuple):
    """The `chance` of reaching the circle r at `time`, without ever turning."""

    chance: float = 0.0
    time: float = 0.0
    r: float = 0.0


class Handover(NamedTuple):
    """The places at which the grid takes over: the chance of each, its time and its radius.

    read: from a flat field on the grid, its value for a searcher at each of them.
    """

    chances: Floats
    times: Floats
    radii: Floats
    read: Callable[[Floats], Floats]


@dataclass(frozen=True)
class Departure:
    """A start at r = `start`, with the region's heading, for an answer within `tol`."""

    region: Region
    start: float
    tol: float

    @cached_property
    def flight(self) -> Flight | None:
        heading = self.region.heading if self.start else 0.0
        if heading is None or not _only_tumbles(self.region):
            return None
        return fly(self.region, self.start, heading, self.tol)

    @cached_property
    def arrival(self) -> Arrival:
        if not (self.flight and self.flight.arrives):
            return Arrival()
        end = self.flight.points(np.ones(1))
        return Arrival(float(end.untumbled[0]), float(end.time[0]), float(end.r[0]))

    def on(self, grid: Grid) -> Handover:
        if self.flight is None:
            weights = self.weights(grid)[None]
            return Handover(np.ones(1), np.zeros(1), np.array([self.start]), weights.__matmul__)
        # Each stretch of the flight tumbles at its middle. The last point is where it ends.
        count = _TUMBLES_PER_NODE * grid.r.size
        lasting = self.flight.points(np.linspace(0, 1, count + 1)).untumbled
        chances = np.append(-np.diff(lasting), lasting[-1] - self.arrival.chance)
        r, z, times, _ = self.flight.points(np.append((np.arange(count) + 0.5) / count, 1))
        (tumbles,) = self.region.landscape.equation.kicks
        landings = np.eye(grid.z.size) + kick_matrix(grid.z, tumbles) / grid.z.weights
        in_r, in_z = _radial_weights(grid, r), grid.z.gather(np.eye(z.size), z)
        in_z[:-1] = in_z[:-1] @ landings.T

        def read(field: Floats) -> Floats:
            return np.einsum("kz,kz->k", in_r @ field.reshape(grid.shape), in_z)

        return Handover(chances, times, r, read)

    def weights(self, grid: Grid) -> Floats:
        """Those that interpolate a flat field to the start itself."""
        # At the home all headings are alike, and a mean over all headings is flat there.
        if self.region.heading is None or not self.start:
            r, in_z = max(self.start, grid.r.nodes[0]), grid.z.weights / grid.z.weights.sum()
        else:
            r, in_z = self.start, grid.z.gather(np.ones(1), np.array([self.region.heading]))
        return np.outer(_radial_weights(grid, np.array([r])), in_z).ravel()


def departures(region: Region, tol: float, others: Callable[[int], Floats]) -> list[Departure]:
    """The region's own start, and then those for a plot: `others` gives a number of radii."""
    flown = region.heading is not None and _only_tumbles(region)
    starts = [region.start, *others(_OTHER_FLIGHTS if flown else _OTHER_STARTS)]
    return [Departure(region, float(start), tol) for start in starts]


def _only_tumbles(region: Region) -> bool:
    return all(isinstance(kicks, Tumbles) for kicks in region.landscape.equation.kicks)


def _radial_weights(grid: Grid, r: Floats) -> Floats:
    """A row for each r. Beyond the last node a high order would only amplify errors."""
    nodes = grid.r.nodes
    rows, (columns, values) = np.zeros((r.size, nodes.size)), grid.r.stencil(r.clip(0, nodes[-1]))
    np.put_along_axis(rows, columns, values, axis=1)
    rows[:, -2:] += np.outer(np.maximum(r - nodes[-1], 0) / (nodes[-1] - nodes[-2]), [-1, 1])
    return rows
