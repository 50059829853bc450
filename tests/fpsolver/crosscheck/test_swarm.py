import dataclasses
import json

import pytest
from click.testing import CliRunner

import fpsolver
import langevin
from fpsolver.cli.commands import program

MODEL = fpsolver.SearchModel(alpha=1.5, noise=0.4)
PROBLEM = {"alignment": 1.5, "sensing_radius": 0.4}


def test_the_check_fails_a_field_that_is_not_the_true_one():
    flock = fpsolver.swarm(MODEL, **PROBLEM, tol=1e-3)
    weaker = dataclasses.replace(flock, field_values=0.9 * flock.field_values)
    assert not fpsolver.check(weaker, n=256, seed=1).agrees
    other = langevin.swarm(MODEL, alignment=1, sensing_radius=0.4, n=10, duration=1, burn_in=0)
    with pytest.raises(ValueError, match="alignment"):
        flock.beside(other)


def test_the_command_shows_a_finite_swarm_and_does_not_judge_by_it(tmp_path):
    words = "swarm --alpha 1.5 --noise 0.4 --alignment 1.5 --sensing-radius 0.4 --n 30 --tol 1e-3"
    files = ["--out", str(tmp_path / "swarm.nc")]
    done = CliRunner().invoke(program, [*words.split(), "--duration", "99", "--json", *files])
    record = json.loads(done.stdout)
    assert record["agrees"] and record["finite_n"] == 30
    assert record["finite_mean_r"] - record["mean_r"] > 5 * record["finite_mean_r_error"]
    loaded = fpsolver.load(tmp_path / "swarm.nc")
    assert loaded.solution.finite.clumping == record["finite_clumping"]
    assert "n = 30, clumping" in repr(loaded)


def test_a_sweep_gives_a_phase_diagram():
    axes = {"noise": [0.3, 0.7], "alignment": [1]}
    swept = fpsolver.sweep("swarm", alpha=2, sensing_radius=0, tol=1e-3, workers=0, **axes)
    assert ((swept["mean_sin_z"] > 0.1) == (swept["alignment"] > 2 * swept["noise"])).all()
