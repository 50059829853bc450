import csv
import inspect
from dataclasses import replace
from pathlib import Path

import pytest

import fpsolver
import langevin
from fpsolver import plots

MODEL = "--alpha 1.5 --noise 0.5 --gamma -0.4"
PYTHON_MODEL = fpsolver.SearchModel(alpha=1.5, noise=0.5, gamma=-0.4)


def test_the_main_job(run):
    done = run("compare --alpha 2 --sigma 1.5 --v0 3 --kappa 2 --json --plot a.png --out a.nc")
    assert (done.status, done.err, done.record["agrees"]) == (0, "", True)
    assert done.record["mean_r"] == pytest.approx(3, rel=1e-4) and done.record["error"] <= 1e-4
    assert done.record["model"]["noise"] == 0.25 and done.record["seed"] == 1
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert run("show a.nc --json") == done
    assert "The two agree" in run("show a.nc --out a.csv").out
    assert sorted(path.name for path in Path().iterdir()) == ["a.csv", "a.nc", "a.png"]


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("stationary --tol 1e-3", lambda m: fpsolver.stationary(m, tol=1e-3)),
        (
            "stationary --method mc --n 256 --scheme euler --dt 0.05 --seed 3",
            lambda m: langevin.stationary(m, n=256, method="euler", dt=0.05, seed=3),
        ),
        (
            "evolve --times 0:1:3 --distance 1 --width 0.5 --heading 2 --spread 1 --tol 0.01",
            lambda m: fpsolver.evolve(
                m, fpsolver.Ring(distance=1, width=0.5, heading=2, spread=1), [0, 0.5, 1], tol=0.01
            ),
        ),
        ("spectrum --k 1 --m -1 --tol 0.01", lambda m: fpsolver.spectrum(m, k=1, m=-1, tol=0.01)),
        (
            "simulate --n 1e2 --kappa 2 --width 0.1",
            lambda m: langevin.simulate(
                replace(m, kappa=2),
                100,
                times=[step / 2 for step in range(11)],
                initial=fpsolver.Ring(distance=1, width=0.1),
                seed=1,
            ),
        ),
        (
            "search-time --method mc --reset --n 99 --distance 0.5 --threads 1",
            lambda m: langevin.search_time(m, distance=0.5, reset=True, n=99, seed=1),
        ),
        ("return-time --start 2 --tol 0.01", lambda m: fpsolver.return_time(m, start=2, tol=0.01)),
        (
            "exit-time --heading 1 --distribution --radius 2 --tol 0.01",
            lambda m: fpsolver.exit_time(m, heading=1, distribution=True, radius=2, tol=0.01),
        ),
        (
            "search-time --heading 1 --distribution --method mc --n 50",
            lambda m: langevin.search_time(m, heading=1, n=50, seed=1),
        ),
        (
            "escape-probability --inner 0.5 --outer 2 --heading 1",
            lambda m: fpsolver.escape_probability(m, inner=0.5, outer=2, heading=1),
        ),
        (
            "escape-probability --method mc --n 99",
            lambda m: langevin.escape_probability(m, n=99, seed=1),
        ),
        (
            "correlation --times 0,1 --method mc --n 256 --burn-in 20",
            lambda m: langevin.correlation(m, [0, 1], n=256, burn_in=20, seed=1),
        ),
        ("correlation --times 0,1 --tol 0.01", lambda m: fpsolver.correlation(m, [0, 1], tol=0.01)),
        (
            "evolve --x 1 --width 0.8 --times 0.5 --tol 0.01",
            lambda m: fpsolver.evolve(m, fpsolver.Spot(x=1, y=0, width=0.8), [0.5], tol=0.01),
        ),
        (
            "simulate --y 2 --theta -1 --spread 0.5 --times 1 --n 9",
            lambda m: langevin.simulate(
                m,
                9,
                times=[1],
                initial=fpsolver.Spot(x=0, y=2, width=0.3, theta=-1, spread=0.5),
                seed=1,
            ),
        ),
        (
            "exit-time --method both --n 500",
            lambda m: fpsolver.check(fpsolver.exit_time(m), n=500, seed=1),
        ),
    ],
    ids=lambda case: case.split()[0] if isinstance(case, str) else "",
)
def test_a_command_gives_what_python_gives(run, line, call):
    expected = call(PYTHON_MODEL)
    done = run(f"{line} {MODEL} --json --out a.nc")
    assert (done.status, done.err) == (0, "")
    assert {name: done.record[name] for name in expected.summary()} == expected.summary()
    assert run("show a.nc").out.startswith(str(expected))


def test_optimize_needs_no_noise(run):
    model = "--alpha 1.5 --gamma 0.6 --kappa 0.75"
    done = run(f"sweep search-time {model} --optimize --radius 0.5, --tol 0.1 --workers 0 --json")
    # The optimum in tests/data, with time running at half the speed.
    assert done.record["table"]["optimal_noise"] == [pytest.approx(0.2147 / 2, rel=0.05)]


def test_a_checked_spectrum_lists_its_eigenvalues(run):
    record = run("spectrum --alpha 2 --noise 0.1 --k 2 --tol 0.01 --check --n 500 --json").record
    assert record["agrees"] and record["table"]["quantity"] == ["decay_rate", "frequency"]
    assert record["solution"]["table"]["real"][0] == 0


