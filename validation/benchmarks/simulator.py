"""The simulator beside its peers, as a Markdown table. It takes about two minutes.

python -m validation.benchmarks.simulator

Times are the least CPU time of several runs on one thread, except in the row on two threads.
diffrax is measured if it is installed.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import langevin
from fpsolver import SearchModel, SteeredModel, SwitchingModel
from fpsolver.model import Model
from validation import reference
from validation.benchmarks import simulator_peers as peers
from validation.benchmarks.timing import Job, least_times, print_table

Row = tuple[str, str, str, str, str]

MODEL = SearchModel(alpha=1.5, noise=0.1, gamma=0.6)
ACCURACY = 1e-3  # the relative root-mean-square error of <r>, bias included
DT = 0.01
PAPERS_DT = 1e-4


def ours(model: Model, n: int, steps: int, dt: float, threads: int = 1) -> langevin.Paths:
    return langevin.simulate(model, n, times=[steps * dt], dt=dt, seed=1, threads=threads)


def step_costs(model: SearchModel, others: dict[str, peers.Stepper]) -> dict[str, float]:
    """Nanoseconds for a particle-step, through the public call and so with its overheads."""
    runs = {"ours": (ours, 32768, 2000), **{name: (run, 4096, 300) for name, run in others.items()}}
    seconds = least_times(*(partial(run, model, n, steps, DT) for run, n, steps in runs.values()))
    sizes = [n * steps for _, n, steps in runs.values()]
    return {name: 1e9 * t / size for name, t, size in zip(runs, seconds, sizes, strict=True)}


def step_rows() -> Iterator[Row]:
    others: dict[str, peers.Stepper] = {
        "scalar Numba": peers.scalar_numba,
        "NumPy": peers.with_numpy,
    }
    if diffrax := peers.diffrax_stepper():
        others["diffrax"] = diffrax
    else:
        print("diffrax is not installed, so its rows are left out.\n", file=sys.stderr)
    for alpha in (2.0, 1.5):
        costs = step_costs(replace(MODEL, alpha=alpha), others)
        for name in others:
            yield ratio_row(
                f"A particle-step, alpha = {alpha:g}", costs["ours"], name, costs[name], "ns"
            )


def model_rows() -> Iterator[Row]:
    """The cost of a step with further terms, over the plain one."""
    own = partial(SteeredModel, alpha=MODEL.alpha, noise=MODEL.noise)
    terms = replace(MODEL, diffusion=0.1, trap=0.2, tumble_rate=1, arena=3)
    models: dict[str, Model] = {
        "smooth own steering": own(steering="tanh(r) * sin(z + 0.3)"),
        "own steering with a kink": own(steering="abs(r - 1) * sin(z + 0.3)"),
        "off-centre circle": replace(MODEL, arena=(1, 0, 2)),
        "triangle": (triangle := replace(MODEL, arena=[(-2, -2), (4, -1), (0, 3)])),
        "triangle, sliding wall": replace(triangle, wall="slide"),
        "triangle, turning near the wall": replace(triangle, wall_avoidance=1, wall_following=1),
        "drifting gamma": replace(MODEL, gamma_spread=0.5, gamma_memory=2),
        "turning memory": replace(MODEL, turning_memory=0.5),
        "two states": SwitchingModel(
            states={"a": MODEL, "b": replace(MODEL, v0=0.5)}, rates={("a", "b"): 1, ("b", "a"): 1}
        ),
        "all terms, reflecting wall": terms,
        "all terms, sliding wall": replace(terms, wall="slide"),
    }
    n, steps = 32768, 1000
    seconds = least_times(*(partial(ours, m, n, steps, DT) for m in [MODEL, *models.values()]))
    plain, *others = (1e9 * t / (n * steps) for t in seconds)
    for name, cost in zip(models, others, strict=True):
        yield ratio_row("A particle-step, plain", plain, name, cost, "ns")


def ratio_row(job: str, our: float, peer: str, theirs: float, unit: str) -> Row:
    return job, f"{our:.3g} {unit}", peer, f"{theirs:.4g} {unit}", f"{theirs / our:.1f}"


def accuracy_rows() -> Iterator[Row]:
    """Each method at its best step: a bias of order p may take 1 / sqrt(2 p + 1) of the error.

    The biases are measured at a coarse step and scaled by the order. Our run is then made. Euler's
    is costed from its measured variance and speed, and is charged no burn-in.
    """
    exact = next(
        c["mean_r"] for c in reference.cases("stationary") if reference.model_of(c) == MODEL
    )
    allowed = ACCURACY * exact

    sample = partial(
        langevin.stationary, MODEL, seed=1, bins=[0, math.inf], threads=1, duration=1000
    )
    coarse = sample(n=16384, dt=0.4)
    dt = coarse.dt * math.sqrt(allowed / math.sqrt(5) / abs(coarse.mean_r - exact))
    n = math.ceil(coarse.n * coarse.mean_r_error**2 / (allowed**2 * 4 / 5))
    [seconds], miss = (
        least_times(partial(sample, n=n, dt=dt)),
        sample(n=n, dt=dt).mean_r / exact - 1,
    )

    coarse_dt, duration = 0.04, 1000
    means = peers.scalar_numba(MODEL, 4096, round(duration / coarse_dt), coarse_dt)
    best_dt = coarse_dt * allowed / math.sqrt(3) / abs(means.mean() - exact)
    path_time = duration * means.var() / (allowed**2 * 2 / 3)
    step = 1e-9 * step_costs(MODEL, {"Euler": peers.scalar_numba})["Euler"]
    job = f"<r> to {ACCURACY:g}, at dt = {dt:.2f} (off by {abs(miss):.1e})"
    yield ratio_row(job, seconds, f"Euler, dt = {best_dt:.2g}", step * path_time / best_dt, "s")
    yield ratio_row(job, seconds, "Euler, dt = 1e-4", step * path_time * 2 / 3 / PAPERS_DT, "s")


def thread_rows() -> Iterator[Row]:
    jobs = (partial(ours, MODEL, 65536, 2000, DT, threads) for threads in (2, 1))
    two, one = least_times(*jobs, repeats=7, clock=time.perf_counter)
    yield ratio_row("Two threads, wall time", two, "one thread", one, "s")


def peak_megabytes(job: Job) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def scaling_rows() -> Iterator[Row]:
    usual = partial(
        langevin.stationary, MODEL, seed=1, threads=1, n=65536, duration=40, burn_in=50, dt=0.2
    )
    longer = partial(usual, n=4096, duration=2000)
    for name, base, larger in [
        ("particles", usual, partial(usual, n=655360)),
        ("duration", longer, partial(longer, duration=20000)),
    ]:
        job, peer = "`stationary`", f"10 times the {name}"
        short, long = least_times(base, larger, repeats=1)
        yield ratio_row(f"{job}, time", short, peer, long, "s")
        yield ratio_row(f"{job}, memory", peak_megabytes(base), peer, peak_megabytes(larger), "MB")


def probe() -> dict[str, Any]:
    """Run in a fresh process with an empty cache, where the kernel's assembly can be read."""
    from langevin.kernels.motion import plain_step
    from langevin.kernels.stepping import compiled_stage

    step = compiled_stage(plain_step)
    [assembly] = step.inspect_asm().values()
    widths = {
        part: max(re.findall(rf"{opcode}\b.*?%([xyz]mm)", assembly), default="scalar")
        for part, opcode in [
            ("turn", "vsqrtpd"),
            ("kick", "v(?:rndscale|round)pd"),
            ("generator", "vpsrlq"),
            ("table", "vunpck[lh]pd"),
        ]
    }
    peer: dict[str, peers.Stepper] = {"peer": peers.scalar_numba}
    costs = {alpha: step_costs(replace(MODEL, alpha=alpha), peer) for alpha in (2, 1.5)}
    return {"widths": widths, "costs": costs}


