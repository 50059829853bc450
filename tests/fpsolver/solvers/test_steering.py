import math

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import fpsolver
from fpsolver import ConvergenceError, SearchModel, SteeredModel
from tests.fpsolver.support import coupled
from validation.reference import cases


def test_reference_value():
    (case,) = cases("steered")
    model = SteeredModel(
        steering=lambda r, z: np.sin(z + 0.3) + 0.5 * np.sin(2 * z), alpha=1.5, noise=0.3
    )
    assert fpsolver.stationary(model, tol=1e-6).mean_r == pytest.approx(case["mean_r"], abs=1e-7)


@pytest.mark.parametrize(
    ("coupling", "potential"),
    [
        (lambda r: r, lambda r: r**2 / 2),
        (lambda r: r - 3, lambda r: (r - 3) ** 2 / 2),
        (np.exp, lambda r: np.exp(np.minimum(r, 9))),
        (lambda r: r**-0.5, lambda r: 2 * r**0.5),
        (lambda r: 7 / (1 + r), lambda r: 7 * np.log1p(r)),
        (lambda r: 1 + 0.5 * np.sin(r), lambda r: r - 0.5 * np.cos(r)),
        (lambda r: np.where(r > 2, 1.0, 0.0), lambda r: np.maximum(r - 2, 0)),
        (lambda r: 1 + 9 / np.cosh(50 * (r - 2)) ** 2, lambda r: r + 0.18 * np.tanh(50 * (r - 2))),
        (
            lambda r: 1 - 201 * (abs(r - 2) < 0.002),
            lambda r: r - 201 * np.clip(r - 2, -0.002, 0.002),
        ),
        (lambda r: 1 + 2 * np.sin(8 * r), lambda r: r - np.cos(8 * r) / 4),
        (lambda r: 1 - 1.5 / r, lambda r: r - 1.5 * np.log(r)),
    ],
)
def test_a_coupling_that_varies_with_distance(coupling, potential):
    density = fpsolver.stationary(coupled(coupling))
    r = np.geomspace(1e-5, 1e4, 1_000_001)
    exact = r * np.exp(-potential(r))
    exact /= np.trapezoid(exact, r)
    assert np.trapezoid(np.abs(density.radial(r) - exact), r) < min(1e-4, 3 * density.error)


def test_a_narrow_well_far_from_the_home_is_within_reach():
    model = coupled(lambda r: 1 - 14 * np.exp(-((r - 27) ** 2)))  # its depth is 24.8
    assert fpsolver.discretize(model, (16, 16)).grid.r.high > 35


def test_scales_and_a_sharp_peak_are_found_in_any_units():
    settings = {"alpha": 1.5, "noise": 0.4, "v0": 0.002}
    steered = SteeredModel(steering=lambda r, z: 40 * np.sin(z - 1.2), **settings)
    known = SearchModel(gamma=-1.2, kappa=40, **settings)
    r = 5e-5 * np.linspace(2, 4, 21)
    expected = fpsolver.stationary(known).radial(r)
    assert fpsolver.stationary(steered).radial(r) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("steering", "words"),
    [
        (lambda r, z: -np.sin(z), "does not confine"),
        (lambda r, z: 0, "does not confine"),
        (lambda r, z: np.exp(-r / 100) * np.sin(z), "does not confine"),
        (lambda r, z: np.sin(z / 2), "periodic"),
        (lambda r, z: np.sqrt(5 - r) * np.sin(z), "NaN at r = 5"),
        (lambda r, z: np.exp(1j * z), "real numbers"),
        (lambda r, z: 2 * np.sin(z) / r, "traps"),
        (lambda r, z: np.sin(z) - 2 * np.sin(2 * z) / r, "traps"),
    ],
)
def test_bad_steering_is_named(steering, words):
    with pytest.raises(ValueError, match=f"steering .*{words}"):
        fpsolver.stationary(SteeredModel(steering=steering, alpha=1.5, noise=0.3))


def test_wells_that_never_mix_are_refused():
    model = SteeredModel(steering=lambda r, z: np.sin(z) + np.sin(2 * z), alpha=2, noise=0.003)
    with pytest.raises(ConvergenceError):
        fpsolver.stationary(model, memory=1e8)


def table_up_to(last):
    r, z = np.linspace(0, last, 40), np.linspace(-np.pi, np.pi, 201)
    table = RegularGridInterpolator((r, z), np.sin(z) + 0 * r[:, None])
    return SteeredModel(steering=lambda r, z: table((r, z)), alpha=2, noise=1)


def test_a_table_needs_to_cover_only_the_density():
    assert fpsolver.stationary(table_up_to(20)).mean_r == pytest.approx(2, rel=3e-4)
    with pytest.raises(ValueError, match="steering has no value at r"):
        fpsolver.stationary(table_up_to(6))


def test_steering_as_text_and_as_plain_python():
    def dead_zone(r, z):
        return 0 if r < 0.5 else 1.5 * math.sin(z)

    for steering in ("where(r < 0.5, 0, 1.5 * sin(z))", dead_zone):
        density = fpsolver.stationary(SteeredModel(steering=steering, alpha=2, noise=1))
        assert density.mean_r == pytest.approx(1.37949, rel=1e-4)
