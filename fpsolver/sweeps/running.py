"""`sweep`."""

import secrets
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from loky import cpu_count
from xarray import Dataset

from fpsolver import checks
from fpsolver.errors import ToleranceWarning
from fpsolver.model import Model
from fpsolver.storage.atomic import PathLike, writable_path
from fpsolver.storage.files import SUFFIXES
from fpsolver.sweeps.checkpoint import Checkpoint
from fpsolver.sweeps.cluster import dask_executor
from fpsolver.sweeps.dispatch import arrivals
from fpsolver.sweeps.ledger import Ledger
from fpsolver.sweeps.local import Inline, Processes
from fpsolver.sweeps.plan import Plan
from fpsolver.sweeps.point import packed, run_point
from fpsolver.sweeps.settings import attributes

Progress = Callable[[float], None]
_CLUSTER_WINDOW = 4096  # points under way at once: enough to make an adaptive cluster grow


def sweep(
    question: str | Callable[..., Any],
    model: Model | None = None,
    *,
    method: str | None = None,
    out: PathLike | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> Dataset:
    """Ask a question at every point of a grid: `sweep("spectrum", alpha=[1, 2], noise=[0.1, 1])`.

    question: a name such as "search_time", or the function itself, from either package.
    model: gives the parameters that `options` do not.
    options: the model's parameters, sigma among them, and the question's keywords. A list in place
        of one value becomes a dimension. Each point's seed comes from `seed` and its values.
    method: "pde", "mc" or "both". The simulator's own `method` is called `scheme` here.
    out: a .nc or .csv file. Points are kept as they finish, and the same call resumes.
    workers: local processes; by default one a core, and 0 to compute in this process.
    client: a Dask client, or a scheduler's address, in place of local processes.
    progress: called with the fraction done.

    The variables are those of the result's `summary()`, with a `status` and a `reason`.
    """
    plan = Plan.of(question, model, method, options)
    workers = _checked_workers(workers, client)
    if progress is not None and not callable(progress):
        raise ValueError(f"progress must be a function or None, got {progress!r}")
    checkpoint = None if out is None else Checkpoint(writable_path("out", out, SUFFIXES))
    plan = _seeded(plan, checkpoint.saved if checkpoint else None)
    ledger = Ledger(plan, attributes(plan))
    fixed = plan.fixed if workers == 0 else packed(plan.fixed)
    task = partial(run_point, plan.question, plan.method, fixed)
    with warnings.catch_warnings(), _executor(workers, client, plan.size) as (executor, window):
        # loky says so when it renews a worker that has grown, which is routine after a large solve.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        _fill(ledger, partial(executor.submit, task), window, checkpoint, progress)
    _conclude(ledger, checkpoint)
    return ledger.dataset()


def _checked_workers(workers: int | None, client: Any) -> int:
    if workers is not None and client is not None:
        raise ValueError("give either workers or client, not both")
    return (
        cpu_count() if workers is None else checks.integer("workers", workers, 0, 16 * cpu_count())
    )


def _seeded(plan: Plan, saved: Dataset | None) -> Plan:
    """Given no seed, a new sweep draws one and a resumed sweep keeps its own."""
    if not plan.is_random or "seed" in plan.fixed | plan.axes:
        return plan
    seed = (saved.attrs if saved is not None else {}).get("seed", secrets.randbits(63))
    return replace(plan, fixed=plan.fixed | {"seed": int(seed)})


@contextmanager
def _executor(workers: int, client: Any, points: int) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many points to hand it at a time."""
    if client is not None:
        with dask_executor(client) as executor:
            yield executor, _CLUSTER_WINDOW
    else:
        with Processes(min(workers, points)) if workers else Inline() as executor:
            yield executor, max(2 * workers, 1)


def _fill(
    ledger: Ledger,
    submit: Callable[[dict[str, Any]], Any],
    window: int,
    checkpoint: Checkpoint | None,
    progress: Progress | None,
) -> None:
    if checkpoint:
        checkpoint.begin(ledger)
    plan, unfinished = ledger.plan, ledger.unfinished()
    done = plan.size - len(unfinished)
    try:
        for arrival in arrivals(lambda index: submit(plan.point(index)), unfinished, window):
            if arrival:
                ledger.record(*arrival)
                done += 1
            if checkpoint and arrival:
                checkpoint.append(*arrival)
            if checkpoint:
                checkpoint.flush_if_due(ledger)
            if progress:
                progress(done / plan.size)
    finally:
        if checkpoint:
            checkpoint.flush(ledger)


def _conclude(ledger: Ledger, checkpoint: Checkpoint | None) -> None:
    if (ledger.status == "failed").all() and (ledger.reason == ledger.reason[0]).all():
        # The request is at fault, and an empty file would only block its correction.
        if checkpoint:
            checkpoint.discard()
        raise ValueError(f"every point failed: {ledger.reason[0]}")
    if checkpoint:
        checkpoint.finish(ledger)
    if missed := int((ledger.status == "unconverged").sum()):
        message = f"{missed} of {ledger.plan.size} points missed the tolerance: see their status"
        warnings.warn(message, ToleranceWarning, stacklevel=3)
