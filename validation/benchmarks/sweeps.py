"""How sweeps scale, as a Markdown table. It takes about three minutes on two idle cores.

python -m validation.benchmarks.sweeps [SECONDS]

SECONDS is how long the large sweep takes on one worker, 60 by default. Times are wall-clock times,
with the start of the workers and the writing of the file.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

import fpsolver
from validation.benchmarks.timing import print_table

Row = tuple[str, ...]

MODEL = fpsolver.SearchModel(alpha=1.5, noise=0.1, gamma=0.6)
SOLVES: dict[str, Any] = {"question": "stationary", "tol": 1e-6}
# So cheap that the sweep's own work for each point shows.
TRIFLES: dict[str, Any] = {"question": "simulate", "n": 2, "times": [0.1], "seed": 1}


class Run(NamedTuple):
    seconds: float
    megabytes: float  # the most that any worker held


def run(job: dict[str, Any], points: int, workers: int) -> Run:
    sizes, sampled = [0], 0.0

    def sample(fraction: float) -> None:
        nonlocal sampled
        if fraction == 1 or time.perf_counter() > sampled + 0.5:
            sampled = time.perf_counter()
            sizes.extend(child.memory_info().rss for child in psutil.Process().children())

    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        swept = fpsolver.sweep(
            model=MODEL,
            noise=np.geomspace(0.05, 0.5, points),
            workers=workers,
            out=Path(folder) / "sweep.nc",
            progress=sample,
            **job,
        )
        seconds = time.perf_counter() - started
    if not (swept["status"] == "ok").all():
        raise RuntimeError("a point did not succeed, so the time means nothing")
    return Run(seconds, max(sizes) / 1e6)


def points_in(seconds: float, job: dict[str, Any]) -> int:
    """A multiple of 10. The first run loads what the job needs."""
    each = [run(job, points, workers=0).seconds / points for points in (1, 30)][-1]
    return 10 * max(round(seconds / each / 10), 1)


def scaling(name: str, job: dict[str, Any], points: int) -> tuple[Run, list[Row]]:
    start, few, many = (run(job, count, workers=1) for count in (1, points // 10, points))
    net = many.seconds - start.seconds, few.seconds - start.seconds
    label = f"{points} {name} against {points // 10}"
    return many, [
        row(f"Time without start-up, {label}", *net, "s", "10"),
        row(f"A worker's memory, {label}", many.megabytes, few.megabytes, "MB", "1"),
    ]


def row(measure: str, first: float, second: float, unit: str, target: str) -> Row:
    return measure, f"{first:.1f} {unit}", f"{second:.1f} {unit}", f"{first / second:.2f}", target


def main(seconds: float = 60) -> None:
    points = points_in(seconds, SOLVES)
    one, rows = scaling("solves", SOLVES, points)
    two = run(SOLVES, points, workers=2)
    measure = f"One worker against two, {points} solves"
    rows += scaling("tiny simulations", TRIFLES, points_in(seconds / 2, TRIFLES))[1]
    print_table(
        ["Measure", "First", "Second", "Ratio", "Target"],
        [row(measure, one.seconds, two.seconds, "s", "at least 1.7"), *rows],
    )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
