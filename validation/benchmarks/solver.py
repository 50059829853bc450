"""The PDE solver beside its peers, and its times and scaling. It takes a few minutes.

    python -m validation.benchmarks.solver

Times are the least CPU time of several runs on one thread, once the packages are imported. Dedalus
and FiPy are measured if they are installed.
"""

import math
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

from threadpoolctl import threadpool_limits

import fpsolver
from fpsolver import SearchModel
from validation import reference
from validation.benchmarks import solver_peers as peers
from validation.benchmarks.solver_jobs import HARD_JOBS
from validation.benchmarks.timing import least_times, print_table

ACCURACY = 1e-6
# (r nodes, z nodes, outer radius): the cheapest found that reach ACCURACY, knowing the answer.
PEERS: dict[float, list[tuple[str, Callable[..., float], tuple[int, int, float]]]] = {
    2: [
        ("Dedalus", peers.dedalus_mean_r, (48, 22, 14)),
        ("FiPy", peers.fipy_mean_r, (100, 128, 11)),
    ],
    1: [("Dedalus", peers.dedalus_mean_r, (196, 72, 20))],
}


def peer_rows() -> Iterator[tuple[str, ...]]:
    for case in reference.cases("stationary"):
        if (case["noise"], case["gamma"]) != (0.1, 0.6):
            continue
        model = reference.model_of(case)
        for name, solve, grid in PEERS.get(case["alpha"], []):
            if find_spec(name.lower()) is None:
                yield f"{model.alpha:g}", "", "", name, "not installed", ""
                continue
            jobs = [partial(_mean_r, model, moments_only=only) for only in (False, True)]
            jobs.append(partial(solve, model, *grid))
            errors = [abs(job() / case["mean_r"] - 1) for job in jobs]
            seconds = least_times(*jobs, repeats=4)
            whole, moments, theirs = (
                f"{t:.3f} s ({e:.0e})" for t, e in zip(seconds, errors, strict=True)
            )
            ratios = " and ".join(f"{seconds[2] / ours:.1f}" for ours in seconds[:2])
            verdict = ratios if max(errors) <= ACCURACY else "inaccurate"
            yield f"{model.alpha:g}", whole, moments, name, theirs, verdict


def _mean_r(model: SearchModel, *, moments_only: bool = False) -> float:
    return fpsolver.stationary(model, tol=ACCURACY, moments_only=moments_only).mean_r


def question_rows() -> Iterator[tuple[str, ...]]:
    """The slowest of each set of cases, at the default settings."""
    ring = fpsolver.Ring(distance=2, width=0.3, heading=1, spread=0.5**0.5)
    corners = [{"alpha": a, "noise": d, "gamma": 0} for a in (1, 2) for d in (0.1, 4)]
    groups: dict[str, tuple[list[Any], Callable[[SearchModel, Any], Any]]] = {
        "stationary": (reference.cases("stationary"), lambda model, _: fpsolver.stationary(model)),
        "stationary, sharp": (
            reference.cases("sharp_stationary"),
            lambda model, _: fpsolver.stationary(model),
        ),
        "spectrum": (
            reference.cases("spectrum"),
            lambda model, case: fpsolver.spectrum(model, m=case["m"]),
        ),
        "evolve": (
            reference.cases("evolution"),
            lambda model, case: fpsolver.evolve(model, ring, case["times"]),
        ),
        "return_time": (corners, lambda model, _: fpsolver.return_time(model)),
        "exit_time": (corners, lambda model, _: fpsolver.exit_time(model)),
        "search_time": (corners, lambda model, _: fpsolver.search_time(model)),
    }
    for name, (cases, solve) in groups.items():
        costs = [_cost(partial(solve, reference.model_of(case), case)) for case in cases]
        seconds, peaks = zip(*costs, strict=True)
        yield (
            name,
            f"{len(cases)}",
            f"{min(seconds):.2g} to {max(seconds):.2g} s",
            _megabytes(max(peaks)),
        )


def hard_rows() -> Iterator[tuple[str, ...]]:
    """The slowest jobs in the tested range, and one of each further question."""
    for name, (job, error) in HARD_JOBS.items():
        results: list[Any] = []
        seconds, peak = _cost(partial(_keep, results, job))
        yield name, f"{seconds:.2g} s", _megabytes(peak), f"{error(results[0]):.1e}"


def _keep(results: list[Any], job: Callable[[], Any]) -> None:
    results.append(job())


def scaling_rows() -> Iterator[tuple[str, ...]]:
    model = SearchModel(alpha=1.5, noise=0.1, gamma=0.6)
    for radial in (200, 2000):
        job = partial(fpsolver.stationary, model, resolution=(radial, 48))
        yield f"{radial} x 48", f"{least_times(job, repeats=2)[0]:.2f} s", _megabytes(_cost(job)[1])


def _cost(job: Callable[[], Any]) -> tuple[float, float]:
    """The seconds of one run, and the peak of allocated bytes in another: tracing is slow."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return least_times(job, repeats=0)[0], peak


def _megabytes(size: float) -> str:
    return f"{math.ceil(size / 1e6)} MB"


def main() -> None:
    warnings.simplefilter("ignore", fpsolver.ToleranceWarning)
    _mean_r(SearchModel(alpha=2, noise=1))  # the imports
    with threadpool_limits(1):
        print_table(
            ["alpha", "fpsolver (error)", "Moments only", "Peer", "Its time (error)", "Ratios"],
            peer_rows(),
        )
        print_table(["Question", "Cases", "Time", "Largest memory"], question_rows())
        print_table(["Job", "Time", "Memory", "Error estimate"], hard_rows())
        print_table(["Nodes", "Time", "Memory"], scaling_rows())


if __name__ == "__main__":
    main()
