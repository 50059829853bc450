"""The kernel's stable numbers, on their own."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from langevin import checks
from langevin.checks.machine import fits_in_memory
from langevin.ensembles.block import new_lanes
from langevin.ensembles.quantiles import quantile_table
from langevin.ensembles.streams import Purpose, checked_seed, generator
from langevin.ensembles.workers import Chunk, Progress, Workers, spans
from langevin.inputs.dynamics import METHODS
from langevin.inputs.motion import checked_alpha
from langevin.kernels.layout import Integers
from langevin.model import Floats

_LANES = 256
_CHUNK = 2**18


@checks.usual_float_errors
def stable_noise(
    alpha: float,
    size: int | tuple[int, ...],
    seed: int | None = None,
    *,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Floats:
    """Symmetric stable numbers X with E exp(i k X) = exp(-|k|^alpha), for 0.1 <= alpha <= 2.

    At alpha = 2 the variance is 2. Returns an array of the shape `size`.

    seed: gives the same numbers on any threads or executor.
    method: "splitting" takes them from a table of quantiles, and "euler" from the formula of
        Chambers, Mallows and Stuck, as the simulations with these methods do.
    progress, threads, executor: as in `simulate`.
    """
    alpha, seed = checked_alpha(alpha), checked_seed(seed)
    workers = Workers(threads, executor, progress)
    by_formula = checks.choice("method", method, METHODS) == "euler"
    sides = size if isinstance(size, tuple) else [size]
    shape = [checks.integer("size", side, 0) for side in sides]
    n = math.prod(shape)
    fits_in_memory(n, "lower size")
    numbers = np.empty(n)
    draw = partial(_draw, alpha, by_formula)
    draw(0, generator(seed, Purpose.PILOT), None)  # compile on this thread
    chunks = (
        Chunk(span, partial(draw, span.stop - span.start, generator(seed, Purpose.MOTION, number)))
        for number, span in spans(n, _CHUNK)
    )
    workers.run(chunks, n, 1, numbers.__setitem__)
    return numbers.reshape(shape)


def _draw(
    alpha: float, by_formula: bool, n: int, rng: np.random.Generator, _: Integers | None
) -> Floats:
    from langevin.kernels.filling import fill

    numbers = np.empty((math.ceil(n / _LANES), _LANES))
    fill(*new_lanes(_LANES, rng), quantile_table(alpha), alpha, by_formula, numbers)
    return numbers.ravel()[:n]
