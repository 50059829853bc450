"""Diffusion, traps, tumbles and arenas in the stationary density and the spectrum."""

from dataclasses import replace

import numpy as np
import pytest

import fpsolver
from fpsolver import SearchModel, SteeredModel
from tests.fpsolver.support import MODEL, order
from validation.exact_motion import trap_decay_rates, trap_moments, tumbler_cumulative
from validation.reference import modelled_cases

TRAPPED = SearchModel(alpha=2, noise=0.7, kappa=0, v0=2, trap=1.5)
TUMBLER = replace(TRAPPED, noise=0, tumble_rate=3)


@pytest.mark.parametrize(("model", "case"), modelled_cases("motion", "stationary"))
def test_reference_values(model, case):
    density = fpsolver.stationary(model)
    assert density.converged
    for name in ("mean_r", "mean_r2", "mean_sin_z"):
        assert density.moments[name] == pytest.approx(case[name], rel=1e-4, abs=2e-5)
    assert abs(density.mean_r / case["mean_r"] - 1) < density.error + 1e-6


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"diffusion": 0.3},
        {"alpha": 0.8, "noise": 0.2},
        {"trap": 1e-3},
        {"noise": 0.1, "tumble_rate": 1, "tumble_persistence": -1},
        {"noise": 0, "tumble_rate": 30, "tumble_persistence": 0.97},
        {"alpha": 1.4, "tumble_rate": 2, "tumble_persistence": -0.5, "diffusion": 1e-3},
        {"v0": 1e-6, "diffusion": 2},
    ],
    ids=str,
)
def test_moments_in_a_trap(terms):
    model = replace(TRAPPED, **terms)
    density = fpsolver.stationary(model)
    found = density.moments["mean_r2"], density.expect(lambda r, z: r**4)
    assert found == pytest.approx(trap_moments(model), rel=1e-4)


@pytest.mark.parametrize("rate", [1.2, 1.5, 6])
def test_tumblers_in_a_trap(rate):
    model = replace(TUMBLER, tumble_rate=rate)
    r = model.v0 / model.trap * np.array([0.2, 0.7, 0.99, 0.9999, 1.5])
    found = fpsolver.stationary(model).cumulative(r)
    assert found == pytest.approx(tumbler_cumulative(model, r), abs=1e-4)


def test_swimming_inward_balances_diffusion():
    model = replace(MODEL, diffusion=0.4, tumble_rate=0.3, v0=1.5)
    density = fpsolver.stationary(model)
    inward = -model.v0 * density.moments["mean_cos_z"]
    assert inward == pytest.approx(0.4 * density.expect(lambda r, z: 1 / r), rel=1e-4)


@pytest.mark.parametrize("arena", [0.5, 3, 1e3])
def test_a_mirror_cuts_off_the_exact_law(arena):
    model = SearchModel(alpha=2, noise=0, tumble_rate=0.5, tumble_persistence=0.3, arena=arena)
    r = np.array([0.1, 0.45, 2.9, 4])
    exact = r * np.exp(-r) * (r < arena) / (1 - (1 + arena) * np.exp(-arena))
    assert fpsolver.stationary(model).radial(r) == pytest.approx(exact, rel=2e-4)


@pytest.mark.parametrize("diffusion", [0, 1e-3, 5])
def test_a_mirror_leaves_free_searchers_uniform(diffusion):
    model = SearchModel(alpha=1.5, noise=0.4, kappa=0, diffusion=diffusion, arena=2)
    r, z = np.array([[0.3], [1.95]]), np.array([0, 1, 3])
    assert fpsolver.stationary(model)(r, z) == pytest.approx(r / (4 * np.pi) + 0 * z, rel=1e-3)


def test_a_mirror_is_of_second_order():
    model = SearchModel(alpha=2, noise=1, kappa=0, diffusion=0.2, arena=2)
    sizes = [40, 60, 90]
    errors = [fpsolver.stationary(model, resolution=(n, 16)).mean_r - 4 / 3 for n in sizes]
    assert order(sizes, errors) > 1.8
    assert abs(errors[-1]) < 1e-6


def test_tumbling_more_on_the_way_out_confines():
    model = SteeredModel(steering="0", tumble_rate="3 * (1 + 0.5 * cos(z))", alpha=2, noise=0, v0=2)
    r, k = np.array([0.5, 2, 6]), 3 * 0.5 / 2
    assert fpsolver.stationary(model).radial(r) == pytest.approx(
        k**2 * r * np.exp(-k * r), abs=2e-5
    )


