from dataclasses import replace

import numpy as np
import pytest
from scipy.special import k0, kv

import fpsolver
from fpsolver import Ring, SearchModel, Spot, SteeredModel, SwitchingModel
from validation.reference import modelled_cases

PLAIN = SearchModel(alpha=2, noise=0.6)
BROWNIAN = SearchModel(alpha=2, noise=1, kappa=0, v0=0, diffusion=0.5)
REFERENCES = [*modelled_cases("restarts", "cases"), *modelled_cases("states", "passage")]


@pytest.mark.parametrize(("model", "case"), REFERENCES)
def test_reference_values(model, case):
    asked = {
        name: case[name] for name in ("start", "radius", "distance", "restart_rate") & case.keys()
    }
    tol = 0.02 if "distance" in asked else 3e-3
    time = getattr(fpsolver, case["question"])(model, tol=tol, **asked)
    assert time.converged
    assert abs(time.mean - case["mean"]) < time.error + 3 * case["error"]


@pytest.mark.parametrize("rate", [1e-3, 0.7, 30])
def test_restarted_diffusion_in_the_open_plane(rate):
    time, u = fpsolver.return_time(BROWNIAN, radius=0.3, restart_rate=rate), np.sqrt(rate / 0.5)
    assert abs(time.mean - (k0(0.3 * u) / k0(u) - 1) / rate) < time.error < 1e-3 * time.mean


def test_restarted_diffusion_finds_a_target_as_it_would_the_home():
    asked = {"radius": 0.3, "restart_rate": 0.5, "tol": 0.02}
    time = fpsolver.search_time(BROWNIAN, start=0, distance=1, **asked)
    assert abs(time.mean - (k0(0.3) / k0(1) - 1) / 0.5) < time.error


def test_a_restarted_curve_has_the_exact_laplace_transform():
    time = fpsolver.return_time(BROWNIAN, radius=0.3, restart_rate=0.7, distribution=True)
    t = np.geomspace(1e-6, 200, 20_000)
    for s in (0.1, 1, 5):
        u = np.sqrt((s + 0.7) / 0.5)
        attempt = (1 - kv(0, u) / kv(0, 0.3 * u)) / (s + 0.7)
        found = np.trapezoid(np.exp(-s * t) * time.survival(t), t)
        assert found == pytest.approx(attempt / (1 - 0.7 * attempt), rel=2e-4)


@pytest.mark.parametrize("terms", [{}, {"noise": 0, "tumble_rate": 1}])
def test_restarts_from_one_heading_agree_with_the_simulator(terms):
    model, asked = replace(PLAIN, **terms), {"heading": 1, "restart_rate": 0.6, "tol": 5e-3}
    time = fpsolver.exit_time(model, radius=2, distribution=True, **asked)
    escape = fpsolver.escape_probability(model, inner=0.5, outer=2, **asked)
    assert fpsolver.check(time, seed=1, n=20_000).agrees
    assert fpsolver.check(escape, seed=1, n=20_000).agrees


def test_rests_in_which_nothing_changes_only_stretch_the_time():
    rest, (begin, end) = replace(PLAIN, v0=0, kappa=0, noise=0), (0.4, 0.9)
    rates = {("run", "rest"): begin, ("rest", "run"): end}
    model = SwitchingModel(states={"run": PLAIN, "rest": rest}, rates=rates)
    plain, resting = (fpsolver.exit_time(each, radius=2) for each in (PLAIN, model))
    exact = plain.mean * (1 + begin / end) + begin / (end * (begin + end))
    assert abs(resting.mean - exact) < resting.error + 2 * plain.error


def test_a_curve_with_an_inner_state_agrees_with_the_simulator():
    model = replace(PLAIN, gamma_spread=0.5, gamma_memory=1)
    time = fpsolver.exit_time(model, radius=1.6, distribution=True, tol=1e-2)
    assert fpsolver.check(time, seed=1, n=20_000).agrees


@pytest.mark.parametrize("question", ["return_time", "search_time"])
def test_a_speed_and_a_noise_that_vary_agree_with_the_simulator(question):
    model = SteeredModel(steering="sin(z)", v0="0.4 + tanh(r)", noise="1 + 0.7 * cos(z)", alpha=2)
    options = {"distribution": True} if question == "return_time" else {"start": 0.2}
    time = getattr(fpsolver, question)(model, radius=0.5, tol=1e-2, **options)
    assert fpsolver.check(time, seed=1, n=20_000).agrees


def test_a_start_all_over_a_disc_has_the_exact_mean_and_so_has_every_place():
    time = fpsolver.exit_time(BROWNIAN, initial=lambda r, z: r * (r < 3) + 0 * z, radius=2)
    assert abs(time.mean - 4 / 9 * 2**2 / (8 * 0.5)) < time.error + 1e-6  # 5 / 9 start outside
    exact = (2**2 - time.starts**2) / (4 * 0.5)
    assert time.means == pytest.approx(exact, abs=2e-3)
    assert time.means_by_heading == pytest.approx(np.outer(exact, 1 + 0 * time.headings), abs=2e-3)


@pytest.mark.parametrize(
    ("question", "model", "options"),
    [
        ("return_time", PLAIN, {"distribution": True, "restart_rate": 0.3}),
        ("return_time", replace(PLAIN, noise=0, kappa=0, tumble_rate=0.1, arena=2.2), {}),
        ("search_time", replace(PLAIN, gamma=0.4), {}),
    ],
)
def test_a_start_that_is_spread_out_agrees_with_the_simulator(question, model, options):
    spot = Spot(x=0.3, y=0.7, width=0.25, theta=-0.8, spread=0.5)
    time = getattr(fpsolver, question)(model, initial=spot, radius=0.5, tol=1e-2, **options)
    assert fpsolver.check(time, seed=1, n=20_000).agrees


def test_the_start_and_the_times_from_all_others_are_saved(tmp_path):
    ring = Ring(distance=1, width=0.2, heading=1, spread=0.5)
    time = fpsolver.exit_time(PLAIN, initial=ring, radius=2, restart_rate=0.2, tol=1e-2)
    fpsolver.save(time, tmp_path / "time.nc")
    loaded = fpsolver.load(tmp_path / "time.nc")
    assert repr(loaded) == repr(time)
    assert np.array_equal(loaded.means_by_heading, time.means_by_heading)
    with pytest.raises(ValueError, match="check it before saving"):
        fpsolver.check(loaded)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"restart_rate": -1}, "restart_rate must be"),
        ({"initial": Ring(distance=1, width=0.2), "heading": 1}, "heading must be None"),
        ({"initial": (1, 0, 0)}, "initial must be a density"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.return_time(PLAIN, **options)
