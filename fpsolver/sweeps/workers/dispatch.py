"""Feeding points to an executor, a bounded number at a time."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from fpsolver.sweeps.point import INTERRUPTED, Outcome

Submit = Callable[[int], Future[Any]]  # the future gives the fields of an Outcome
Arrival = tuple[int, Outcome] | None  # None while nothing arrives, so that the caller can save
_POLL_SECONDS = 0.2
_RETRY_PAUSES = (0.1, 1.0)  # seconds before the second and the third try


def arrivals(submit: Submit, indices: list[int], window: int) -> Iterator[Arrival]:
    """The outcome of each point, as it comes. One that met a passing fault goes again later."""
    for pause in _RETRY_PAUSES:
        again = []
        for arrival in _attempts(submit, indices, window):
            if arrival and arrival[1].status == INTERRUPTED:
                again.append(arrival[0])
            else:
                yield arrival
        if not again:
            return
        time.sleep(pause)
        indices, window = again, max(1, window // 2)  # fewer at once have more memory each
    for arrival in _attempts(submit, indices, window):
        if arrival and arrival[1].status == INTERRUPTED:
            arrival = arrival[0], arrival[1]._replace(status="crashed")
        yield arrival


def _attempts(submit: Submit, indices: list[int], window: int) -> Iterator[Arrival]:
    """A worker's death also takes down innocent points. All its victims go again, ever fewer at a
    time, and only a point that dies alone is blamed.
    """
    while indices:
        victims = []
        for index, future in _completed(submit, indices, window):
            if future is None:
                yield None
            elif (death := future.exception()) is None:
                yield index, Outcome(*future.result())
            elif window > 1:
                victims.append(index)
            else:
                yield index, Outcome("crashed", f"its worker died ({type(death).__name__})", {})
        indices, window = victims, max(1, min(window, len(victims)) // 8)


def _completed(
    submit: Submit, indices: Iterable[int], window: int
) -> Iterator[tuple[int, Future[Any] | None]]:
    waiting = iter(indices)
    running: dict[Future[Any], int] = {}
    done: SimpleQueue[Future[Any]] = SimpleQueue()
    while True:
        for index in islice(waiting, window - len(running)):
            future = submit(index)
            running[future] = index
            future.add_done_callback(done.put)
        if not running:
            return
        try:
            future = done.get(timeout=_POLL_SECONDS)
        except Empty:
            yield -1, None
        else:
            yield running.pop(future), future
