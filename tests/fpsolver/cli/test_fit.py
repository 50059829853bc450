from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fpsolver
import langevin

TRUTH = {"alpha": 2, "noise": 0.3, "gamma": 0.4, "kappa": 1, "v0": 1}


def test_from_simulated_tracks_to_a_prediction(run):
    model = " ".join(f"--{name} {value}" for name, value in TRUTH.items())
    assert run(f"simulate {model} --n 5 --times 0:60:601 --out tracks.csv").status == 0
    done = run("fit tracks.csv --fixed alpha=2 --fixed position_error=0 --out fit.nc --json")
    assert (done.status, done.err) == (0, "") and done.record["homing"]
    for name, value in TRUTH.items():
        assert abs(done.record[name] - value) <= 4 * done.record[f"{name}_error"]
    assert run("show fit.nc --json --plot fit.png") == done

    fit = fpsolver.load("fit.nc")
    predicted = run("exit-time --model fit.nc --json")
    assert (predicted.record["mean"], predicted.err) == (fpsolver.exit_time(fit.model).mean, "")
    assert f"noise={fit.model.noise:.6g}," in run("exit-time --model fit.nc").out
    fpsolver.save(replace(fit, p_value=1e-4), "poor.nc")
    assert "does not describe its tracks" in run("exit-time --model poor.nc").err
    fpsolver.save(replace(fit, arena=(0, 0, 9), moving_share=0.5), "partial.nc")
    warning = run("exit-time --model partial.nc").err
    assert "has no wall" in warning and "moving time" in warning


def test_the_options_reach_the_reader_and_the_fit(run):
    model = fpsolver.SearchModel(**TRUTH)
    paths = langevin.simulate(model, 2, times=np.arange(600) / 10, seed=2)
    for index in range(2):  # in pixels, with y down and the home at (-3, 2)
        pixels = np.c_[10 * (paths.x[:, index] - 3), -10 * (paths.y[:, index] + 2)]
        np.savetxt(f"trial{index}.csv", pixels, delimiter=",", header="u,v", comments="")
    assert "pass --x and --y" in run("fit trial*.csv").err
    assert "pass --fps" in run("fit trial*.csv --x u --y v").err

    reading = "--x u --y v --fps 10 --scale 0.1 --flip-y"
    fitting = "--home -3,2 --arena -50,-50,50,-50,50,50,-50,50 --step 0.3 --seed 5"
    fitting += " --fixed alpha=2,position_error=0"
    done = run(f"fit trial*.csv {reading} {fitting} --hold-out --radius 0.5 --out fit.nc")
    assert done.status == 0 and "did not see" in done.out and "wait" in done.out
    fit = fpsolver.load("fit.nc")
    assert (fit.tracks, fit.home, len(fit.arena), fit.seed) == (2, (-3, 2), 4, 5)
    assert fit.step == pytest.approx(0.3, rel=0.2)
    for name, value in TRUTH.items():
        assert abs(fit.estimates[name] - value) <= 4 * fit.errors[name]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--home 1", "not of the form X,Y or free"),
        ("--arena 1,2", "not of the form X,Y,R"),
        ("--arena 1,2,3,4,5,6,7", "three or more corners"),
        ("--terms trap,walls", "--terms must list"),
        ("--terms turning-memory --terms wall", "--arena must be given"),
        ("--radius 1", "without --hold-out"),
        ("--fixed alpha", "NAME=X"),
        ("--fixed beta=1", "--fixed must"),
        ("--step -1", "--step must"),
        ("--min-confidence x", "not a number"),
        ("--out ./a.csv", "one of the files to read"),
        ("b.csv", "b.csv"),
    ],
)
def test_bad_input_gets_one_line_and_spares_the_tracks(run, options, cause):
    fpsolver.save(fpsolver.Tracks(t=[0, 1, 2], x=[0, 1, 2], y=[0, 1, 0]), "a.csv")
    before = Path("a.csv").read_bytes()
    done = run(f"fit a*.csv {options}")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1) and cause in done.err
    assert Path("a.csv").read_bytes() == before
