"""Swarms on one thread: the mean field's time, and the simulator against a tuned cell list.

python -m validation.benchmarks.swarm
"""

import resource
import time
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import fpsolver
import langevin
from fpsolver import SearchModel
from validation.benchmarks import swarm_peer
from validation.benchmarks.timing import least_times, print_table

MODEL, ALIGNMENT, STEP = SearchModel(alpha=2, noise=0.3), 1.2, 0.05
FIELDS = [
    (MODEL, ALIGNMENT, 0.3),
    (MODEL, ALIGNMENT, 1.0),
    (SearchModel(alpha=2, noise=0.3, gamma=0.3), 0.4, 0.3),
    (SearchModel(alpha=1.2, noise=0.05), 1.0, 0.0),
    (SearchModel(alpha=2, noise=0.3, diffusion=0.1, trap=0.3), ALIGNMENT, 0.3),
]
# n, the sensing radius and the number of steps. The last three have the same number of neighbours.
SWARMS = [
    (500, 1.0, 2000),
    (4000, 0.3, 600),
    (4000, 1.0, 200),
    (16_000, 0.3, 100),
    (6250, 0.12, 400),
    (25_000, 0.06, 200),
    (100_000, 0.03, 60),
]


def main() -> None:
    with threadpool_limits(1):
        print_table(["Model", "Alignment", "Radius", "Time"], [_field_row(*f) for f in FIELDS])
    header = ["n", "Radius", "Neighbours", "Ours", "Scalar", "Ratio", "Vectorised", "Ratio"]
    peers = [swarm_peer.compiled(vectorised) for vectorised in (False, True)]
    print("Nanoseconds for each searcher and step:\n")
    print_table(header, [_swarm_row(peers, *each) for each in SWARMS])
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # as Linux counts it
    print(f"Peak memory, with the compiler and the peers: {kilobytes / 1e3:.0f} MB")


def _field_row(model: SearchModel, alignment: float, radius: float) -> list[str]:
    solve = partial(fpsolver.swarm, model, alignment=alignment, sensing_radius=radius)
    return [
        repr(model),
        f"{alignment:g}",
        f"{radius:g}",
        f"{least_times(solve, repeats=1)[0]:.2f} s",
    ]


def _swarm_row(peers: list, n: int, radius: float, steps: int) -> list[str]:
    """Ours is the whole call, with its statistics and its run for the bias."""
    problem: dict[str, Any] = {
        "alignment": ALIGNMENT,
        "sensing_radius": radius,
        "n": n,
        "dt": STEP,
        "seed": 1,
    }
    ours = partial(langevin.swarm, MODEL, burn_in=0, duration=steps * STEP, threads=1, **problem)
    sample = ours()
    state = np.array([sample.x, sample.y, sample.theta])
    jobs = [
        partial(peer, state, steps // 4, STEP, MODEL.noise, ALIGNMENT, radius) for peer in peers
    ]
    mine, *theirs = least_times(ours, *jobs, repeats=2, clock=time.process_time)
    mine, theirs = mine / steps, [each / (steps // 4) for each in theirs]
    compared = [text for each in theirs for text in (f"{1e9 * each / n:.0f}", f"{each / mine:.1f}")]
    return [f"{n:,}", f"{radius:g}", f"{sample.neighbours:.0f}", f"{1e9 * mine / n:.0f}", *compared]


if __name__ == "__main__":
    main()
