"""Circles anywhere, polygons, and the turning near a wall."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import langevin
from fpsolver import SearchModel, Spot
from tests.langevin.support import assert_mean, assert_moment, assert_within_error, order_of

CIRCLE, TRIANGLE = (0.9, -0.4, 1.6), [(-1, -1), (3, -0.5), (0, 2)]
FAR_BOX = [(1, 1), (3, 1), (3, 2), (1, 2)]
WEDGE = [(-0.2, -0.1), (3, 0), (-0.2, 0.1)]


def gaps(arena, x, y):
    if np.ndim(arena) == 1:
        return arena[2] - np.hypot(x - arena[0], y - arena[1])
    sides = zip(arena, [*arena[1:], arena[0]], strict=True)
    crosses = [(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for (x0, y0), (x1, y1) in sides]
    return np.min(crosses, axis=0)


def exact_masses(arena):
    """Distances on a fine grid of the arena, and exp(-r) times the area of each cell."""
    line = np.arange(-2.2, 3.1, 0.005) + 0.001
    x, y = np.meshgrid(line, line + 0.0007)
    r = np.hypot(x, y)[gaps(arena, x, y) > 0]
    return r, np.exp(-r) * 0.005**2


@pytest.mark.parametrize("arena", [CIRCLE, TRIANGLE, FAR_BOX])
def test_a_mirror_anywhere_cuts_off_the_exact_density(arena):
    r, mass = exact_masses(arena)
    sample = langevin.stationary(SearchModel(alpha=1.5, noise=0.6, arena=arena), n=2048, seed=1)
    assert_moment(sample, "mean_r", mass @ r / mass.sum())
    assert_moment(sample, "mean_cos_z", 0)
    in_bins = np.histogram(r, sample.bins[::8], weights=mass)[0] / mass.sum()
    assert_mean(sample.group_probability.reshape(256, -1, 8).sum(axis=2).T, in_bins)


@pytest.mark.parametrize("arena", [CIRCLE, TRIANGLE])
def test_the_exact_return_time(arena):
    (r, mass), radius, rng = exact_masses(arena), 0.3, np.random.default_rng(1)
    beta, z = rng.uniform(0, math.tau, 40_000), np.arcsin(rng.uniform(-1, 1, 40_000))
    start = radius * np.cos(beta), radius * np.sin(beta), beta + z
    model = SearchModel(alpha=1.5, noise=0.6, arena=arena)
    sample = langevin.return_time(model, radius=radius, initial=start, seed=1)
    exact = mass[r > radius].sum() / (2 * radius * math.exp(-radius))
    assert_within_error(sample.mean, sample.error, exact)


def test_a_billiard_in_a_box_is_exact_even_at_the_corners():
    theta = math.atan2(1, 2) + np.array([0, 1e-9, -1e-4, 0.3, 2])
    model = SearchModel(alpha=2, noise=0, kappa=0, arena=FAR_BOX)
    run = langevin.simulate(model, times=7, dt=0.7, initial=(2, 1.5, theta))
    unfolded = 1 + 7 * np.cos(theta), 0.5 + 7 * np.sin(theta)
    for found, line, side in zip((run.x, run.y), unfolded, (2, 1), strict=True):
        np.testing.assert_allclose(found[0], 1 + side - np.abs(line % (2 * side) - side))


@pytest.mark.parametrize("wall", ["reflect", "slide"])
@pytest.mark.parametrize("terms", [{}, {"diffusion": 0.3}, {"trap": 1, "tumble_rate": 1}])
@pytest.mark.parametrize("arena", [WEDGE, FAR_BOX, (3, 1, 1)])
def test_no_particle_leaves(arena, terms, wall):
    model = SearchModel(alpha=1.2, noise=0.2, kappa=0.3, arena=arena, wall=wall, **terms)
    run = langevin.simulate(model, 100, times=np.arange(1, 40) * 0.2, dt=0.01, seed=1)
    assert gaps(arena, run.x, run.y).min() >= 0


def test_a_searcher_slides_into_a_corner_and_stays():
    model = SearchModel(alpha=2, noise=0, kappa=0, arena=FAR_BOX, wall="slide")
    run = langevin.simulate(model, times=[1, 5], dt=0.3, initial=(2, 1.5, 1))
    np.testing.assert_allclose([run.x[:, 0], run.y[:, 0]], [[2 + math.cos(1), 3], [2, 2]])


def test_a_trap_beyond_a_mirror_drags_a_searcher_along_it():
    """Once its heading is mirrored, the searcher stays at y = 1, and x relaxes freely."""
    model = SearchModel(alpha=2, noise=0, kappa=0, trap=2, arena=[(-5, 1), (5, 1), (0, 9)])
    run = langevin.simulate(model, 1, times=1, dt=0.1, initial=(3, 1.1, -1))
    x = math.cos(1) / 2 + (3 - math.cos(1) / 2) * math.exp(-2)
    np.testing.assert_allclose([run.x[0, 0], run.y[0, 0], run.theta[0, 0]], [x, 1, 1])


def test_a_searcher_slides_into_a_target_that_it_does_not_head_for():
    box = [(-2, -1), (2, -1), (2, 0.2), (-2, 0.2)]
    model = SearchModel(alpha=2, noise=0, kappa=0, arena=box, wall="slide")
    sample = langevin.return_time(model, radius=0.25, initial=(-1, 0.2, 1.4), n=2, dt=0.1)
    np.testing.assert_allclose(sample.times, 0.85 / math.cos(1.4))


def test_a_sliding_polygon_holds_a_diffusing_searcher_as_it_should():
    """Each coordinate of a searcher with one heading has the density exp(v x / diffusion)."""
    model = SearchModel(alpha=2, noise=0, kappa=0, diffusion=0.4, arena=FAR_BOX, wall="slide")
    run = langevin.simulate(model, 10_000, times=6, initial=(2, 1.5, 0.6), seed=1)
    for found, side, speed in (run.x, 2, math.cos(0.6)), (run.y, 1, math.sin(0.6)):
        assert_mean(found - 1, side / -math.expm1(-speed * side / 0.4) - 0.4 / speed)


@pytest.mark.parametrize("arena", [(0.5, 0, 3), [(-9, -9), (2.5, -9), (2.5, 9), (-9, 9)]])
def test_turning_near_a_wall_is_of_second_order(arena):
    def motion(_, state):
        x, y, theta = state
        is_round = np.ndim(arena) == 1
        gap = gaps(arena, x, y) if is_round else 2.5 - x
        phi = theta - is_round * math.atan2(y, x - 0.5)
        turning = math.exp(-gap / 0.8) * (3 * math.sin(phi) - 0.7 * math.sin(2 * phi))
        return math.cos(theta), math.sin(theta), turning

    exact = solve_ivp(motion, (0, 2), (1.5, 0, 0.7), rtol=1e-10, atol=1e-10).y[2, -1]
    terms = {"wall_avoidance": 3, "wall_following": -0.7, "wall_range": 0.8}
    model, steps = SearchModel(alpha=2, noise=0, kappa=0, arena=arena, **terms), (0.1, 0.05, 0.025)
    runs = [langevin.simulate(model, 1, times=2, dt=dt, initial=(1.5, 0, 0.7)) for dt in steps]
    errors = [run.theta[0, 0] - exact for run in runs]
    assert order_of(steps, errors) == pytest.approx(2, abs=0.15)
    assert abs(errors[-1]) < 1e-3


def test_a_start_circle_keeps_its_arcs_within_the_arena():
    model = SearchModel(alpha=2, noise=0, kappa=0, arena=[(0, -5), (5, -5), (5, 0.5), (0, 0.5)])
    sample = langevin.exit_time(model, start=1, radius=1.2, heading=0, n=4000, seed=1)
    # Of the bearings from -90 to 30 degrees, those above asin(0.5 / 1.2) bounce on the way.
    bounces = (30 - math.degrees(math.asin(0.5 / 1.2))) / 120
    assert_mean(1.0 * (sample.times > 0.2 + 1e-9), bounces)


def test_paths_start_all_over_an_arena_that_lies_away_from_the_home():
    run = langevin.simulate(SearchModel(alpha=2, noise=1, arena=FAR_BOX), times=0, seed=1)
    assert_mean(np.stack([run.x, run.y, (run.x - 2) ** 2])[:, 0], [2, 1.5, 1 / 3])
    assert run.initial == "arena"


BOXED = SearchModel(alpha=2, noise=1, arena=FAR_BOX)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: langevin.return_time(BOXED, 2, 1), "must reach into the arena, which spans"),
        (lambda: langevin.return_time(BOXED, 1, 2), "start must be a circle that runs through"),
        (lambda: langevin.search_time(BOXED, 2, 0.5, 2), "must reach into the arena"),
        (lambda: langevin.exit_time(BOXED, 2, 4), "radius must be at most 3.6"),
        (lambda: langevin.exit_time(BOXED, 2, math.hypot(3, 2)), "radius must be below 3.6"),
        (lambda: langevin.simulate(BOXED, times=1, initial=(0, 0, 0)), "beyond the wall"),
        (lambda: langevin.simulate(BOXED, times=1, initial=Spot(x=0, y=0, width=1)), "outside"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
