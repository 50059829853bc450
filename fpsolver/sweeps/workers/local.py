"""Executors on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

from loky import ProcessPoolExecutor

_FEEDER_PATIENCE = 5  # seconds
_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMBA_NUM")
}

if os.name == "posix":
    from loky.backend.popen_loky_posix import Popen

    # Without psutil and pgrep, loky falls back on a method that its own class lacks. The worker
    # would then live on, and Python would wait for it for ever at exit.
    if not hasattr(Popen, "kill"):
        Popen.kill = Popen.terminate


class Inline(Executor):
    """Runs each task at once in this process, where a debugger can follow it."""

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(task(*arguments, **keywords))
        return future


class Processes(Executor):
    """loky's processes, started again whenever one dies.

    They are fresh interpreters that do not import the main script, so it needs no guard.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = self._new_pool()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        try:
            with _interrupts_held():
                return self._pool.submit(task, *arguments, **keywords)
        except BrokenExecutor:
            self.shutdown()
            self._pool = self._new_pool()
            return self.submit(task, *arguments, **keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        # loky does not wait for the thread that feeds its queue. Cut off at exit while it frees
        # the queue's semaphores, that thread would leave a false warning of a leak.
        feeder = getattr(getattr(self._pool, "_call_queue", None), "_thread", None)
        self._pool.shutdown(wait, kill_workers=True)
        if wait and feeder:
            feeder.join(_FEEDER_PATIENCE)

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(
            self._count, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD
        )


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put Ctrl-C off while a worker starts, or the pool would lose track of it.

    The worker inherits the mask. The handler is for a signal that another thread receives.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if not hasattr(signal, "pthread_sigmask") or not in_main or not signal.getsignal(signal.SIGINT):
        yield
        return
    resource_tracker.ensure_running()  # started later, along with a worker, it would lift the mask
    held = []
    handler = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
        if held:
            signal.raise_signal(signal.SIGINT)


def _follow(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent or os.name == "nt":
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