@pytest.mark.parametrize("term", ["diffusion", "trap", "tumble_rate"])
def test_the_answer_is_linear_in_a_vanishing_term(term):
    plain = fpsolver.stationary(MODEL, tol=1e-6).mean_r
    slopes = [
        (fpsolver.stationary(replace(MODEL, **{term: size}), tol=1e-6).mean_r - plain) / size
        for size in (1e-3, 1e-4)
    ]
    assert slopes[1] == pytest.approx(slopes[0], rel=0.02)


@pytest.mark.parametrize(
    ("terms", "m"), [({"diffusion": 0.3}, 0), ({"alpha": 1.5, "diffusion": 0.2}, 1), ({}, 0)]
)
def test_decay_rates_in_a_trap(terms, m):
    model = replace(TRAPPED, **terms)
    result = fpsolver.spectrum(model, k=3, m=m, tol=1e-3)
    assert -result.eigenvalues == pytest.approx(trap_decay_rates(model, m, 3), rel=1e-3)
    assert result.continuum_edge == -np.inf


@pytest.mark.parametrize(
    "model",
    [
        SearchModel(alpha=1.875, noise=1, kappa=0, trap=0.43, arena=1.32),
        SteeredModel(
            steering="tanh(r) * sin(z + 0.267) - 0.045 * sin(2 * z)",
            alpha=0.78,
            noise=0.171,
            diffusion=0.0345,
        ),
    ],
    ids=["a mirror in a trap", "modes that fall slowly"],
)
def test_the_estimate_holds_where_two_grids_differ_little(model):
    density = fpsolver.stationary(model)
    finer = fpsolver.stationary(model, tol=1e-5, resolution=(200, 128)).table()
    assert np.abs(density.radial(finer["r"]) - finer["radial"]) @ finer["dr"] < 1.5 * density.error


def test_strong_diffusion_in_an_arena_decays_as_a_bessel_function():
    model = SearchModel(alpha=2, noise=50, kappa=0, v0=1e-3, diffusion=2, arena=3, wall="slide")
    result = fpsolver.spectrum(model, k=1, m=1)
    assert result.eigenvalues == pytest.approx([-2 * (1.8411838 / 3) ** 2], rel=1e-4)


def test_the_weight_leaves_the_modes_of_an_arena_alone():
    model = SearchModel(alpha=2, noise=1, diffusion=0.3, arena=4, wall="slide")
    dense = np.linalg.eigvals(fpsolver.discretize(model, (50, 16)).matrix.toarray())
    result = fpsolver.spectrum(model, k=2)
    assert result.weight > 0.2
    assert result.eigenvalues[1] == pytest.approx(np.sort(dense.round(9))[-2], rel=2e-4)


def test_those_who_never_tumble_set_the_edge():
    result = fpsolver.spectrum(replace(TUMBLER, tumble_rate=0.5), k=2, tol=1e-2)
    assert (result.continuum_edge, result.eigenvalues.size) == (-0.5, 1)
    assert result.relaxation_time == pytest.approx(2)


@pytest.mark.parametrize("question", [fpsolver.stationary, fpsolver.spectrum])
@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"arena": 2, "wall": "slide"}, "needs diffusion > 0 in the PDE.*langevin"),
        ({"noise": 0, "trap": 1}, "noise must be > 0, or else tumble_rate"),
        ({"kappa": 0, "diffusion": 1}, "kappa must be > 0, or there must be a trap"),
        ({"noise": 0, "tumble_rate": 1, "tumble_persistence": -1}, "reversals alone.*langevin"),
    ],
)
def test_refusals(question, terms, words):
    with pytest.raises(ValueError, match=words):
        question(replace(MODEL, **terms))


def test_a_sliding_wall_at_the_edge_of_a_trap_does_nothing():
    walled = replace(TRAPPED, arena=TRAPPED.v0 / TRAPPED.trap, wall="slide")
    found = fpsolver.stationary(walled).moments["mean_r2"]
    assert found == pytest.approx(trap_moments(TRAPPED)[0], rel=1e-4)


def test_a_negative_tumble_rate_is_refused():
    with pytest.raises(ValueError, match="tumble_rate must not be negative"):
        fpsolver.stationary(SteeredModel(steering="sin(z)", tumble_rate="cos(z)", alpha=2, noise=1))
