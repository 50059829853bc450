"""Passages and the search on one thread. Models are named (alpha, noise, gamma).

    python -m validation.benchmarks.passage [WORD]

A word keeps only the jobs whose names contain it.
"""

import sys
import time
from functools import partial

from threadpoolctl import threadpool_limits

import fpsolver
from fpsolver import SearchModel
from validation.benchmarks.timing import print_table

_EXIT = partial(fpsolver.exit_time, distribution=True)
_RETURN = partial(fpsolver.return_time, radius=0.3, distribution=True)
_TUMBLER = partial(SearchModel, alpha=2, noise=0, kappa=0)
_DRIFTING = partial(SearchModel, alpha=2, noise=0.3, gamma_spread=0.5, gamma_memory=2)
JOBS = {
    "exit curve (1.5, 0.3, 0.6)": lambda: _EXIT(SearchModel(alpha=1.5, noise=0.3, gamma=0.6)),
    "return curve (2, 0.4, 0) from one heading": lambda: _RETURN(
        SearchModel(alpha=2, noise=0.4), heading=2.5
    ),
    "return curve (2, 0.1, 0)": lambda: _RETURN(SearchModel(alpha=2, noise=0.1)),
    "exit curve of a tumbler from the centre": lambda: _EXIT(_TUMBLER(tumble_rate=1), start=0),
    "return with tumbles at the rate 0.03 in an arena": lambda: _RETURN(
        _TUMBLER(tumble_rate=0.03, arena=3), distribution=False
    ),
    "return with a drifting gamma": lambda: fpsolver.return_time(_DRIFTING()),
    "search with a drifting gamma": lambda: fpsolver.search_time(_DRIFTING()),
}


def row(name: str) -> list[str]:
    begun = time.process_time()
    result = JOBS[name]()
    error = result.survival_error or result.error / result.mean
    return [name, f"{time.process_time() - begun:.2f} s", f"{error:.1e}", f"{result.tol:g}"]


def main() -> None:
    with threadpool_limits(1):
        _EXIT(SearchModel(alpha=2, noise=1), tol=0.1)  # loads all that the jobs need
        names = [name for name in JOBS if "".join(sys.argv[1:]) in name]
        print_table(["Job", "Time", "Error", "Tolerance"], map(row, names))


if __name__ == "__main__":
    main()
