"""A solve's threads and floating-point settings, which leave the caller's own as they were."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, wraps

import numpy as np
import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the thread pools are listed)
from threadpoolctl import ThreadpoolController

from fpsolver.errors import ANY_SIMULATION

_SIMULATED_BY = {"evolve": "simulate", "spectrum": "correlation", "optimal_noise": "search_time"}
_lock, _limit, _running = threading.Lock(), ExitStack(), 0


def isolated[**Arguments, Answer](
    question: Callable[Arguments, Answer],
) -> Callable[Arguments, Answer]:
    """Run `question` on one BLAS thread, with NumPy's default handling of floating-point errors.

    Tails underflow as a matter of course, which a user's np.errstate(all="raise") would stop.
    """

    @wraps(question)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        try:
            with np.errstate(all="warn", under="ignore"), one_blas_thread():
                return question(*args, **kwargs)
        except ValueError as error:
            name = _SIMULATED_BY.get(question.__name__, question.__name__)
            if ANY_SIMULATION in str(error):
                error.args = (str(error).replace(ANY_SIMULATION, f"langevin.{name}"),)
            raise

    return run


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Blocks this small gain nothing from threads, and one thread gives repeatable bits.

    The limit holds for the whole process, so of overlapping solves the last to end lifts it.
    """
    global _running
    with _lock:
        if not _running:
            _limit.enter_context(_blas().limit(limits=1))
        _running += 1
    try:
        yield
    finally:
        with _lock:
            _running -= 1
            if not _running:
                _limit.close()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
