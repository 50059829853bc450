import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.stats import levy_stable

import fpsolver
import langevin
from fpsolver import SearchModel, theory

UNITS = {"v0": 3.0, "kappa": 2.0}
QUIET = SearchModel(alpha=2, noise=0, **UNITS)


@pytest.mark.parametrize("x", [1e-4, 0.1, -0.25, 0.3678, 0.36787944])
def test_orbits_against_an_ode_solver(x):
    near, far = theory.turning_points(QUIET, x)
    z, period = np.copysign(np.pi / 2, x), theory.orbit_period(QUIET, x)
    assert theory.integral_of_motion(QUIET, [near, far], z) == pytest.approx([x, x], rel=1e-10)

    def flow(_, state):
        r, z, _ = state
        return [3 * np.cos(z), (2 - 3 / r) * np.sin(z), 3 * np.sin(z) / r]

    path = solve_ivp(flow, (0, period / 2), [near, z, 0], method="DOP853", rtol=1e-12, atol=1e-14)
    swept = theory.precession(QUIET, x) + np.copysign(2 * np.pi, x)
    assert path.y[:, -1] == pytest.approx([far, z, swept / 2], abs=1e-6)


def test_the_series_near_the_circle_meets_the_integrals():
    gaps = np.array([4e-7, 1e-4])
    shifts = np.array(
        [
            [theory.orbit_period(QUIET, x) - np.pi, theory.precession(QUIET, x)]
            for x in np.exp(-1 - gaps)
        ]
    )
    assert shifts[0] / gaps[0] == pytest.approx(shifts[1] / gaps[1], rel=1e-3)


def test_the_simulator_follows_the_orbit():
    near, period = theory.turning_points(QUIET, 0.2)[0], theory.orbit_period(QUIET, 0.2)
    run = langevin.simulate(QUIET, n=1, times=[1, period], initial=(near, 0, np.pi / 2), seed=1)
    assert theory.integral_of_motion(QUIET, run.r, run.z) == pytest.approx(0.2, abs=1e-6)
    turned = np.arctan2(run.y[-1, 0], run.x[-1, 0])
    assert turned == pytest.approx(theory.precession(QUIET, 0.2), abs=1e-4)


@pytest.mark.parametrize("gamma", [0.6, -1.3])
def test_fixed_points(gamma):
    upper, lower = theory.fixed_points(SearchModel(alpha=2, noise=0, gamma=gamma, **UNITS))
    assert (upper.stable, lower.stable) == (gamma > 0, gamma < 0)
    jacobian = 2 * np.array([[0, -1], [np.cos(gamma) ** 2, -np.sin(gamma)]])
    expected = np.sort_complex(np.linalg.eigvals(jacobian))
    assert np.sort_complex(upper.eigenvalues) == pytest.approx(expected)
    assert upper.r == pytest.approx(1.5 / np.cos(gamma))


@pytest.mark.parametrize(("alpha", "papers", "inertial"), [(1, 21.7, 11.20), (0.5, 1308, 170.4)])
def test_heights_of_the_crater(alpha, papers, inertial):
    model = SearchModel(alpha=alpha, noise=0.02, gamma=-0.6, **UNITS)
    peak = 1.5 / np.cos(0.6)
    assert 1.5 * theory.overdamped_density(model, peak) == pytest.approx(papers, rel=2e-3)
    assert 1.5 * theory.inertial_density(model, peak) == pytest.approx(inertial, rel=2e-3)


def test_the_laws_meet_where_inertia_does_not_matter():
    r, cos = np.linspace(1, 4, 31), np.cos(1.2)
    gauss, cauchy = (SearchModel(alpha=alpha, noise=0.01, gamma=1.2) for alpha in (2, 1))
    variance = 0.01 / (cos**2 * np.sin(1.2))
    normal = np.exp(-((r - 1 / cos) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
    lorentzian = 0.01 / np.pi / ((r * cos - 1) ** 2 + (0.01 / cos) ** 2)
    for law in (theory.gaussian_density, theory.inertial_density):
        assert law(gauss, r) == pytest.approx(normal, abs=1e-9)
    for law in (theory.cauchy_density, theory.inertial_density):
        assert law(cauchy, r) == pytest.approx(lorentzian, rel=1e-7)


@pytest.mark.parametrize("alpha", [0.5, 1.3, 1.9])
def test_the_shape_of_the_crater_is_a_stable_law(alpha):
    model, offsets = SearchModel(alpha=alpha, noise=0.05, gamma=0.5), np.array([0.05, 0.3, 4])
    scale = (0.05 * np.sin(0.5) ** (1 - alpha) / (alpha * np.cos(0.5) ** 2)) ** (1 / alpha)
    expected = levy_stable.pdf(offsets, alpha, 0, scale=scale)
    assert theory.overdamped_density(model, 1 / np.cos(0.5) + offsets) == pytest.approx(
        expected, rel=1e-6
    )


@pytest.mark.parametrize(
    ("noise", "gamma", "name", "error"),
    [(1, 0, "exact", 1e-4), (40, -0.7, "large", 2e-3), (0.004, 0.7, "inertia", 0.06)],
)
def test_the_law_that_applies_is_near_the_solution(noise, gamma, name, error):
    model = SearchModel(alpha=1.8, noise=noise, gamma=gamma, **UNITS)
    (title, law), table = theory.best_approximation(model), fpsolver.stationary(model).table()
    assert name in title
    assert np.abs(law(model, table["r"]) - table["radial"]) @ table["dr"] < error


def test_the_cartesian_density_is_normalised():
    total = quad(lambda x: 2 * np.pi * x * theory.cartesian_density(QUIET, 0.6 * x, 0.8 * x), 0, 99)
    assert total[0] == pytest.approx(1)


def test_formulas_refuse_models_that_they_do_not_describe():
    shifted = SearchModel(alpha=1.5, noise=0.1, gamma=0.3)
    for call, words in [
        (lambda: theory.radial_density(shifted, 1), "gamma must be 0"),
        (lambda: theory.gaussian_density(shifted, 1), "alpha must be 2"),
        (lambda: theory.inertial_density(QUIET, 1), "must not be 0"),
        (lambda: theory.orbit_period(QUIET, 0.5), "x must be"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize("term", ["diffusion", "trap", "arena"])
@pytest.mark.parametrize("name", ["radial_density", "mean_chord_time", "large_noise_density"])
def test_a_term_that_a_formula_lacks_is_refused(name, term):
    model = SearchModel(alpha=2, noise=1, **{term: 2})
    assert theory.best_approximation(model) is None
    with pytest.raises(ValueError, match=f"{term} must be (0|None) for this formula"):
        getattr(theory, name)(model, 1)


def test_tumbles_keep_the_exact_law_but_not_its_eigenvalue():
    model = SearchModel(alpha=2, noise=0, tumble_rate=1)
    assert theory.best_approximation(model)[1](model, 1) == pytest.approx(1 / np.e)
    with pytest.raises(ValueError, match="tumble_rate must be 0"):
        theory.tau(model)


def test_free_spreading_with_tumbles_and_diffusion():
    terms = {"tumble_rate": 1, "tumble_persistence": 0.4, "diffusion": 0.1}
    model = SearchModel(alpha=2, noise=0.4, kappa=0, **terms)
    assert theory.free_mean_squared_displacement(model, 1) == pytest.approx(2 / np.e + 0.4)
