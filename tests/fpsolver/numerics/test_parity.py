import numpy as np
import pytest

import fpsolver
from fpsolver import Ring, SearchModel, SteeredModel
from fpsolver.discretization.grid import Resolution
from fpsolver.discretization.operator import fokker_planck
from fpsolver.numerics.factors import parity
from fpsolver.numerics.factors.elimination import Elimination, factorised
from fpsolver.solvers.stationary.question import prepare

SYMMETRIC = [
    SearchModel(alpha=1.5, noise=0.3),
    SearchModel(alpha=2, noise=0.2, kappa=0, trap=0.5, diffusion=0.1, tumble_rate=1),
    SearchModel(alpha=2, noise=0.5, arena=3, wall_avoidance=1, wall_range=0.5),
    SteeredModel(steering="tanh(r) * sin(z)", noise="2 + cos(z)", alpha=1.2),
    SearchModel(alpha=1.5, noise=0.3, gamma_spread=0.4, gamma_memory=2),
    SearchModel(alpha=2, noise=0.3, turning_memory=0.5),
]


def operator_of(model, angles=24, m=0):
    grid = prepare(model, 1e-4)[1].at(Resolution(20, angles)).with_states(model.equation, 2)
    return fokker_planck(model, grid, m=m)


@pytest.mark.parametrize("model", SYMMETRIC)
@pytest.mark.parametrize("angles", [24, 92])  # band factors, and block elimination
@pytest.mark.parametrize("transposed", [False, True])
def test_the_halves_solve_the_whole_equation(model, angles, transposed):
    operator = operator_of(model, angles)
    assert parity.is_symmetric(operator)
    halves, whole = (way(operator, 0.7, transposed=transposed) for way in (factorised, Elimination))
    noise = np.random.default_rng(1).random(operator.grid.shape)
    for odd in (0, 1e-8, 1):
        source = noise + noise[:, ::-1] + odd * noise
        expected = whole(source)
        assert np.abs(halves(source) - expected).max() < 1e-10 * np.abs(expected).max()


def test_states_that_are_no_mirror_images_are_kept_apart():
    gaits = {"run": SYMMETRIC[0], "walk": SearchModel(alpha=1.5, noise=0.3, v0=0.5)}
    model = fpsolver.SwitchingModel(states=gaits, rates={("run", "walk"): 1, ("walk", "run"): 1})
    assert not parity.is_symmetric(operator_of(model))


def test_the_least_preference_for_a_side_is_kept():
    assert not parity.is_symmetric(operator_of(SearchModel(alpha=2, noise=0.3, gamma=1e-8)))
    assert not parity.is_symmetric(operator_of(SYMMETRIC[0], m=1))


@pytest.mark.parametrize("heading", [0, 0.01])
def test_an_evolution_keeps_the_odd_part_of_its_start(heading):
    """At gamma = 0 it is the limit of those that have no symmetry to use."""
    ring = Ring(distance=1, width=0.3, heading=heading, spread=0.8)
    halved, whole = (
        fpsolver.evolve(SearchModel(alpha=2, noise=0.5, gamma=gamma), ring, [0.5, 2], tol=1e-3)
        for gamma in (0, 1e-7)
    )
    assert halved.moments["mean_r"] == pytest.approx(whole.moments["mean_r"], rel=1e-4)
    assert halved.moments["mean_sin_z"] == pytest.approx(whole.moments["mean_sin_z"], abs=1e-5)
    assert (halved.moments["mean_sin_z"][0] > 1e-3) == bool(heading)
