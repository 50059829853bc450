from dataclasses import replace

import numpy as np
import pytest

import fpsolver
from fpsolver import Spot
from tests.fpsolver.prediction.support import HOME, POOL, stated_fit

STRAIGHT = {"noise": 1e-6, "kappa": 0.0, "alpha": 2.0, "v0": 10.0}
NORTHWARDS = Spot(x=0, y=-40, width=1e-3, theta=np.pi / 2, spread=1e-3)


@pytest.mark.parametrize("rho", [-0.8, 0.8])
def test_the_interval_follows_the_correlation_of_the_errors(rho):
    """At gamma = 0 the mean distance is 2 v0 / kappa."""
    correlation = np.eye(5)
    correlation[2, 4] = correlation[4, 2] = rho
    fit = stated_fit({"kappa": 0.016, "v0": 0.5}, correlation=correlation, gamma=0.0)
    prediction = fit.predict("stationary")
    assert prediction.estimates["mean_r"] == pytest.approx(62.5, rel=1e-3)
    assert prediction.errors["mean_r"] == pytest.approx(1.25 * np.sqrt(2 - 2 * rho), rel=0.02)
    r = prediction.axis / 31.25
    assert prediction.curve == pytest.approx(1 - (1 + r) * np.exp(-r), abs=2e-3)


def test_the_wall_is_where_the_tracks_have_it():
    x, y = np.meshgrid(*2 * [np.linspace(-75, 75, 601)])
    r = np.hypot(x + POOL[0] - HOME[0], y + POOL[1] - HOME[1])
    exact = np.average(r, weights=np.exp(-r * 0.8 / 25) * (np.hypot(x, y) < 75))
    prediction = stated_fit(arena=POOL, gamma=0.0).predict("stationary", n=1024, seed=1)
    assert prediction.estimates["mean_r"] == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("arena", [POOL, ((-70, -70), (80, -70), (80, 73.2), (-70, 73.2))])
def test_a_target_behind_the_start_is_found_by_way_of_the_wall_and_rests_take_time(arena):
    fit = replace(stated_fit(arena=arena, **STRAIGHT), moving_share=0.5)
    start = replace(NORTHWARDS, x=POOL[0])
    asked = {"initial": start, "target": (POOL[0], -60), "radius": 5, "n": 200, "seed": 1}
    median = fit.predict("search_time", **asked).estimates["median"]
    assert median == pytest.approx((40 + 2 * 73.2 + 55) / 5, rel=0.01)


def test_places_come_back_in_the_tracks_coordinates():
    fit = stated_fit({"v0": 1}, **STRAIGHT)
    for initial in (NORTHWARDS, (0, -40, np.pi / 2)):
        prediction = fit.predict("evolve", initial=initial, times=[1, 3], n=100, seed=1)
        assert prediction.estimates["mean_x"] == pytest.approx(0, abs=0.05)
        assert prediction.intervals["mean_y"] == pytest.approx((-15.88, -4.12), abs=0.05)


def test_an_interval_that_reaches_no_homing_is_open_ended():
    fit = stated_fit({"kappa": 0.8 / 1.96}, gamma=0.0)
    low, high = fit.predict("stationary").intervals["mean_r"]
    assert (low, high) == (pytest.approx(31.25, rel=1e-3), np.inf)


def test_runs_that_are_cut_short_give_only_a_lower_bound():
    prediction = stated_fit().predict("return_time", start=90, radius=3, n=200, max_time=9, seed=1)
    assert not prediction.converged
    assert prediction.intervals["mean"][1] == np.inf
    assert "lower bounds" in prediction.notes[0]


def test_it_repeats_saves_and_draws(tmp_path):
    fit, done = stated_fit({"noise": 0.05}, arena=POOL), []
    asked = {"start": 40, "radius": 6.6, "n": 500, "seed": 1}
    prediction = fit.predict("return_time", **asked, progress=done.append)
    assert done == sorted(done) and done[-1] == 1
    fpsolver.save(prediction, tmp_path / "a.nc")
    for other in (fpsolver.load(tmp_path / "a.nc"), fit.predict("return-time", **asked)):
        assert other.to_xarray().identical(prediction.to_xarray())
    assert fpsolver.plots.figure(prediction).axes[0].lines


@pytest.mark.parametrize(
    ("question", "options", "words"),
    [
        ("latency", {}, "question must be one of"),
        ("spectrum", {}, "needs the PDE"),
        ("stationary", {"method": "pde"}, "method must be mc"),
        ("stationary", {"radius": 3}, "radius is not an option"),
        ("return_time", {"target": (1, 2)}, "target is for search_time"),
        ("correlation", {}, "needs times"),
    ],
)
def test_refusals(question, options, words):
    with pytest.raises(ValueError, match=words):
        stated_fit(arena=POOL).predict(question, **options)
