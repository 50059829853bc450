import dataclasses

import numpy as np
import pytest
from PIL import Image
from scipy.special import ive

import fpsolver
import langevin
from fpsolver import SearchModel, Spot, plots
from validation.reference import modelled_cases

[(MODEL, REFERENCE)] = modelled_cases("answers", "spot")
X = (np.arange(-120, 120) + 0.5) / 15


def plane(density):
    """The probability in each square of the grid X by X, by rows of y."""
    return density.cartesian(X, X[:, None]) / 15**2


def gaussian(x, y, variance):
    return np.exp(-((X - x) ** 2 + (X[:, None] - y) ** 2) / (2 * variance)) / (
        450 * np.pi * variance
    )


@pytest.fixture(scope="module")
def history():
    return fpsolver.evolve(MODEL, Spot(**REFERENCE["spot"]), [0, *REFERENCE["times"]], tol=3e-3)


def test_reference_values(history):
    assert history.converged
    assert history.moments["mean_x"] == pytest.approx([2, *REFERENCE["mean_x"]], abs=2e-3)
    assert history.moments["mean_y"] == pytest.approx([0, *REFERENCE["mean_y"]], abs=2e-3)
    quadrant = [plane(density)[120:, 120:].sum() for density in history[1:]]
    assert quadrant == pytest.approx(REFERENCE["first_quadrant"], abs=1e-3)
    assert np.abs(plane(history[0]) - gaussian(2, 0, 0.09)).sum() < history.errors[0]


@pytest.mark.parametrize(("x", "y"), [(0, 0), (-0.1, 0.2)])
def test_the_mean_position_of_a_free_spot_at_the_home(x, y):
    model, times = SearchModel(alpha=2, noise=1, kappa=0), np.array([0, 1])
    history = fpsolver.evolve(model, Spot(x=x, y=y, width=0.4, theta=2, spread=1), times, tol=3e-3)
    mean = x + 1j * y + np.exp(2j) * ive(1, 1) / ive(0, 1) * (1 - np.exp(-times))
    found = history.moments["mean_x"] + 1j * history.moments["mean_y"]
    assert found == pytest.approx(mean, abs=3e-4)


def test_a_spot_that_diffuses_in_a_trap_stays_gaussian():
    model = SearchModel(alpha=2, noise=1, kappa=0, v0=1e-4, trap=1, diffusion=0.3)
    [density] = fpsolver.evolve(model, Spot(x=1, y=-1, width=0.4), [0.7], tol=1e-3)
    shrink = np.exp(-0.7)
    exact = gaussian(shrink, -shrink, 0.3 + (0.16 - 0.3) * shrink**2)
    assert np.abs(plane(density) - exact).sum() < density.error < 1e-3


def test_the_check_agrees_and_is_saved_and_drawn(history, tmp_path):
    check = fpsolver.check(history, seed=1, n=20_000)
    assert check.agrees
    assert {"mean_x(t=4)", "mean_y(t=4)"} <= set(check.quantity)
    assert check.summary()["pde"] == history[-1].mean_r
    fpsolver.save(check, tmp_path / "check.nc")
    fpsolver.save(history[1], tmp_path / "density.nc")
    loaded = fpsolver.load(tmp_path / "check.nc")
    assert loaded.solution.initial == history.initial
    for density in (loaded.solution[1], fpsolver.load(tmp_path / "density.nc")):
        np.testing.assert_equal(plane(density), plane(history[1]))
    assert "x" in {ax.get_xlabel() for ax in plots.figure(loaded).axes}
    plots.write(loaded, tmp_path / "film.gif")
    with Image.open(tmp_path / "film.gif") as film:
        assert film.n_frames == 3


@pytest.mark.parametrize("fault", [{"noise": 0.33}, {"gamma": -0.6}], ids=str)
def test_the_mean_position_shows_a_fault_in_one_engine(history, fault):
    check = fpsolver.check(history, simulated=dataclasses.replace(history.model, **fault), seed=1)
    assert not check.agrees
    assert np.abs(check.deviation[-2:]).max() > 4


def test_a_point_is_answered_with_the_spot_to_write(history):
    with pytest.raises(ValueError, match=r"Spot\(x=2, y=0, width=0.3, theta=1.5, spread=0.5\)"):
        fpsolver.evolve(history.model, (2, 0, 1.5), [1])


@pytest.mark.parametrize("engine", [fpsolver.evolve, langevin.simulate])
def test_a_snapshot_as_a_start_is_not_averaged_silently(history, engine):
    with pytest.raises(UserWarning, match="averages this snapshot"):  # warnings are errors here
        engine(MODEL, initial=history[1], times=[1])
