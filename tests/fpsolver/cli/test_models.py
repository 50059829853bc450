"""The options that describe a model, and --model FILE."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import fpsolver
from fpsolver.questions.models import read_model
from tests.fpsolver.storage.test_format import FOLDER

TERMS = (
    "--diffusion 0.3 --trap 0.1 --tumble-rate 1 --tumble-persistence -0.5 --arena 4 --wall slide"
)
MODEL = fpsolver.SearchModel(
    alpha=1.5,
    noise=0.5,
    gamma=0.2,
    v0=2,
    diffusion=0.3,
    trap=0.1,
    tumble_rate=1,
    tumble_persistence=-0.5,
    arena=4,
    wall="slide",
)
QUICK = "stationary --tol 0.01"


def model_of(run, options):
    done = run(f"{QUICK} {options} --out b.nc")
    assert (done.status, done.err) == (0, "")
    return fpsolver.load("b.nc").model


def test_every_term_has_an_option_and_comes_back_from_a_file(run):
    assert model_of(run, f"--alpha 1.5 --noise 0.5 --gamma 0.2 --v0 2 {TERMS}") == MODEL
    shutil.copy("b.nc", "a.nc")
    assert model_of(run, "--model a.nc") == MODEL
    assert model_of(run, "--model a.nc --sigma 2 --trap 0") == replace(MODEL, noise=1, trap=0)
    assert model_of(run, "--model a.nc --arena none") == replace(MODEL, arena=None, wall="reflect")
    swept = run(f"sweep {QUICK} --model a.nc --arena 3,4 --workers 0 --json").record
    assert swept["table"]["mean_r"][1] == pytest.approx(fpsolver.load("a.nc").mean_r)


def test_a_sweep_over_arenas_may_have_none(run):
    line = f"sweep {QUICK} --alpha 2 --noise 1 --workers 0"
    rows = [row.split() for row in run(f"{line} --arena 3,none").out.splitlines()[2:4]]
    assert [row[0] for row in rows] == ["3", "none"]
    assert float(rows[1][1]) == pytest.approx(2, rel=1e-2)
    assert run(f"{line} --arena none, --out a.nc").status == 0
    assert model_of(run, "--model a.nc").arena is None


def test_a_formula_is_computed_on_again(run):
    options = "--alpha 2 --noise 1 --steering 2*sin(z) --tumble-rate 1+cos(z)"
    model = model_of(run, options)
    assert (model.steering(1.0, 0.5), model.tumble_rate(1.0, 0.0)) == (2 * np.sin(0.5), 2)
    assert "give either --kappa" in run(f"{QUICK} --model b.nc --kappa 2").err
    swept = run(
        f"sweep {QUICK} --model b.nc --v0 1,2 --tumble-rate 0 --workers 0 --out a.nc --json"
    )
    assert swept.record["table"]["mean_r"] == pytest.approx([1, 2], rel=1e-2)  # 2 v0 / kappa
    assert (
        "a.nc is a sweep over 2 values of v0: choose with --v0" in run(f"{QUICK} --model a.nc").err
    )
    assert model_of(run, "--model a.nc --v0 3") == replace(model, v0=3, tumble_rate=0)


def test_a_recorded_function_is_never_run(run):
    shutil.copy(FOLDER / "steered.nc", "a.nc")
    model = fpsolver.SteeredModel(steering=lambda r, z: np.sin(z), alpha=2, noise=1)
    fpsolver.sweep("stationary", model, v0=[1], tol=0.01, workers=0, out="swept.nc")
    for file in ("a.nc", "swept.nc"):
        done = run(f"{QUICK} --model {file}")
        assert done.status == 2 and "give it as a formula with --steering" in done.err
        assert model_of(run, f"--model {file} --steering sin(z)").steering.text == "sin(z)"


@pytest.mark.parametrize("command", ["exit-time", "sweep exit-time --start 1,2 --workers 0"])
def test_an_output_never_replaces_the_model(run, command):
    run("stationary --alpha 2 --noise 1 --tol 0.01 --out model.nc")
    refused = run(f"{command} --model model.nc --out ./model.nc")
    assert refused.status == 2 and "one of the files to read" in refused.err
    assert fpsolver.load("model.nc").kind == "fpsolver.density"


def test_named_numbers_are_given_swept_and_read_back(run):
    model = "--alpha 2 --noise 1 --steering k*a*sin(z) --parameters k=2"
    assert run(f"stationary {model},a=2 --json").record["mean_r"] == pytest.approx(0.5, rel=1e-4)
    assert run(f"sweep stationary {model} --parameters a=1,2 --workers 0 --out a.nc").status == 0
    assert fpsolver.load("a.nc")["mean_r"].sel(a=1) == pytest.approx(1, rel=1e-4)
    assert "--parameters" in run("stationary --model a.nc").err
    again = run("stationary --model a.nc --parameters a=0.5 --json")
    assert again.record["mean_r"] == pytest.approx(2, rel=1e-4)


GAITS = """
alpha = 2
rates = { run.rest = 0.4, rest.run = 0.9 }
[states.run]
noise = 0.3
[states.rest]
noise = 1
v0 = 0
"""


def test_a_switching_model_is_read_from_a_file(tmp_path):
    (tmp_path / "gaits.toml").write_text(GAITS)
    run = fpsolver.SearchModel(alpha=2, noise=0.3)
    rest = fpsolver.SearchModel(alpha=2, noise=1, v0=0)
    assert read_model(tmp_path / "gaits.toml") == fpsolver.SwitchingModel(
        states={"run": run, "rest": rest}, rates={("run", "rest"): 0.4, ("rest", "run"): 0.9}
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("v0", "speed", "unknown keyword 'speed'"),
        ("run.rest", "run.fly", "unknown state 'fly'"),
        ("noise = 1", "", "states.rest must give alpha, and one of noise"),
        ("v0 = 0", "v0 = -1", "in the state 'rest', v0 must"),
        ("v0 = 0", "v0 0", "line 8"),
    ],
)
def test_a_slip_in_a_models_file_is_named(run, tmp_path, old, new, words):
    (tmp_path / "gaits.toml").write_text(GAITS.replace(old, new))
    refused = run("stationary --model gaits.toml")
    assert refused.status == 2 and words in refused.err
