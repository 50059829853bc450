"""Models of the kind that users bring must get an answer, and it must have these properties."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import langevin
from fpsolver import SearchModel
from tests.langevin.support import assert_mean, with_rests

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=15)


def perhaps(low, high):
    return st.just(0.0) | st.floats(low, high)


def in_arena(model, arena, avoidance, following):
    near_wall = {"wall_avoidance": avoidance, "wall_following": following} if arena else {}
    return replace(model, arena=arena, **near_wall)


searchers = st.builds(
    SearchModel,
    alpha=st.floats(0.5, 2),
    noise=st.floats(0.2, 2),
    gamma=st.floats(-0.8, 0.8),
    kappa=st.floats(0.7, 2),
    diffusion=perhaps(0.01, 0.3),
    trap=perhaps(0.05, 0.3),
    tumble_rate=perhaps(0.1, 2),
    gamma_spread=perhaps(0.1, 0.5),
    gamma_memory=st.floats(0.1, 5),
    turning_memory=perhaps(0.05, 1),
    wall=st.sampled_from(["reflect", "slide"]),
)
arenas = st.sampled_from([None, 2.5, (0.8, -0.5, 2), [(-1, -1), (3, -0.5), (0, 2)]])
models = st.builds(in_arena, searchers, arenas, perhaps(-1, 2), perhaps(-1, 2))


def in_other_units(model, length, time):
    powers = {
        **dict.fromkeys(("noise", "kappa", "trap", "tumble_rate"), 1 / time),
        **dict.fromkeys(("wall_avoidance", "wall_following"), 1 / time),
        **dict.fromkeys(("gamma_memory", "turning_memory"), time),
        **dict.fromkeys(("arena", "wall_range"), length),
        "v0": length / time,
        "diffusion": length**2 / time,
    }
    values = {name: getattr(model, name) for name in powers}
    return replace(model, **{k: np.multiply(v, powers[k]) for k, v in values.items() if v})


@seeded
@given(models, st.integers(-12, 12), st.integers(-6, 6), perhaps(0.1, 1))
def test_units_do_not_matter(model, length, time, restart_rate):
    """Powers of 2 leave the round-off alone, so one seed gives nearly all the same runs."""
    length, time = 2.0**length, 4.0**time
    first, second = (
        langevin.return_time(
            in_other_units(model, x, t), x, 0.4 * x, restart_rate=restart_rate / t, n=64, seed=1
        )
        for x, t in ((1, 1), (length, time))
    )
    assert not first.unfinished
    assert second.dt == pytest.approx(time * first.dt)
    assert np.median(second.times / first.times) == pytest.approx(time)


@seeded
@given(models)
def test_a_mirror_image_of_the_model_makes_mirror_images_of_the_paths(model):
    flip = (1, -1, 1)[: np.shape(model.arena)[-1]] if np.ndim(model.arena) else 1
    image = replace(model, gamma=-model.gamma, arena=model.arena and np.multiply(model.arena, flip))
    first = langevin.simulate(model, 2000, times=3, initial=(0.5, 0.3, 1), seed=1)
    second = langevin.simulate(image, 2000, times=3, initial=(0.5, -0.3, -1), seed=2)
    turning = np.sin(first.z) + np.sin(second.z)
    assert_mean(np.vstack([first.x - second.x, first.y + second.y, turning]), 0)


@seeded
@given(models, st.booleans())
def test_the_stationary_sample_is_a_distribution_with_its_moments(model, rests):
    if rests:
        model = with_rests(replace(model, gamma_spread=0, turning_memory=0), 0.5, 1)
    sample = langevin.stationary(model, n=256, duration=20, seed=1)
    assert sample.probability.sum() == pytest.approx(1)
    upper = np.minimum(sample.bins[1:], 100)
    assert sample.probability @ sample.bins[:-1] < sample.mean_r < sample.probability @ upper
    assert math.hypot(sample.mean_cos_z, sample.mean_sin_z) < 1
