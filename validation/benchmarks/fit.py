"""The fit's bias, error and time beside those of its peers, and its time and memory at scale.

python -m validation.benchmarks.fit [--sets 6] [--parametric 3]
"""

import argparse
import resource
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context

import numpy as np

import fpsolver
from fpsolver.arrays import Floats
from fpsolver.tracks import Tracks
from validation.benchmarks.fit_peers import force_inference, regression
from validation.benchmarks.timing import print_table
from validation.fitting_tracks import Experiment

Method = Callable[[Floats, float], dict[str, float]]
CASES = [Experiment(alpha, 0.3, 0.3, error=error) for alpha in (2, 1.5) for error in (0, 0.1)]
NAMES = ("noise", "kappa", "gamma")


def ours(positions: Floats, frame: float) -> dict[str, float]:
    frames, tracks = np.indices(positions.shape[:2]).reshape(2, -1)
    x, y = positions.reshape(-1, 2).T
    return fpsolver.fit(Tracks(frame * frames, x, y, tracks), seed=1).estimates


def positions_of(case: Experiment, seed: int) -> Floats:
    return np.stack([np.column_stack([track.x, track.y]) for track in case.record(seed)], axis=1)


def compare(case: Experiment, method: Method, sets: int) -> list[str]:
    """The median time leaves out a first run's compiling."""
    found, seconds = [], []
    for seed in range(sets):
        positions, begun = positions_of(case, seed), time.process_time()
        found.append(method(positions, case.frame))
        seconds.append(time.process_time() - begun)
    errors = np.array([[each[name] - case.truth[name] for name in NAMES] for each in found])
    cells = [f"{column.mean():+z.3f} +- {column.std(ddof=1):.3f}" for column in errors.T]
    return [*cells, f"{np.median(seconds):.2g} s"]


def at_scale(tracks: Tracks) -> list[str]:
    begun = time.process_time()
    fpsolver.fit(tracks, seed=1)
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # as Linux counts it
    return [
        f"{tracks.t.size:,}",
        f"{time.process_time() - begun:.1f} s",
        f"{kilobytes / 1e3:.0f} MB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sets", type=int, default=6, help="data sets for each case")
    parser.add_argument("--parametric", type=int, default=3, help="for SFI's slow estimator")
    counts = parser.parse_args()
    # The worker starts first, so that its peak memory owes nothing to the making of the tracks.
    with get_context("spawn").Pool(1) as worker:
        sizes = (replace(CASES[-1], tracks=count).record(1) for count in (10, 1000))
        rows = [worker.apply(at_scale, (tracks,)) for tracks in sizes]
    print_table(["Points", "CPU time", "Peak memory"], rows)
    methods: dict[str, Method] = {"fit": ours, "regression": regression}
    if installed := find_spec("SFI"):
        methods["SFI, linear"] = partial(force_inference, parametric=False)
    runs = [(case, *method, counts.sets) for case in CASES for method in methods.items()]
    if installed and counts.parametric:  # it is made for position errors
        slow = ("SFI, parametric", partial(force_inference, parametric=True))
        runs += [(case, *slow, counts.parametric) for case in CASES if case.error]
    print("Bias +- standard deviation, at noise = 0.3, kappa = 1 and gamma = 0.3\n")
    print_table(
        ["alpha", "Position error / frame", "Method", "Data sets", *NAMES, "CPU time"],
        (
            [f"{case.alpha:g}", f"{case.error:g}", name, str(sets), *compare(case, method, sets)]
            for case, name, method, sets in runs
        ),
    )


if __name__ == "__main__":
    main()
