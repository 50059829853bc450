import math

import numpy as np
import pytest
from scipy.sparse.linalg import eigs

import fpsolver
from fpsolver import SearchModel, SteeredModel, theory
from fpsolver.discretization.weighting import weighted_operator
from fpsolver.geometry.continuum import find_continuum
from fpsolver.geometry.scales import confined_scales
from fpsolver.solvers.spectrum.arnoldi import Window, rightmost
from tests.fpsolver.support import MODEL, coupled, label
from validation.reference import cases, model_of


@pytest.mark.parametrize("case", cases("spectrum"), ids=label)
def test_reference_values_in_order(case):
    paired = case["m"] == 0 or case["gamma"] == 0
    expected = [[0, 0]] if case["m"] == 0 else []
    for real, imag in case["slowest"]:
        expected += [[real, imag]] * (2 if paired and imag else 1)
    result = fpsolver.spectrum(model_of(case), k=len(expected), m=case["m"])
    found = np.c_[result.eigenvalues.real, np.abs(result.eigenvalues.imag)]
    assert found == pytest.approx(np.array(expected), abs=1e-5)
    assert (np.abs(found - expected).max(axis=1) < 3 * result.errors + 2e-6).all()
    assert result.relaxation_time == pytest.approx(-1 / case["slowest"][0][0], rel=1e-4)


@pytest.mark.parametrize("case", cases("continuum_edge"), ids=label)
def test_continuum_edge(case):
    continuum = find_continuum(*confined_scales(model_of(case), 1e-6))
    assert continuum.edge == pytest.approx(case["edge"], abs=1e-6)
    assert continuum.slope == pytest.approx(0.5, abs=1e-4)


@pytest.mark.filterwarnings("ignore::fpsolver.ToleranceWarning")
def test_a_dense_solve_finds_nothing_slower():
    model = SearchModel(alpha=2, noise=0.06, gamma=0.15)
    result = fpsolver.spectrum(model, k=5, resolution=(56, 24))
    dense = np.linalg.eigvals(
        weighted_operator(model, result.grid, result.weight, 0).matrix.toarray()
    )
    slowest = dense[np.lexsort((-dense.imag, -dense.real))][:5]
    assert result.eigenvalues[1:] == pytest.approx(slowest[1:], abs=1e-7)


def test_a_degenerate_pair_is_found_twice():
    rates = -np.r_[0.1, 0.2, 0.2, np.linspace(0.5, 30, 400)]
    start = np.random.default_rng(1).standard_normal((2, rates.size))
    limits = {"needed": 3, "count": 3, "dimension": 200}
    pairs = rightmost(lambda vectors: vectors / (1 - rates), Window(-0.4, 1, 1), start, **limits)
    assert pairs.values == pytest.approx([-0.1, -0.2, -0.2])


@pytest.mark.parametrize("alpha", [0.5, 1, 1.5, 2])
def test_tau_and_its_eigenfunction_are_found(alpha):
    model = SearchModel(alpha=alpha, noise=0.15)
    result = fpsolver.spectrum(model, k=3, tol=3e-3)
    index = np.abs(result.eigenvalues + 0.15).argmin()
    assert result.eigenvalues[index] == pytest.approx(-0.15, abs=1e-6)
    r, z = np.linspace(0, 6, 25)[:, None], np.linspace(-3, 3, 20)
    exact, found = theory.tau_eigenfunction(model, r, z), result.eigenfunction(index, r, z)
    assert found * np.sign((found * exact).real.sum()) == pytest.approx(exact, abs=1e-3)


def test_large_noise_gives_the_hydrogen_series():
    result = fpsolver.spectrum(SearchModel(alpha=1.2, noise=30))
    expected = -(1 - 1 / np.array([1, 3, 5, 7]) ** 2) / (8 * 30)
    assert result.eigenvalues == pytest.approx(expected, rel=2e-4)
    assert result.relaxation_time == pytest.approx(9 * 30, rel=1e-4)


@pytest.mark.parametrize("m", [1, -4, 8])
def test_modes_that_cling_to_the_edge_are_not_missed(m):
    result = fpsolver.spectrum(SearchModel(alpha=2, noise=30), k=1, m=m)
    binding = result.eigenvalues.real / result.continuum_edge - 1
    assert binding == pytest.approx([-1 / (2 * abs(m) + 1) ** 2], rel=1e-3)


@pytest.mark.parametrize("gamma", [0.5, -1.25])
def test_small_noise_gives_the_linearised_flow(gamma):
    model = SearchModel(alpha=2, noise=0.002, gamma=gamma)
    (point,) = (point for point in theory.fixed_points(model) if point.stable)
    result = fpsolver.spectrum(model, k=2, tol=1e-3)
    assert result.eigenvalues[1] == pytest.approx(point.eigenvalues[0], abs=2 * model.noise)


def test_units_and_repeatability():
    plain = fpsolver.spectrum(MODEL, k=1, m=1)
    model = SearchModel(alpha=1.5, noise=4, gamma=0.6, v0=0.002, kappa=40)
    scaled, again = (fpsolver.spectrum(model, k=1, m=1) for _ in range(2))
    assert scaled.eigenvalues == pytest.approx(40 * plain.eigenvalues, rel=1e-6)
    assert scaled.eigenvalues[0] == again.eigenvalues[0]
    assert plain.eigenvalues[0].imag < 0  # exp(i beta) travels counterclockwise


def test_fewer_modes_come_with_the_reason():
    result = fpsolver.spectrum(SearchModel(alpha=2, noise=0.03, gamma=0.6), k=6, tol=1e-3)
    assert 3 <= result.eigenvalues.size < 6
    assert f"only {result.eigenvalues.size} of 6" in str(result)
    assert (result.eigenvalues.real > result.continuum_edge).all()


def test_growing_steering_has_no_continuum():
    result = fpsolver.spectrum(coupled(lambda r: r, noise=0.1), k=2)
    assert result.eigenvalues == pytest.approx([0, -0.1], abs=1e-5)
    assert result.continuum_edge == -math.inf


def test_an_oscillation_that_a_strong_core_keeps_alive_is_not_missed():
    def steering(r, z):
        return np.sin(z) + 10 * np.exp(-((r / 2.5) ** 4)) * (np.cos(z) + (r - 1) * np.sin(z))

    model = SteeredModel(steering=steering, alpha=2, noise=1)
    result = fpsolver.spectrum(model, k=1, m=1, tol=1e-2)
    matrix = fpsolver.discretize(model, (100, 48), m=1).matrix
    [expected] = eigs(matrix, k=1, sigma=-1j, return_eigenvectors=False)
    assert result.eigenvalues == pytest.approx([expected], abs=1e-4)


def test_fading_steering_has_no_gap():
    with pytest.raises(ValueError, match="no known gap"):
        fpsolver.spectrum(coupled(lambda r: 8 / (1 + r)))
