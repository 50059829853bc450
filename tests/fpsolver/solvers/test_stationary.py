import numpy as np
import pytest

import fpsolver
from fpsolver import ConvergenceError, SearchModel, ToleranceWarning
from tests.fpsolver.support import MODEL, label, order
from validation.reference import cases, model_of
from validation.survey.trials import TRIALS, identity_defect


@pytest.mark.parametrize("case", cases("stationary"), ids=label)
def test_reference_values(case):
    density = fpsolver.stationary(model_of(case), tol=1e-6)
    assert density.converged
    for name in ("mean_r", "mean_r2", "mean_sin_z"):
        assert density.moments[name] == pytest.approx(case[name], abs=1e-6)
    assert density.radial([0.2, 1, 2, 5]) == pytest.approx(case["radial"], abs=1e-6)
    assert abs(density.mean_r / case["mean_r"] - 1) < 3 * density.error
    assert identity_defect(density, density.model) < 1e-6


@pytest.mark.filterwarnings("ignore::fpsolver.ToleranceWarning")
@pytest.mark.parametrize("case", cases("sharp_stationary"), ids=label)
def test_sharp_reference_values(case):
    density = fpsolver.stationary(model_of(case))
    assert density.error < 1e-3
    assert density.mean_r == pytest.approx(case["mean_r"], abs=1e-4)
    peak = density.radial(1 / np.cos(case["gamma"]))
    assert peak == pytest.approx(case["radial_at_fixed_point"], rel=1e-3)


@pytest.mark.parametrize("alpha", [0.5, 1, 1.5, 2])
@pytest.mark.parametrize("noise", [0.01, 0.2, 4])
def test_without_a_shift_the_noise_does_not_matter(alpha, noise):
    density = fpsolver.stationary(SearchModel(alpha=alpha, noise=noise), tol=1e-6)
    r = np.linspace(0, 50, 20001)
    true_error = np.trapezoid(np.abs(density.radial(r) - r * np.exp(-r)), r)
    assert true_error < min(1e-6, 3 * density.error)
    assert density.cartesian(0, 0) == pytest.approx(1 / (2 * np.pi), rel=1e-4)


@pytest.mark.filterwarnings("ignore::fpsolver.ToleranceWarning")  # from the finer solve
@pytest.mark.parametrize("kind", ["plain", "stationary"])
@pytest.mark.parametrize("number", range(3))
def test_a_sample_of_random_models(kind, number):
    request = TRIALS[kind].draw(np.random.default_rng([1, number]))
    density = request()
    assert density.converged
    assert TRIALS[kind].excess(request, density) < 3


@pytest.mark.filterwarnings("ignore::fpsolver.ToleranceWarning")
def test_order_of_convergence_in_r():
    model, sizes, errors = SearchModel(alpha=1.5, noise=0.3), [80, 100, 130, 160], []
    for size in sizes:
        table = fpsolver.stationary(model, tol=1e-12, resolution=(size, 40)).table()
        errors.append(np.abs(table["radial"] - table["r"] * np.exp(-table["r"])) @ table["dr"])
    assert order(sizes, errors) == pytest.approx(9, abs=0.3)
    assert errors[-1] < 1e-9


@pytest.mark.parametrize("gamma", [0.6, 1.2])
def test_reversing_gamma_mirrors_z(gamma):
    left, right = (
        fpsolver.stationary(SearchModel(alpha=1.5, noise=0.05, gamma=g)) for g in (gamma, -gamma)
    )
    r, z = np.linspace(0, 5, 30)[:, None], np.linspace(-3, 3, 31)
    assert left(r, z) == pytest.approx(right(r, -z), abs=1e-6)
    assert left.moments["mean_sin_z"] > 0.8


def test_other_units_give_the_same_answer():
    plain = fpsolver.stationary(MODEL)
    scaled = fpsolver.stationary(SearchModel(alpha=1.5, noise=4, gamma=0.6, v0=0.002, kappa=40))
    r = np.linspace(0, 5, 20)
    assert scaled.radial(r * 5e-5) * 5e-5 == pytest.approx(plain.radial(r), abs=1e-9)


def test_a_missed_tolerance_gives_one_warning_at_the_callers_line():
    with pytest.warns(ToleranceWarning, match="raise tol, or memory") as caught:
        density = fpsolver.stationary(MODEL, tol=1e-10, memory=3e7)
    assert [warning.filename for warning in caught] == [__file__]
    assert not density.converged
    assert abs(density.mean_r / 1.50417484 - 1) < density.error < 1e-3


def test_a_useless_result_is_refused():
    with pytest.raises(ConvergenceError, match="raise memory, or raise noise"):
        fpsolver.stationary(SearchModel(alpha=0.2, noise=0.05, gamma=0.6), memory=1.5e8)


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (SearchModel(alpha=2, noise=0), {}, "noise must be > 0"),
        (SearchModel(alpha=2, noise=1e-9), {}, "noise must be from"),
        (SearchModel(alpha=2, noise=1, kappa=0), {}, "kappa must be > 0"),
        ("model", {}, "model must be"),
        (MODEL, {"tol": 0}, "tol must be"),
        (MODEL, {"resolution": (50, 30)}, "multiple of 4"),
        (MODEL, {"resolution": (10**6, 10**4)}, "raise memory"),
        (MODEL, {"memory": 1000}, "raise memory"),
    ],
)
def test_refusals(model, options, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.stationary(model, **options)


def test_the_moments_alone_take_a_coarser_grid_and_both_errors_hold():
    model = SearchModel(alpha=1, noise=0.1, gamma=0.6)
    quick, whole = (fpsolver.stationary(model, tol=1e-6, moments_only=x) for x in (True, False))
    assert quick.converged
    assert quick.values.size < 0.7 * whole.values.size
    assert quick.mean_r == pytest.approx(1.54016666, rel=quick.error)
    r, dr, radial = whole.table().values()
    assert np.abs(quick.radial(r) - radial) @ dr < quick.radial_error
