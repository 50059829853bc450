"""Runs the chunks of an ensemble on threads or on the user's executor.

The chunks and their seeds depend on the request alone, and results are collected in order, so
where and when a chunk runs cannot change a bit. Plain threads over kernels that release the GIL
are safe to fork after, and leave the main thread free for Ctrl-C and for progress.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from langevin import checks
from langevin.checks.machine import usable_threads
from langevin.inputs.laws import OwnLaw
from langevin.kernels.layout import ARRIVED, STATUS_SIZE, STEPS_DONE, STOP, Integers
from langevin.version import __version__

Progress = Callable[[float], None]

_BRIEF = 10**5  # particle-steps that are done before a thread would have paid for itself
_POLL_SECONDS = 0.05
_REMOTE_BACKLOG, _REMOTE_BYTES = 1024, 2**28  # the chunks in flight, and the tables that they carry
# In the units of Dynamics.work: about an hour on one core. An executor may stand for a cluster.
_MOST_LOCAL_WORK = 1e12
_MOST_REMOTE_WORK = 1e14
_SILENT_WORK = 1e11  # more is announced, unless the user watches its progress


class Chunk(NamedTuple):
    """Some of the particles, and a picklable function of a status array that simulates them."""

    span: slice
    run: Callable[[Integers], Any]


def spans(n: int, size: int) -> Iterator[tuple[int, slice]]:
    """The number and the particles of each chunk."""
    return enumerate(slice(first, min(first + size, n)) for first in range(0, n, size))


class _Job(NamedTuple):
    span: slice
    status: Integers
    future: Future[Any]

    def particles_done(self, steps: int) -> float:
        size = self.span.stop - self.span.start
        if self.future.done():
            return size
        return max(size * min(self.status[STEPS_DONE] / max(steps, 1), 1), self.status[ARRIVED])


@dataclass(frozen=True)
class Workers:
    threads: int | None = None
    executor: Executor | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.threads is not None:
            object.__setattr__(self, "threads", checks.integer("threads", self.threads, 1, 4096))
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise ValueError(
                "executor must be a concurrent.futures.Executor (from Dask, client.get_executor())"
            )
        if self.progress is not None and not callable(self.progress):
            raise ValueError("progress must be a function of the fraction done, or None")

    def afford(self, work: float, remedy: str, limit: float | None = None) -> None:
        """Refuse a run that would take absurdly long, and announce one that takes long."""
        limit = limit or (_MOST_REMOTE_WORK if self.executor else _MOST_LOCAL_WORK)
        if not work <= limit:
            raise ValueError(
                f"this would take too long ({work:.2g} particle-steps or their like, with a limit "
                f"of {limit:.2g}): {remedy}"
            )
        if work > _SILENT_WORK and not (self.progress or self.executor):
            minutes = 60 * work / _MOST_LOCAL_WORK
            checks.warn(f"this takes some {minutes:.0f} minutes of one core: {remedy}")

    def run(
        self,
        chunks: Iterable[Chunk],
        n: int,
        steps: int,
        collect: Callable[[slice, Any], None],
        laws: Sequence[OwnLaw] = (),
    ) -> None:
        """Pass each chunk's result to `collect`. `n` and `steps` say how long it all is.

        An executor's workers first prove that they have this version and these laws.
        """
        if n * steps <= _BRIEF and not self.executor:
            for chunk in chunks:
                collect(chunk.span, chunk.run(np.zeros(STATUS_SIZE, dtype=np.int64)))
        else:
            self._share_out(chunks, n, steps, collect, laws)
        if self.progress:
            self.progress(1.0)

    def _share_out(
        self,
        chunks: Iterable[Chunk],
        n: int,
        steps: int,
        collect: Callable[[slice, Any], None],
        laws: Sequence[OwnLaw],
    ) -> None:
        threads = self.threads or usable_threads()
        pool = self.executor or ThreadPoolExecutor(threads)
        tables = sum(law.cells.nbytes for law in laws)
        remote_backlog = min(_REMOTE_BACKLOG, _REMOTE_BYTES // (tables + 1))
        backlog = remote_backlog if self.executor else 8 * threads
        jobs: deque[_Job] = deque()
        try:
            for chunk in chunks:
                status = np.zeros(STATUS_SIZE, dtype=np.int64)
                jobs.append(_Job(chunk.span, status, Future()))  # stoppable before it can start
                proven = partial(_after_proof, __version__, laws, chunk.run)
                task = proven if self.executor else chunk.run
                jobs[-1] = jobs[-1]._replace(future=pool.submit(task, status))
                if len(jobs) >= backlog:
                    collect(*self._take_first(jobs, n, steps))
            while jobs:
                collect(*self._take_first(jobs, n, steps))
        finally:
            for job in jobs:
                job.future.cancel()
                job.status[STOP] = 1
            if self.executor is None:
                pool.shutdown()

    def _take_first(self, jobs: deque[_Job], n: int, steps: int) -> tuple[slice, Any]:
        first = jobs[0]
        while True:
            if self.progress:
                # An exact sum cannot fall by round-off when a finished job leaves the queue.
                done = math.fsum([first.span.start, *(job.particles_done(steps) for job in jobs)])
                self.progress(float(done / n))
            try:
                first.future.exception(_POLL_SECONDS)
            except TimeoutError:
                continue
            return jobs.popleft().span, first.future.result()


def run_pilot[T](task: Callable[[Integers], T]) -> T:
    """Run one small task here, where Ctrl-C can stop it."""
    results: list[T] = []
    chunks, steps = [Chunk(slice(0, 1), task)], _BRIEF + 1
    Workers(threads=1).run(chunks, 1, steps, lambda _, value: results.append(value))
    return results[0]


def _after_proof[T](
    callers_version: str, laws: Sequence[OwnLaw], run: Callable[[Integers], T], status: Integers
) -> T:
    if __version__ != callers_version:
        raise ValueError(
            f"executor must have workers with this version of langevin, {callers_version}, but "
            f"one has {__version__}"
        )
    for law in laws:
        law.prove()
    return run(status)
