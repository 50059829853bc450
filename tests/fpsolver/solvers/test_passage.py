import dataclasses

import numpy as np
import pytest

import fpsolver
from fpsolver import ConvergenceError, SearchModel, SteeredModel, theory
from fpsolver.discretization.operator import fokker_planck
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.walls import ring_grid
from fpsolver.numerics.resolvent import Resolvent
from fpsolver.solvers.passage import optimal_noise
from fpsolver.solvers.passage.target import Target
from tests.fpsolver.support import label, order
from validation.reference import cases, model_of

PLAIN = SearchModel(alpha=2, noise=0.4)
SEARCHES = [case for case in cases("search") if case["noise"] == 4 or case["distance"] == 2]


@pytest.mark.parametrize("case", cases("radial_passage"), ids=label)
def test_radial_reference_values(case):
    solve = getattr(fpsolver, f"{case['kind']}_time")
    time = solve(model_of(case), start=case["start"], radius=case["radius"])
    assert time.converged
    assert abs(time.mean - case["mean"]) < min(2e-3 * time.mean, time.error + 3 * case["stderr"])


@pytest.mark.parametrize("case", SEARCHES, ids=label)
def test_search_reference_values(case):
    time = fpsolver.search_time(model_of(case), distance=case["distance"])
    assert time.converged
    assert time.mean == pytest.approx(case["mean"], rel=5e-3)


@pytest.mark.parametrize("inside", [True, False])
def test_the_mean_chord_law_is_met_at_second_order(inside):
    model, sizes, errors = SearchModel(alpha=1.5, noise=0.5), [48, 64, 96], []
    low, high = (0, 1.5) if inside else (1.5, 30)
    for size in sizes:
        grid = ring_grid(Landscape(model, 1.0), low, high, 1.5, 1.0).resized((2 * size, size))
        operator = fokker_planck(model, grid, absorb_inner=not inside, absorb_outer=inside)
        times = Resolvent(operator)(np.ones(2 * size**2), transposed=True).reshape(grid.shape)
        entering = np.maximum(np.cos(grid.z.nodes) * (-1 if inside else 1), 0) * grid.z.weights
        mean = np.average(times[-1 if inside else 0], weights=entering)
        errors.append(mean / theory.mean_chord_time(model, 1.5, inside=inside) - 1)
    assert order(sizes, errors) == pytest.approx(2, abs=0.1)
    assert abs(errors[-1]) < 1e-4


@pytest.mark.parametrize("solve", [fpsolver.return_time, fpsolver.exit_time])
def test_the_error_estimate_covers_the_true_error(solve):
    model = SearchModel(alpha=1.3, noise=0.6, gamma=-0.4)
    rough, fine = solve(model, tol=1e-2), solve(model, tol=3e-4)
    assert abs(rough.mean - fine.mean) < rough.error + fine.error < 1e-2 * fine.mean


def test_the_error_estimate_holds_for_a_start_beside_the_wall():
    model = SearchModel(alpha=1.2, noise=0.3, gamma=0.3)
    usual = fpsolver.return_time(model, start=0.1001)
    fine = fpsolver.return_time(model, start=0.1001, resolution=(260, 168))
    assert abs(usual.mean - fine.mean) < usual.error < 1e-3 * usual.mean


def test_a_target_beside_the_home_is_found_as_soon_as_the_home():
    model = SearchModel(alpha=2, noise=1, gamma=0.3)
    search = fpsolver.search_time(model, distance=0.0201, radius=0.02, start=1, tol=0.02)
    assert search.mean == pytest.approx(fpsolver.return_time(model, radius=0.02).mean, rel=0.03)


def test_own_steering_in_other_units():
    model = SteeredModel(steering=lambda r, z: 40 * np.sin(z), alpha=2, noise=16, v0=0.002)
    time = fpsolver.exit_time(model, start=5e-5, radius=1.5e-4)
    assert 40 * time.mean == pytest.approx(fpsolver.exit_time(PLAIN).mean, rel=1e-4)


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


def test_a_start_at_the_goal_takes_no_time():
    assert fpsolver.return_time(PLAIN, start=0.05).mean == 0
    assert fpsolver.exit_time(PLAIN, start=3).mean == 0
    assert fpsolver.search_time(PLAIN, distance=0.1, radius=0.5).mean == 0


def test_a_time_that_round_off_would_spoil_is_refused():
    with pytest.raises(ConvergenceError, match=r"langevin\.exit_time"):
        fpsolver.exit_time(PLAIN, radius=60, memory=5e7)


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
