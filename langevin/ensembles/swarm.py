"""Searchers that move in blocks, and align across them.

A step is half a turn of alignment, a lone searcher's own step, and half a turn. The two halves that
meet are taken as one, in the field of the headings at its middle. Those are predicted from the last
step's field, so one search for neighbours in each step gives second order.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from langevin.ensembles.block import Block, Legs
from langevin.ensembles.streams import Purpose, generator
from langevin.geometry import Points
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import STATUS_SIZE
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
        self._spans = [slice(k * n // count, (k + 1) * n // count) for k in range(count)]
        self._blocks = [
            Block(
                dynamics,
                start.take(span),
                generator(seed, Purpose.MOTION, number),
                np.zeros(STATUS_SIZE, np.int64),
            )
            for number, span in enumerate(self._spans)
        ]
        self._neighbours, self._dt, self.mean_neighbours = Neighbours(n), 0.0, 0.0

    def advance(self, steps: int, dt: float) -> None:
        legs, neighbours = Legs.equal(1, 1, dt), self._neighbours

        def move(part: int, parts: int) -> None:
            for block, span in zip(
                self._blocks[part::parts], self._spans[part::parts], strict=True
            ):
                ours = block._lanes, span.start, span.stop - span.start, neighbours.sensed
                turning.align(*ours, self._alignment * (self._dt + dt) / 2)
                block.frames(legs)
                turning.show(*ours, self._alignment * dt / 2, self._radius, neighbours.searchers)

        for _ in range(steps):
            self._in_parts(move)
            neighbours.sort()
            self.mean_neighbours, self._dt = sum(self._in_parts(neighbours.find)) / self.n, dt

    def frame(self, most: int | None = None) -> Floats:
        """x, y, cos(theta) and sin(theta) in rows, in the middle of the turn."""
        frame = self._neighbours.searchers[:, :most].astype(float)
        frame[:2] *= self._radius
        return frame

    def _in_parts(self, job: Callable[[int, int], Any]) -> list[Any]:
        others = [self._pool.submit(job, part, self._threads) for part in range(1, self._threads)]
        return [job(0, self._threads), *(other.result() for other in others)]
