import dataclasses

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver import SearchModel, SteeredModel
from fpsolver.numerics.extrapolation import Numbers
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.search import optimal_noise
from fpsolver.solvers.search.question import Search
from fpsolver.solvers.search.target import Target
from tests.fpsolver.support import label
from validation.reference import cases, model_of

PLAIN = SearchModel(alpha=2, noise=0.4)
SEARCHES = [case for case in cases("search") if case["noise"] == 4 or case["distance"] == 2]


@pytest.mark.parametrize("case", SEARCHES, ids=label)
def test_search_reference_values(case):
    time = fpsolver.search_time(model_of(case), distance=case["distance"])
    assert time.converged
    assert time.mean == pytest.approx(case["mean"], rel=5e-3)


def test_a_target_beside_the_home_is_found_as_soon_as_the_home():
    model = SearchModel(alpha=2, noise=1, gamma=0.3)
    search = fpsolver.search_time(model, distance=0.0201, radius=0.02, start=1, tol=0.02)
    assert search.mean == pytest.approx(fpsolver.return_time(model, radius=0.02).mean, rel=0.03)


@pytest.mark.parametrize(
    "model",
    [
        SearchModel(alpha=1.5, noise=0.5, gamma=0.5, diffusion=0.3),
        SearchModel(alpha=2, noise=0, gamma=0.3, tumble_rate=1, tumble_persistence=-0.4),
        SteeredModel(
            steering="sin(z)", alpha=2, noise=0.3, tumble_rate="tanh(r) * (1 + 0.8 * cos(z - 1))"
        ),
    ],
    ids=["diffusion", "tumbles", "biased tumbles"],
)
def test_the_simulator_finds_the_same_mean_and_deviation(model):
    target = {"distance": 1, "radius": 0.6, "start": 0.3}
    solved = fpsolver.search_time(model, **target)
    simulated = langevin.search_time(model, n=40_000, seed=1, **target)
    assert abs(solved.mean - simulated.mean) < solved.error + 4 * simulated.error
    assert abs(solved.std - simulated.std) < solved.std_error + 4 * simulated.std_error
    assert solved.std_error < 0.02 * solved.std


def test_the_time_tends_to_that_without_diffusion():
    plain, *diffusing = (
        fpsolver.search_time(dataclasses.replace(PLAIN, diffusion=each), radius=0.5, tol=0.02).mean
        for each in (0, 1e-4, 1e-2)
    )
    gains = 1 - np.array(diffusing) / plain
    assert 0 < gains[0] < min(0.01, 0.2 * gains[1])


def test_a_default_start_in_other_units_is_named():
    model = SearchModel(alpha=2, noise=0.5, v0=2e-5)
    with pytest.warns(UserWarning, match=r"start = 0\.1, the default"):
        time = fpsolver.search_time(model, distance=2e-5, radius=5e-6, tol=0.05)
    assert time.mean == pytest.approx(7208, rel=0.05)  # the simulator's
    # So long a flight is nearly certain in length, and its small spread must not pass for exact.
    assert abs(time.std - 76) < time.std_error + 10  # the simulator's, with three of its errors


def test_the_optimal_noise_is_a_minimum_and_scales_with_the_units():
    model = SearchModel(alpha=2, noise=1, v0=3, kappa=2)
    target = {"distance": 1.5, "radius": 0.6, "start": 0.15}
    fractions = []
    best = fpsolver.optimal_noise(model, **target, progress=fractions.append)
    assert 0 <= np.diff(fractions).min() <= np.diff(fractions).max() < 0.5
    assert fractions[-1] == 1
    lower, higher = (
        fpsolver.search_time(dataclasses.replace(model, noise=best.noise * factor), **target)
        for factor in (0.5, 2)
    )
    assert best.mean + best.mean_error < min(lower.mean - lower.error, higher.mean - higher.error)
    assert fpsolver.search_time(best.model, **target).mean == pytest.approx(best.mean, rel=5e-3)


def test_a_minimum_at_an_end_of_the_range_is_the_answer_and_says_so(monkeypatch):
    def solve(search, model, grid):
        """A local minimum near 0.4, and a lower time at the least noise."""
        x = np.log(model.noise / 0.4)
        return Numbers(np.array([10 + x**2 + 0.5 * x**3 + 1 / grid.r.size**2]), grid.resolution, 0)

    monkeypatch.setattr(Search, "solve", solve)
    best = fpsolver.optimal_noise(PLAIN)
    assert (best.noise, best.end, best.converged) == (pytest.approx(0.03), "low", True)
    assert best.mean == pytest.approx(best.means.min())
    assert "low end of the range" in repr(best)


def test_the_optimal_noise_in_an_arena_names_a_sweep():
    with pytest.raises(ValueError, match=r"an arena: sweep the noise"):
        fpsolver.optimal_noise(dataclasses.replace(PLAIN, arena=3))


def test_a_failed_solve_at_small_noise_is_not_taken_for_a_short_time():
    model, target = SearchModel(alpha=1.5, noise=1, gamma=-0.6), Target(distance=3, radius=0.5)
    noises, _ = optimal_noise._bracket(model, target, Start(0.1), memory=1e9)
    assert noises[0] < 0.5 < noises[-1]  # where the simulator has its minimum


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (PLAIN, {"radius": 0}, "radius must be"),
        (PLAIN, {"reset": True}, r"langevin\.search_time"),
        (PLAIN, {"distance": 0.05}, r"covers the home.*langevin\.search_time"),
        (dataclasses.replace(PLAIN, trap=0.5), {}, r"a trap.*langevin\.search_time"),
        (dataclasses.replace(PLAIN, arena=3), {}, r"an arena.*langevin\.search_time"),
        (dataclasses.replace(PLAIN, trap=2), {}, "never reached"),
        (dataclasses.replace(PLAIN, arena=0.5), {}, "distance - radius must be within the arena"),
        (dataclasses.replace(PLAIN, arena=3), {"start": 4}, "start must be within the arena"),
        (PLAIN, {"start": 300, "memory": 1e7}, "start = 300"),
        (SearchModel(alpha=2, noise=0), {}, r"langevin\.search_time"),
    ],
)
def test_refusals(model, options, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.search_time(model, **options)
