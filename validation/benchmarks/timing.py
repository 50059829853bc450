"""What the benchmarks share."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

Job = Callable[[], Any]


def least_times(*jobs: Job, repeats: int = 7, clock: Job = time.process_time) -> list[float]:
    """The jobs take turns, so that a slow spell of the machine meets them all."""
    best = [math.inf] * len(jobs)
    for _ in range(repeats + 1):  # the first round compiles
        for index, job in enumerate(jobs):
            begun = clock()
            job()
            best[index] = min(best[index], clock() - begun)
    return best


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("|", " | ".join(row), "|")
    print(flush=True)