def test_an_evolution_animates(run):
    assert run(f"evolve {MODEL} --times 0,0.5 --tol 0.01 --plot a.gif").status == 0
    assert Path("a.gif").read_bytes().startswith(b"GIF")


def test_a_sweep_with_negative_values_and_a_failure(run):
    line = "sweep stationary --alpha 2 --gamma -0.6:0.6:3 --noise 0,1 --tol 0.01 --workers 0"
    done = run(f"{line} --out a.nc --plot a.svg --json")
    assert (done.status, done.err) == (1, "")
    assert done.record["table"]["mean_r"][2:4] == [None, pytest.approx(2, rel=1e-2)]
    assert dict(fpsolver.load("a.nc").sizes) == {"gamma": 3, "noise": 2}
    shown = run("show a.nc --out a.csv --plot a.pdf --variable mean_sin_z")
    assert shown.status == 0 and "3 failed, 3 ok" in shown.out and "no stationary" in shown.out
    assert Path("a.svg").exists() and Path("a.pdf").read_bytes().startswith(b"%PDF")
    row = list(csv.DictReader(Path("a.csv").read_text().splitlines()))[3]
    assert (row["gamma"], row["noise"], row["status"]) == ("0.0", "1.0", "ok")
    assert float(row["mean_r"]) == done.record["table"]["mean_r"][3]
    assert run(f"{line} --noise 1,2").status == 0

    fpsolver.save(fpsolver.load("a.nc")[["mean_r2"]].sel(noise=1), "part.nc")
    assert run("show part.nc").out.splitlines()[1].split() == ["gamma", "noise", "mean_r2"]
    assert run("show part.nc --json").record["table"]["mean_r2"][1] == pytest.approx(6, rel=0.02)


def test_a_missed_tolerance_prints_warns_once_and_exits_1(run):
    done = run(f"stationary {MODEL} --tol 1e-10 --resolution 40,16 --json")
    assert (done.status, done.record["converged"]) == (1, False)
    assert done.err.startswith("warning: ") and done.err.count("\n") == 1


def test_an_answer_out_of_reach_exits_1(run):
    done = run("stationary --alpha 0.5 --noise 0.001 --gamma 1.3 --memory 6e7")
    assert (done.status, done.out) == (1, "") and "out of reach" in done.err


def test_a_disagreement_exits_1(run):
    done = run(f"compare {MODEL} --scheme euler --dt 0.3 --json")
    assert (done.status, done.record["agrees"]) == (1, False)


def test_unfinished_runs_are_announced(run):
    done = run(f"search-time {MODEL} --method mc --n 50 --max-time 2")
    assert done.status == 0 and ">=" in done.out and "raise --max-time" in done.err


def test_unfinished_runs_leave_the_result_of_the_pde(run):
    done = run(f"exit-time {MODEL} --check --n 50 --max-time 3 --json --out a.nc")
    assert done.status == 1 and "could not be checked" in done.err and "--max-time" in done.err
    assert (
        done.record["mean"] == fpsolver.load("a.nc").mean == fpsolver.exit_time(PYTHON_MODEL).mean
    )


def test_a_heading_in_degrees_gets_a_warning(run):
    done = run(f"simulate {MODEL} --times 0 --n 2 --heading 180 --spread 0.3")
    assert done.status == 0 and "radians" in done.err and done.err.count("\n") == 1


def test_default_lengths_in_other_units_get_a_warning(run):
    line = f"exit-time {MODEL} --v0 40 --radius 60 --tol 0.01"
    assert run(line).err.startswith("warning: --start 1 by default")
    assert run(f"{line} --start 1").err == ""


def test_paths_start_inside_a_small_arena(run):
    record = run(f"simulate {MODEL} --arena 0.02 --n 100 --times 0 --json").record
    assert record["mean_r"] == pytest.approx(0.01, rel=0.1)


def test_a_long_comparison_names_its_worst_row(run):
    done = run(f"correlation {MODEL} --tol 0.01 --check --n 256 --out a.nc")
    check = fpsolver.load("a.nc")
    assert check.solution.times.size == 41 and "rows left out" in done.out
    assert f"in {check.quantity[abs(check.deviation).argmax()]}\n" in done.out


def test_help_quotes_the_tolerance_of_the_optimum(run):
    tol = inspect.signature(fpsolver.optimal_noise).parameters["tol"].default
    assert f"--tol of {tol:g} by" in " ".join(run("search-time --help").out.split())


def test_a_failing_plot_loses_nothing(run, monkeypatch):
    def fail(result, path):
        path.write_text("half a picture")
        raise OSError(28, "No space left on device")

    Path("a.png").write_text("old")
    monkeypatch.setattr(plots, "write", fail)
    done = run(f"stationary {MODEL} --plot a.png --out a.nc --json")
    assert (done.status, done.err) == (2, "error: a.png: No space left on device\n")
    assert done.record["mean_r"] == fpsolver.load("a.nc").mean_r
    assert Path("a.png").read_text() == "old" and len(list(Path().iterdir())) == 2
