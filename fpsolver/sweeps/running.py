"""`sweep`."""

import multiprocessing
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

from fpsolver.errors import ToleranceWarning, warn
from fpsolver.model import Model
from fpsolver.numerics.progress import Progress, require_progress
from fpsolver.storage.atomic import PathLike, writable_path
from fpsolver.storage.files import SUFFIXES
from fpsolver.sweeps.checkpoint import Checkpoint
from fpsolver.sweeps.fingerprint import fingerprints
from fpsolver.sweeps.ledger import Ledger
from fpsolver.sweeps.plan import Plan
from fpsolver.sweeps.point import UNFIT, WARNED, run_point
from fpsolver.sweeps.settings import attributes
from fpsolver.sweeps.workers.cluster import dask_executor
from fpsolver.sweeps.workers.dispatch import arrivals
from fpsolver.sweeps.workers.local import Inline, Processes
from fpsolver.sweeps.workers.payload import worker_task
from langevin import checks
from langevin.checks.machine import usable_cores, usable_memory

_CLUSTER_WINDOW = 4096  # points under way at once: enough to make an adaptive cluster grow
_WORKER_BYTES = 4e8  # an interpreter with its libraries, and an ordinary solve
# loky's, on renewing a worker that has grown, and on finding no pgrep to look for its children.
_ROUTINE_WARNINGS = "A worker stopped while some jobs|Failed to kill subprocesses"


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
    require_progress(progress)
    checkpoint = None if out is None else Checkpoint(writable_path("out", out, SUFFIXES))
    plan = _seeded(plan, checkpoint.saved if checkpoint else None)
    laws = fingerprints(plan)
    ledger = Ledger(plan, attributes(plan, laws))
    in_process = partial(run_point, plan.question, plan.method, lambda: plan.fixed)
    task: Callable[..., Any] = in_process if workers == 0 else worker_task(plan, laws)
    with warnings.catch_warnings(), _executor(workers, client, plan.size) as (executor, window):
        warnings.filterwarnings("ignore", _ROUTINE_WARNINGS)
        _fill(ledger, partial(executor.submit, task), window, checkpoint, progress)
    _conclude(ledger, checkpoint)
    return ledger.dataset()


def _checked_workers(workers: int | None, client: Any) -> int:
    if workers is not None and client is not None:
        raise ValueError("give either workers or client, not both")
    if workers is None:
        count = int(max(1, min(usable_cores(), usable_memory() / _WORKER_BYTES)))
    else:
        count = checks.integer("workers", workers, 0, 16 * cpu_count())
    if count and client is None and multiprocessing.current_process().daemon:
        if workers is not None:
            warn("a daemonic process cannot start workers, so the sweep runs as with workers=0")
        return 0
    return count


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
            if arrival and arrival[1].status == UNFIT:
                if checkpoint and not done:
                    checkpoint.discard()
                raise ValueError(arrival[1].reason)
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
    if warned := [reason for reason in ledger.reason if reason.startswith(WARNED)]:
        warn(warned[0].removeprefix(WARNED))
    if missed := int((ledger.status == "unconverged").sum()):
        message = f"{missed} of {ledger.plan.size} points missed the tolerance: see their status"
        warnings.warn(message, ToleranceWarning, stacklevel=3)
