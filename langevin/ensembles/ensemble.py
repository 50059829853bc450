"""What every question begins with: the checked model, the seed and the workers."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from langevin.ensembles.streams import Purpose, checked_seed, generator
from langevin.ensembles.workers import Chunk, Progress, Workers, spans
from langevin.inputs.dynamics import Dynamics
from langevin.kernels.layout import Integers
from langevin.model import Model

Task = Callable[[np.random.Generator, Integers], Any]  # simulates one chunk of the particles


class Ensemble:
    """The arguments that all questions share, checked, and the way to run particles with them."""

    def __init__(
        self,
        model: Model,
        seed: int | None,
        method: str,
        progress: Progress | None,
        threads: int | None,
        executor: Executor | None,
    ) -> None:
        self.model, self.dynamics = model, Dynamics.of(model, method)
        self.workers, self.seed = Workers(threads, executor, progress), checked_seed(seed)

    @property
    def provenance(self) -> dict[str, Any]:
        """The fields with which a result records how it was made."""
        return {"model": self.model, "seed": self.seed, "method": self.dynamics.method}

    def limit_range(self, low: float, high: float, farthest: float) -> Dynamics:
        """Make the user's functions ready, once it is known where searchers can go and start."""
        self.dynamics = self.dynamics.for_range(low, high, farthest)
        return self.dynamics

    def start_generator(self) -> np.random.Generator:
        return generator(self.seed, Purpose.START)

    def run(
        self,
        task_for: Callable[[slice], Task],
        n: int,
        steps: int,
        collect: Callable[[slice, Any], None],
        size: int | None = None,
    ) -> None:
        """Run the picklable task of each span of the n particles, and collect results in order.

        Call `load_kernel` first.
        """
        chunks = (
            Chunk(span, partial(task_for(span), generator(self.seed, Purpose.MOTION, number)))
            for number, span in spans(n, size or self.dynamics.chunk_size(n))
        )
        self.workers.run(chunks, n, steps, collect, self.dynamics.laws)
