import dataclasses

import numpy as np
import pytest

import fpsolver
from fpsolver import ConvergenceError, SearchModel
from fpsolver.solvers.passage import optimal_noise
from fpsolver.solvers.passage.target import Target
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


def test_the_optimal_noise_is_a_minimum_and_scales_with_the_units():
    model = SearchModel(alpha=2, noise=1, v0=3, kappa=2)
    target = {"distance": 1.5, "radius": 0.6, "start": 0.15}
    best = fpsolver.optimal_noise(model, **target)
    lower, higher = (
        fpsolver.search_time(dataclasses.replace(model, noise=best.noise * factor), **target)
        for factor in (0.5, 2)
    )
    assert best.mean + best.mean_error < min(lower.mean - lower.error, higher.mean - higher.error)
    assert fpsolver.search_time(best.model, **target).mean == pytest.approx(best.mean, rel=5e-3)


def test_a_local_minimum_is_not_taken_for_the_optimal_noise():
    with pytest.raises(ConvergenceError, match="least at the low end"):
        fpsolver.optimal_noise(SearchModel(alpha=2, noise=1, gamma=0.05))


def test_a_failed_solve_at_small_noise_is_not_taken_for_a_short_time():
    model, target = SearchModel(alpha=1.5, noise=1, gamma=-0.6), Target(distance=3, radius=0.5)
    noises = optimal_noise._bracket(model, target, np.array([0.1]), memory=1e9)
    assert noises[0] < 0.5 < noises[-1]  # where the simulator has its minimum


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (PLAIN, {"radius": 0}, "radius must be"),
        (PLAIN, {"reset": True}, r"langevin\.search_time"),
        (PLAIN, {"distance": 0.05}, r"covers the home.*langevin\.search_time"),
        (SearchModel(alpha=2, noise=0), {}, r"langevin\.search_time"),
    ],
)
def test_refusals(model, options, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.search_time(model, **options)
