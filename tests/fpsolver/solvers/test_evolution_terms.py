import math
from functools import partial

import numpy as np
import pytest
from scipy.interpolate import interp1d

import fpsolver
from fpsolver import Ring, SearchModel, Spot
from validation.exact_motion import forgetting_rate, tumbler_cumulative

free = partial(SearchModel, alpha=2, noise=1, kappa=0)
RING = Ring(distance=1, width=0.25)


def assert_squares(history, exact):
    assert history.converged
    assert (np.abs(history.moments["mean_r2"] - exact) < history.moment_errors["mean_r2"]).all()


def test_diffusion_spreads_beyond_the_flight():
    times = np.array([0.01, 1, 10])
    history = fpsolver.evolve(
        free(noise=0, diffusion=5), Ring(distance=0, width=0.5), times, tol=1e-3
    )
    assert_squares(history, 0.5 + times**2 + 20 * times)


@pytest.mark.parametrize("terms", [{}, {"diffusion": 0.1, "tumble_rate": 1, "noise": 0}], ids=str)
def test_a_trap_draws_in_a_start_beyond_its_edge(terms):
    model, times = free(trap=0.8, **terms), np.array([0, 1, 3, 100])
    history = fpsolver.evolve(model, Ring(distance=4, width=0.4), times, tol=1e-3)
    k, rate, left = 0.8, forgetting_rate(model, 1), np.exp(-1.6 * times)
    swum = ((1 - left) / k - 2 * (np.exp(-(k + rate) * times) - left) / (k - rate)) / (k + rate)
    assert_squares(history, (16 + 3 * 0.16) * left + swum + 2 * model.diffusion / k * (1 - left))


def test_a_uniform_start_stays_so_between_mirrors():
    history = fpsolver.evolve(free(arena=2, tumble_rate=1), lambda r, z: r, [0, 1], tol=1e-3)
    assert_squares(history, 2)
    assert history[1].cumulative([1, 2, np.inf]) == pytest.approx([0.25, 1, 1], abs=1e-3)


def test_searchers_pile_up_at_a_sliding_wall():
    model = free(diffusion=0.1, arena=2, wall="slide")
    [late], r = fpsolver.evolve(model, RING, [200], tol=1e-3), np.linspace(1.5, 2, 21)
    assert late.mean_r == pytest.approx(1.5967094, rel=late.error)
    assert late.cumulative(r) == pytest.approx(fpsolver.stationary(model).cumulative(r), abs=1e-3)


def test_a_sliding_wall_needs_diffusion_once_it_is_reached():
    model = free(arena=4, wall="slide")
    assert fpsolver.evolve(model, RING, [0.5], tol=1e-2).converged
    with pytest.raises(ValueError, match=r"langevin\.simulate"):
        fpsolver.evolve(model, RING, [5])


@pytest.mark.parametrize("rate", [0.5, 1, 3])
def test_the_distribution_up_to_the_edge_of_a_trap(rate):
    model = free(noise=0, trap=1, tumble_rate=rate)
    density, r = fpsolver.stationary(model, tol=3e-3), 1 - np.geomspace(1e-7, 1, 60)
    assert density.cumulative(r) == pytest.approx(tumbler_cumulative(model, r), abs=density.error)
    levels = np.array([0.01, 0.5, 0.9, 0.99])
    found = tumbler_cumulative(model, density.quantile(levels))
    assert found == pytest.approx(levels, abs=density.error)


@pytest.mark.parametrize("start", [partial(Ring, distance=1), partial(Spot, x=0, y=1)])
def test_a_start_and_the_wall(start):
    def solve(arena):
        return fpsolver.evolve(free(arena=arena), start(width=0.2), [0], tol=1e-2)[0]

    assert solve(1.6).cumulative(1.6) == 1
    with pytest.warns(UserWarning, match="% of initial lies outside the arena"):
        assert solve(1.2).mean_r < 1
    with pytest.raises(ValueError, match=r"inside the arena of radius 0\.8"):
        solve(0.8)


def test_starts_as_people_write_them():
    radii = np.linspace(0.01, 3, 300)
    table = interp1d(radii, RING(radii, 0), "cubic")
    for start in (lambda r, z: table(r), lambda r, z: RING(r, z) / RING(r, z).sum()):
        history = fpsolver.evolve(free(), start, [0, 1, 1], tol=1e-3)
        assert_squares(history, 1 + 3 / 16 + np.array([0, 2, 2]) / math.e)


def test_a_start_that_is_cut_gets_a_warning():
    table = interp1d([0, 1], [0, 1])
    with pytest.warns(UserWarning, match="no value beyond r = 1"):
        fpsolver.evolve(free(), lambda r, z: table(r), [0], tol=0.05)
    with pytest.warns(UserWarning, match=r"\(-pi, pi\]"):
        fpsolver.evolve(free(), lambda r, z: RING(r, z) * np.exp(-((z - 3) ** 2)), [3], tol=0.05)


@pytest.mark.parametrize("unit", [1e-12, 5e9])
def test_a_free_start_in_any_unit(unit):
    history = fpsolver.evolve(free(v0=unit), lambda r, z: RING(r / unit, z), [0], tol=1e-3)
    assert_squares(history, unit**2 * (1 + 3 / 16))


def test_a_late_time_does_not_spoil_an_early_tail():
    history = fpsolver.evolve(free(), Ring(distance=0, width=0.2), [0.5, 100])
    assert history[0].expect(lambda r, z: r**4) == pytest.approx(0.127181, rel=1e-4)


def test_a_fixed_resolution_and_the_progress():
    seen = []
    options = {"tol": 0.01, "resolution": (60, 16), "progress": seen.append}
    history = fpsolver.evolve(free(), RING, [0, 1, 20], **options)
    assert history.resolution == history[0].resolution == (60, 16)
    assert seen[-1] == 1
    assert len(seen) > 4  # more than one report for each of the two grids
    assert (np.diff(seen) > 0).all()


def test_the_estimate_sees_the_error_of_the_cell_at_a_wall():
    model = SearchModel(alpha=2, noise=0.4, gamma=-0.66, diffusion=0.028, trap=0.15, arena=1.4)
    ring = Ring(distance=0.63, width=0.126, heading=0.3, spread=0.8)
    history, finer = (fpsolver.evolve(model, ring, [0.34, 0.73], tol=tol) for tol in (1e-3, 2e-5))
    nodes = finer[1].table()
    assert np.abs(history[1].radial(nodes["r"]) - nodes["radial"]) @ nodes["dr"] < 2 * history.error


def test_an_early_time_still_meets_the_tolerance_on_the_last_grid():
    model = SearchModel(alpha=2, noise=0.0223, gamma=-0.7476)
    ring = Ring(distance=1.5, width=0.3, heading=-0.333, spread=0.8)
    assert fpsolver.evolve(model, ring, [1, 2.02], tol=1e-3).converged
