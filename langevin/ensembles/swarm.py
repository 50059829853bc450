"""Searchers that move in blocks, and align across them.

A step is half a turn of alignment, a lone searcher's own step, and half a turn. The two halves that
meet are taken as one, in the field of the headings at its middle. Those are predicted from the last
step's field, so one search for neighbours in each step gives second order.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from itertools import pairwise
from typing import Any

import numpy as np

from langevin.ensembles.block import Block, Legs
from langevin.ensembles.streams import Purpose, generator
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import COS, LABEL, SIN, STATUS_SIZE, X, Y
from langevin.kernels.swarm import cells, turning
from langevin.kernels.swarm.pairs import COUNT, GROUP
from langevin.model import Floats

_LARGEST_BLOCK = 8192  # its rows still fit in a core's cache
_LEAST_SHARE = 4000  # searchers; with fewer, a thread takes longer to wake than to do its work


class Neighbours:
    """The cell lists of n searchers. Write them to `searchers`, and `find` fills `sensed`."""

    def __init__(self, n: int) -> None:
        self.searchers, self.sensed = np.zeros((4, n), np.float32), np.zeros((2, n), np.float32)
        self._in_order = np.zeros((n, 4), np.float32)
        self._cells, self._order = np.zeros((2, n), np.int32)
        self._starts = np.zeros(cells.CELLS_EACH * n + 1, np.int32)
        self._frame, self._running = np.zeros((2, cells.FRAME_COLUMNS)), np.zeros((n + 1, 2))

    def sort(self) -> None:
        lists = self._starts, self._order, self._in_order, self._running
        cells.sort(self.searchers, self._frame, self._cells, *lists)

    def find(self, part: int = 0, parts: int = 1) -> int:
        """Once they are sorted. Returns the number of neighbours that this part has found."""
        lists = self._starts, self._order, self._in_order, self._running
        group = np.empty((COUNT + 1, GROUP), np.float32)
        stretches = np.empty((2 * int(self._frame[1, cells.CELLS]), 2), np.int32)
        return cells.sense(self._frame, *lists, self.sensed, group, stretches, part, parts)


def useful_threads(n: int, threads: int) -> int:
    return max(min(threads, n // _LEAST_SHARE), 1)


class _Part:
    """One block of the swarm, which holds its searchers from `first` on."""

    def __init__(
        self, dynamics: Dynamics, start: Points, rng: np.random.Generator, first: int
    ) -> None:
        self._block = Block(dynamics, start, rng, np.zeros(STATUS_SIZE, np.int64))
        self._first, self._switches = first, len(dynamics.states) > 1
        # Switches move searchers from lane to lane, so these rows are then a copy in their order.
        self._rows = np.empty((SIN + 1, start.x.size)) if self._switches else self._block.lanes[0]
        self._places, self._headings = (
            (self._rows[a], self._rows[b]) for a, b in ((X, Y), (COS, SIN))
        )
        self._gather()

    def step(
        self, legs: Legs, lists: Neighbours, pulls: tuple[float, float], radius: float
    ) -> None:
        """pulls: those of the turn before the step, and of the one that is predicted after it."""
        turning.align(*self._headings, self._first, lists.sensed, pulls[0])
        if self._switches:
            for lanes in self._block.lanes:
                lanes[COS : SIN + 1] = self._rows[COS:, lanes[LABEL].astype(int)]
        self._block.advance(legs)
        self._gather()
        turning.show_places(*self._places, self._first, 1 / radius, lists.searchers)
        turning.show_headings(*self._headings, self._first, lists.sensed, pulls[1], lists.searchers)

    def _gather(self) -> None:
        if self._switches:
            for lanes in self._block.lanes:
                self._rows[:, lanes[LABEL].astype(int)] = lanes[: SIN + 1]


class Flock:
    """The whole swarm. Its blocks and their streams depend on n alone, and not on the threads.

    pool: for all `threads` but the caller's own.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        start: Points,
        seed: int,
        alignment: float,
        radius: float,
        pool: Executor,
        threads: int,
    ) -> None:
        self._alignment, self._radius, self._pool, self._threads = alignment, radius, pool, threads
        self.n = n = start.x.size
        count = 1 if n < 2 * _LEAST_SHARE else 2 * math.ceil(n / _LARGEST_BLOCK / 2)
        self._parts = [
            _Part(dynamics, start.take(slice(a, b)), generator(seed, Purpose.MOTION, number), a)
            for number, (a, b) in enumerate(pairwise(k * n // count for k in range(count + 1)))
        ]
        self._neighbours, self._dt, self.mean_neighbours = Neighbours(n), 0.0, 0.0

    def advance(self, steps: int, dt: float) -> None:
        legs, neighbours = Legs.equal(1, 1, dt), self._neighbours

        def move(thread: int, threads: int) -> None:
            pulls = self._alignment * (self._dt + dt) / 2, self._alignment * dt / 2
            for part in self._parts[thread::threads]:
                part.step(legs, neighbours, pulls, self._radius)

        for _ in range(steps):
            self._on_all_threads(move)
            neighbours.sort()
            self.mean_neighbours, self._dt = sum(self._on_all_threads(neighbours.find)) / self.n, dt

    def frame(self, most: int | None = None) -> Floats:
        """x, y, cos(theta) and sin(theta) in rows, in the middle of the turn."""
        frame = self._neighbours.searchers[:, :most].astype(float)
        frame[:2] *= self._radius
        return frame

    def _on_all_threads(self, job: Callable[[int, int], Any]) -> list[Any]:
        others = [self._pool.submit(job, k, self._threads) for k in range(1, self._threads)]
        return [job(0, self._threads), *(other.result() for other in others)]
