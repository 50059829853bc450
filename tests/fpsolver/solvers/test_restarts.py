"""The stationary density of a searcher that is put back to its start."""

import numpy as np
import pytest

import fpsolver
from fpsolver import Ring, SearchModel, Spot

FREE = SearchModel(alpha=1.5, noise=1, kappa=0, diffusion=0.1)


@pytest.mark.parametrize("rate", [0.01, 0.4, 30])
def test_a_free_searcher_has_the_exact_spread(rate):
    density = fpsolver.stationary(FREE, restart_rate=rate, initial=Spot(x=0, y=0, width=0.3))
    exact = 0.18 + 2 / (rate * (rate + 1)) + 0.4 / rate
    assert density.converged
    assert abs(density.moments["mean_r2"] - exact) < density.moment_errors["mean_r2"]


def test_a_spot_keeps_its_place_in_the_plane_and_in_a_file(tmp_path):
    spot = Spot(x=0.6, y=0.8, width=0.4)
    density = fpsolver.stationary(FREE, restart_rate=0.4, initial=spot, tol=1e-3)
    fpsolver.save(density, tmp_path / "a.nc")
    loaded = fpsolver.load(tmp_path / "a.nc")
    assert (loaded.initial, loaded.restart_rate) == (spot, 0.4)
    around = np.exp(1j * np.arange(6))
    on_circle = loaded.cartesian(0.6 + around.real, 0.8 + around.imag)
    assert on_circle == pytest.approx(on_circle.mean(), rel=2e-3)
    assert [loaded.moments["mean_x"], loaded.moments["mean_y"]] == pytest.approx([0.6, 0.8], 1e-3)


def test_it_is_the_evolution_averaged_over_the_time_since_a_restart():
    model, ring = SearchModel(alpha=2, noise=0.5, gamma=0.5), Ring(distance=2, width=0.5)
    ages, weights = np.polynomial.laguerre.laggauss(12)
    history = fpsolver.evolve(model, ring, ages / 2, tol=1e-3)
    density = fpsolver.stationary(model, restart_rate=2, initial=ring)
    expected = {name: weights @ curve for name, curve in history.moments.items()}
    assert density.moments == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"restart_rate": 1}, "initial must say where"),
        ({"restart_rate": -1, "initial": Ring(distance=1, width=1)}, "restart_rate must be"),
        ({"restart_rate": 1, "initial": (0, 0, 0)}, "initial must be a density"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        fpsolver.stationary(FREE, **options)
