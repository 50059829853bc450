"""Feeding points to an executor, a bounded number at a time."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import islice
from queue import Empty, SimpleQueue

from fpsolver.sweeps.point import Outcome

Submit = Callable[[int], Future[Outcome]]
Arrival = tuple[int, Outcome] | None  # None while nothing arrives, so that the caller can save
_POLL_SECONDS = 0.2


def arrivals(submit: Submit, indices: list[int], window: int) -> Iterator[Arrival]:
    """The outcome of each point, as it comes.

    A worker's death also takes down innocent points. All its victims go again, ever fewer at a
    time, and only a point that dies alone is blamed.
    """
    while indices:
        victims = []
        for index, future in _completed(submit, indices, window):
            if future is None:
                yield None
            elif (death := future.exception()) is None:
                yield index, future.result()
            elif window > 1:
                victims.append(index)
            else:
                yield index, Outcome("crashed", f"its worker died ({type(death).__name__})", {})
        indices, window = victims, max(1, min(window, len(victims)) // 8)


def _completed(
    submit: Submit, indices: Iterable[int], window: int
) -> Iterator[tuple[int, Future[Outcome] | None]]:
    waiting = iter(indices)
    running: dict[Future[Outcome], int] = {}
    done: SimpleQueue[Future[Outcome]] = SimpleQueue()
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
