from dataclasses import asdict

import numpy as np
import pytest
import xarray

import fpsolver
from fpsolver.questions.asking import ask
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.sweeps.plan import Plan

MODEL = fpsolver.SearchModel(alpha=1.5, noise=0.5, gamma=0.4)
RELEASED_SEED = 5947525306421376215  # of this point, as version 0.1 gave it


def seed_of(model=MODEL, **options):
    plan = Plan.of("exit_time", model, "mc", {"radius": [2], "n": 50, "seed": 7} | options)
    return plan.point(0)["seed"]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"model": None, **asdict(MODEL)},
        {"trap": [0, 1], "diffusion": -0.0},
        {"distribution": True},
        {"n": 5e1, "seed": xarray.DataArray(7), "reset": 0, "radius": np.float32([2])},
        {"scheme": xarray.DataArray("splitting"), "reset": xarray.DataArray(False)},
    ],
)
def test_what_changes_nothing_leaves_a_points_seed(options):
    assert seed_of(**options) == RELEASED_SEED


def test_each_term_and_formula_has_its_own_seed():
    steered = fpsolver.SteeredModel(steering="sin(z)", alpha=1.5, noise=0.5)
    assert seed_of(steered) == seed_of(steering="sin(z)") == seed_of(steering=["sin(z)", "r"])
    others = [{}, {"trap": 0.1}, {"arena": 5}, {"arena": 5, "wall": "slide"}, {"steering": "r"}]
    assert len({seed_of(steered), *(seed_of(**options) for options in others)}) == 6


def test_functions_cannot_be_an_axis():
    with pytest.raises(ValueError, match="not over functions"):
        seed_of(steering=[np.add, np.multiply])


@pytest.mark.parametrize(
    ("terms", "length"),
    [
        ({"kappa": 0.5}, 40),
        ({"noise": 2}, 10),
        ({"tumble_rate": 4}, 5),
        ({"trap": 0.25}, 80),
        ({"noise": 1e-3, "arena": 60}, 15),
        ({}, 20),
    ],
)
def test_the_default_ring_and_times_follow_the_model(terms, length):
    options = {"alpha": 2, "noise": 0, "kappa": 0, "v0": 20, "spread": 1, "n": 400, "seed": 1}
    paths = ask(QUESTIONS["simulate"], "mc", options | terms | {"scheme": "splitting"})
    assert paths.times[-1] == pytest.approx(10 * length / 20)
    assert np.median(paths.r[0]) == pytest.approx(2 * length, rel=0.06)
