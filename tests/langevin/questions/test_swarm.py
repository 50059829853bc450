import dataclasses
import math
import warnings

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.special import i0, i1

import fpsolver
import langevin
from fpsolver import SearchModel
from langevin.ensembles.swarm import Neighbours
from langevin.results.swarm import batch_error

MODEL = SearchModel(alpha=2, noise=0.3)


def swarm(model=MODEL, **given):
    usual = {"alignment": 1.2, "sensing_radius": 0.5, "n": 300, "duration": 10, "burn_in": 5}
    return langevin.swarm(model, **{**usual, "seed": 1, **given})


@pytest.mark.parametrize("stretch", [(1, 1), (1, 0), (1e-3, 1)])
@pytest.mark.parametrize(("n", "size"), [(2, 0.1), (9, 1), (700, 0.01), (700, 0.3), (700, 8)])
def test_the_cell_lists_find_what_all_pairs_do(n, size, stretch):
    rng, lists = np.random.default_rng(n), Neighbours(n)
    theta = rng.uniform(0, 7, n)
    places = size * rng.standard_t(3, (2, n)) * np.array(stretch)[:, None] + 5
    lists.searchers[:] = [*places, np.cos(theta), np.sin(theta)]
    lists.sort()
    found = sum(lists.find(part, 3) for part in range(3))
    x, y, *heading = lists.searchers.astype(float)
    near = (np.hypot(x - x[:, None], y - y[:, None]) <= 1) & ~np.eye(n, dtype=bool)
    assert found == near.sum()
    assert lists.sensed == pytest.approx(heading @ near / np.maximum(near.sum(0), 1), abs=1e-5)


def test_a_radius_that_holds_everyone_gives_the_exact_order_with_a_bias_of_second_order():
    free = dataclasses.replace(MODEL, kappa=0)
    exact = brentq(lambda u: i1(5 * u) / i0(5 * u) - u, 0.1, 1)
    coarse, fine = (
        swarm(
            free, alignment=1.5, sensing_radius=math.inf, n=20_000, duration=200, burn_in=20, dt=dt
        )
        for dt in (0.3, 0.1)
    )
    bias, error = fine.step_bias["polarization"], fine.polarization_error
    assert abs(fine.polarization - bias - exact) < 4 * error < 1e-3
    assert abs(coarse.polarization - 9 * bias - exact) < 4 * coarse.polarization_error < 9 * bias
    assert fine.neighbours == 19_999 and "nothing holds" in repr(fine)


def test_states_that_move_alike_make_the_swarm_of_one_state():
    rates = {("a", "b"): 2, ("b", "a"): 1}
    both = fpsolver.SwitchingModel(states={"a": MODEL, "b": MODEL}, rates=rates)
    one, two = (swarm(model, n=1500, duration=60, burn_in=20, dt=0.1) for model in (MODEL, both))
    error = math.hypot(one.mean_sin_z_error, two.mean_sin_z_error)
    assert abs(one.mean_sin_z - two.mean_sin_z) < 4 * error < 0.04


@pytest.mark.parametrize("apart", [{"alignment": 0}, {"sensing_radius": 1e-9}])
def test_without_alignment_or_neighbours_they_are_lone_searchers(apart):
    sample = swarm(n=1000, duration=250, burn_in=40, dt=0.1, **apart)
    assert abs(sample.mean_r - 2) < 4 * sample.mean_r_error < 0.1
    assert abs(sample.mean_sin_z) < 4 * sample.mean_sin_z_error
    assert sample.clumping == pytest.approx(math.sqrt(math.pi / 4000), rel=0.3)


def test_a_large_swarm_with_terms_comes_near_its_mean_field():
    model = SearchModel(alpha=1.5, noise=0.4, gamma=-0.3, diffusion=0.05, arena=3, v0=1.5)
    flock = fpsolver.swarm(model, alignment=0.6, sensing_radius=0.7, tol=1e-3)
    sample = swarm(model, alignment=0.6, sensing_radius=0.7, n=3000, duration=40, burn_in=20)
    assert sample.mean_r == pytest.approx(flock.mean_r, rel=0.015)
    assert sample.mean_sin_z == pytest.approx(flock.moments["mean_sin_z"], abs=0.02)
    assert fpsolver.stationary(model).moments["mean_sin_z"] > sample.mean_sin_z + 0.2


def test_a_seed_repeats_on_any_number_of_threads():
    done = []
    large = {"n": 12_500, "sensing_radius": 0.1, "duration": 0.5, "burn_in": 0}
    one, three = swarm(threads=1, progress=done.append, **large), swarm(threads=3, **large)
    assert one.to_xarray().identical(three.to_xarray())
    assert swarm(seed=2).mean_r != swarm().mean_r
    assert done == sorted(done) and done[-1] == 1


def test_only_a_model_that_is_its_own_mirror_image_is_turned_anticlockwise():
    assert all(swarm(alignment=0, seed=seed, burn_in=30).mean_sin_z > 0 for seed in range(6))
    assert swarm(dataclasses.replace(MODEL, gamma=-0.01)).mean_sin_z < -0.5


def test_the_errors_allow_for_correlated_batches():
    series = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=(64, 4000)), axis=0)[32:]
    typical = np.sqrt(np.mean(batch_error(series) ** 2))
    assert typical == pytest.approx(series.mean(axis=0).std(), rel=0.15)
    assert not swarm(burn_in=0, duration=3).settled


def test_files_and_pictures(tmp_path):
    sample = swarm(n=50, duration=1)
    fpsolver.save(sample, tmp_path / "swarm.nc")
    loaded = fpsolver.load(tmp_path / "swarm.nc")
    assert loaded.summary() == sample.summary() and repr(loaded) == repr(sample)
    (arrows,) = fpsolver.plots.figure(loaded).axes[0].collections
    assert np.arctan2(arrows.V, arrows.U) == pytest.approx(sample.theta)
    assert sample.table()["probability"].sum() == pytest.approx(1)
    fpsolver.plots.write(loaded, tmp_path / "swarm.gif")
    from PIL import Image

    with Image.open(tmp_path / "swarm.gif") as film:
        assert film.n_frames == len(sample.film) > 3


def test_long_work_is_announced_before_it_starts():
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="hours"):
        swarm(n=10**5, duration=5000, threads=1)


@pytest.mark.parametrize(
    ("cause", "given"),
    [
        ("alignment", {"alignment": -1}),
        ("sensing_radius", {"sensing_radius": 0}),
        ("n must", {"n": 1}),
        ("dt", {"dt": 1}),
        ("bins", {"bins": [2, 1]}),
        ("too long", {"n": 10**6, "duration": 1e6}),
        ("memory|too long", {"n": 10**9}),
        ("noise", {"model": dataclasses.replace(MODEL, noise=0)}),
    ],
)
def test_refusals_name_their_cause(cause, given):
    with pytest.raises(ValueError, match=cause):
        swarm(**given)
