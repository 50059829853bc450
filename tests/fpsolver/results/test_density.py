import pickle

import numpy as np
import pytest

import fpsolver
from fpsolver import SearchModel


@pytest.fixture(scope="module")
def ridge():
    density = fpsolver.stationary(SearchModel(alpha=1.7, noise=0.03, gamma=1.1), tol=1e-5)
    assert any(density.grid.shear.coefficients)
    return density


@pytest.fixture(scope="module")
def plain():
    return fpsolver.stationary(SearchModel(alpha=2, noise=1), tol=1e-6)


def test_marginals_and_modes_are_integrals_of_the_joint_density(ridge):
    r, z = np.array([0.3, 2.2, 4]), np.linspace(-np.pi, np.pi, 2000, endpoint=False)
    joint = ridge(r[:, None], z)
    assert ridge.radial(r) == pytest.approx(2 * np.pi * joint.mean(axis=1), abs=1e-6)
    for n in (0, 1, -3, 40):
        assert ridge.mode(n, r) == pytest.approx(
            (joint * np.exp(-1j * n * z)).mean(axis=1), abs=1e-6
        )
    assert ridge.cartesian(3, -4) == pytest.approx(ridge.radial(5) / (10 * np.pi))


def test_the_dataset_holds_the_density_at_its_coordinates(ridge):
    data = ridge.to_xarray()
    expected = ridge(data.r.values[:, None], data.z.values)
    assert data.density.values == pytest.approx(expected, abs=1e-5)
    assert float((data.radial * data.dr).sum()) == pytest.approx(1, abs=1e-12)


def test_shapes_and_far_points(plain):
    assert plain(np.ones((3, 1)), np.zeros(4)).shape == (3, 4)
    assert isinstance(plain(1, 7), float)
    assert plain(1, 7) == pytest.approx(np.exp(-1) / (2 * np.pi), rel=1e-6)
    assert plain.radial(1e300) == plain.cartesian(1e300, 0) == plain(0, 1) == 0


def test_expectations_of_smooth_and_rough_functions(plain):
    assert plain.expect(lambda r, z: 1) == pytest.approx(1, abs=1e-12)
    assert plain.expect(lambda r, z: r**3) == pytest.approx(24, rel=1e-5)
    assert plain.expect(lambda r, z: 1 / r) == pytest.approx(1, rel=1e-5)
    assert plain.expect(lambda r, z: r**6) == pytest.approx(5040, rel=1e-4)
    assert plain.expect(lambda r, z: np.abs(z) < 0.04) == pytest.approx(0.04 / np.pi, abs=1e-3)
    assert plain.expect(lambda r, z: r < 1) == pytest.approx(1 - 2 / np.e, abs=1e-3)
    assert plain.expect(lambda r, z: np.abs(z)) == pytest.approx(np.pi / 2, abs=1e-5)


def test_cumulative_and_quantile(plain):
    r = np.array([0.1, 1, 6])
    exact = 1 - (1 + r) * np.exp(-r)
    assert plain.cumulative(r) == pytest.approx(exact, abs=1e-6)
    assert plain.quantile(exact) == pytest.approx(r, rel=1e-4)


def test_results_are_frozen_and_survive_pickling(plain):
    copy = pickle.loads(pickle.dumps(plain))
    assert copy.radial(1) == plain.radial(1)
    for density in (plain, copy):
        with pytest.raises(ValueError, match="read-only"):
            density.values[0, 0] = 1


@pytest.mark.parametrize("r", [-1, np.nan, "far"])
def test_bad_radii_are_named(plain, r):
    with pytest.raises(ValueError, match="r must be"):
        plain.radial(r)


def test_the_density_at_a_sliding_wall_balances_the_outward_drift():
    model = SearchModel(alpha=2, noise=1, kappa=0, diffusion=0.05, arena=2, wall="slide")
    density = fpsolver.stationary(model)
    # <r^2> is constant: the wall takes back what swimming and diffusion add.
    exact = (density.expect(lambda r, z: r * np.cos(z)) + 2 * 0.05) / (2 * 0.05)
    assert density.radial(2) == pytest.approx(exact, rel=2e-3)
    bearings = np.arange(100)
    on_wall = density.cartesian(2 * np.cos(bearings), 2 * np.sin(bearings))
    assert on_wall == pytest.approx(exact / (4 * np.pi), rel=2e-3)
    assert density.radial([2 + 1e-15, 2.001]) == pytest.approx([exact, 0], rel=2e-3)


@pytest.mark.parametrize(
    "function", [lambda r, z: (np.sin(z) / r) ** 2, lambda r, z: np.exp(1.2 * r)]
)
def test_an_infinite_mean_is_warned_of(plain, function):
    for density in (plain, fpsolver.stationary(plain.model, tol=1e-2)):
        with pytest.warns(fpsolver.ToleranceWarning, match="may be infinite"):
            density.expect(function)


def test_a_rare_event_is_not_taken_for_an_infinite_mean(plain):
    for r0 in (15, 18):
        share = plain.expect(lambda r, z, r0=r0: r > r0)
        assert share == pytest.approx((1 + r0) * np.exp(-r0), rel=0.1)