def probed(**settings: str) -> dict[str, Any]:
    script = f"import json, {__spec__.name} as b; print(json.dumps(b.probe()))"
    return in_fresh_process(script, **settings)


def in_fresh_process(script: str, **settings: str) -> Any:
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache, **settings}
        return json.loads(subprocess.check_output([sys.executable, "-c", script], env=environment))


def first_run_rows() -> Iterator[Row]:
    """A whole process with an empty cache."""
    for terms in ("", "diffusion=0.1", "trap=0.2", "tumble_rate=1", "arena=3"):
        script = (
            "import time, fpsolver, langevin;"
            f"langevin.simulate(fpsolver.SearchModel(alpha=1.5, noise=0.1, {terms}), 100, times=1);"
            "print(time.process_time())"
        )
        yield (
            f"First simulation, {terms or 'plain'}",
            f"{in_fresh_process(script):.1f} s",
            "",
            "",
            "",
        )


def assembly_rows() -> Iterator[Row]:
    from llvmlite.binding import get_host_cpu_features

    features = get_host_cpu_features().flatten()
    reports = {"this CPU": probed()}
    if "+avx512f" in features:
        without = re.sub(r"\+(avx512|avx10|evex512)", r"-\1", features)
        reports["AVX-512 off"] = probed(NUMBA_CPU_FEATURES=without)
        for alpha, costs in reports["AVX-512 off"]["costs"].items():
            job = f"A particle-step, alpha = {alpha}, AVX-512 off"
            yield ratio_row(job, costs["ours"], "scalar Numba", costs["peer"], "ns")
    for name, report in reports.items():
        widths = ", ".join(f"{part} {width}" for part, width in report["widths"].items())
        yield f"Widest x86 registers, {name}", widths, "", "", ""


def main() -> None:
    groups = (
        step_rows(),
        model_rows(),
        accuracy_rows(),
        thread_rows(),
        scaling_rows(),
        first_run_rows(),
        assembly_rows(),
    )
    rows = [row for group in groups for row in group]
    print_table(["Job", "langevin", "Against", "Its figure", "Ratio"], rows)


if __name__ == "__main__":
    main()
