import math

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver import SearchModel
from tests.langevin.support import MODEL, assert_within_error, steered
from validation import reference

FREE = SearchModel(alpha=2, noise=0, kappa=0, v0=2)


def assert_matches(sample, case):
    assert not sample.lower_bound
    assert_within_error(sample.mean, math.hypot(sample.error, case["stderr"]), case["mean"])


@pytest.mark.parametrize("case", reference.cases("search"))
def test_reference_search_times(case):
    model = reference.model_of(case)
    assert_matches(
        langevin.search_time(model, case["distance"], reset=case["reset"], n=15_000, seed=1), case
    )


@pytest.mark.parametrize("case", reference.cases("radial_passage"))
def test_reference_return_and_exit_times(case):
    ask = {"return": langevin.return_time, "exit": langevin.exit_time}[case["kind"]]
    assert_matches(ask(reference.model_of(case), case["start"], case["radius"], seed=1), case)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (SearchModel(alpha=0.7, noise=0.5), {"n": 100_000}),
        (SearchModel(alpha=2, noise=0.5), {"n": 2000, "method": "euler", "dt": 0.005}),
        (steered(lambda r, z: np.sin(z), noise=0.5), {"n": 10_000}),
    ],
)
def test_mean_chord_law(model, options):
    radius, angles = 1.5, np.arcsin(np.random.default_rng(1).uniform(-1, 1, options["n"]))
    inside = langevin.exit_time(
        model, radius=radius, initial=(radius, 0, math.pi + angles), seed=1, **options
    )
    outside = langevin.return_time(
        model, radius=radius, initial=(radius, 0, angles), seed=1, **options
    )
    assert_within_error(
        inside.mean, inside.error, math.pi * (math.exp(radius) - 1 - radius) / radius
    )
    assert_within_error(outside.mean, outside.error, math.pi * (1 + radius) / radius)


def test_a_start_beside_the_goal_is_not_biased_by_a_long_step():
    model = SearchModel(alpha=2, noise=2)
    exact = fpsolver.exit_time(model, start=0.9999, radius=1).mean
    sample = langevin.exit_time(model, start=0.9999, radius=1, n=400_000, dt=0.05, seed=1)
    assert_within_error(sample.mean, sample.error, exact)


def test_a_disc_smaller_than_a_step_is_hit_and_timed_exactly():
    y = np.linspace(-0.02, 0.02, 1000)
    sample = langevin.search_time(FREE, 3, 0.01, initial=(0, y, 0), dt=0.7, max_time=10)
    with np.errstate(invalid="ignore"):
        expected = np.nan_to_num((3 - np.sqrt(0.01**2 - y**2)) / 2, nan=np.inf)
    np.testing.assert_allclose(sample.times, expected, rtol=1e-12)
    assert (sample.unfinished, sample.lower_bound) == (500, True)
    assert sample.mean == pytest.approx(np.minimum(expected, 10).mean())


def test_a_reset_can_send_a_run_to_the_target_within_the_same_step():
    sample = langevin.search_time(
        FREE,
        2,
        1,
        initial=(-1, 0, 0),
        reset=True,
        home_radius=1e-6,
        n=20_000,
        dt=5,
        max_time=5,
        seed=1,
    )
    share = 1 / 6  # of all headings from the home meet the target
    assert_within_error(
        1 - sample.unfinished / sample.n, math.sqrt(share * (1 - share) / sample.n), share
    )
    assert sample.times.min() == pytest.approx(1, abs=1e-3)


def test_max_time_cuts_within_a_step():
    sample = langevin.exit_time(FREE, radius=3, initial=([0, 1], 0, 0), dt=1, max_time=1.2)
    np.testing.assert_allclose(sample.times, [np.inf, 1])


def test_a_start_at_the_goal_takes_no_time():
    for sample in [
        langevin.return_time(MODEL, start=0.1, radius=0.1, n=100),
        langevin.exit_time(MODEL, start=3, radius=3, n=100),
        langevin.search_time(MODEL, distance=0.5, radius=1, n=100),
    ]:
        assert (sample.mean, sample.error, sample.unfinished) == (0, 0, 0)


def test_a_search_that_cannot_end_returns_a_lower_bound():
    sample = langevin.search_time(SearchModel(alpha=2, noise=0), distance=50, n=8, seed=1)
    assert (sample.unfinished, sample.mean, sample.error) == (8, sample.max_time, 0)
    assert ">=" in str(sample)
    assert sample.quantile(0.5) == math.inf
    with pytest.raises(ValueError, match="t must be"):
        sample.survival(2 * sample.max_time)


def test_survival_and_quantiles():
    sample = langevin.exit_time(FREE, radius=10, initial=([2, 4, 6, 8], 0, 0), dt=0.3)
    np.testing.assert_allclose(sample.survival([0, 1.5, 3.5, 9]), [1, 0.75, 0.25, 0])
    np.testing.assert_allclose(sample.quantile([0.25, 0.6, 1]), [1, 3, 4])


def test_units_only_rescale_the_times():
    scaled = SearchModel(alpha=1.5, noise=4, gamma=0.6, v0=0.002, kappa=40)
    plain = langevin.exit_time(MODEL, 1, 1.5, n=200, seed=1)
    sample = langevin.exit_time(scaled, 5e-5, 7.5e-5, n=200, seed=1)
    np.testing.assert_allclose(40 * sample.times, plain.times, rtol=1e-6)


def test_a_start_on_the_goal_has_arrived_unless_its_heading_leads_away():
    straight = SearchModel(alpha=2, noise=0, kappa=0)
    for heading, chord in (math.pi, 4), (2 * math.pi / 3, 2), (1, 0), (None, 0):
        times = langevin.exit_time(straight, 2, 2, heading, n=4, seed=1).times
        np.testing.assert_allclose(times, chord)
    assert langevin.escape_probability(straight, 1, 1, 3, heading=0, n=4).probability == 1
    diffusing = SearchModel(alpha=2, noise=0, kappa=0, diffusion=1e-3)
    assert langevin.exit_time(diffusing, 2, 2, math.pi, n=4).mean == 0


def test_diffusion_finds_a_tiny_circle_as_rarely_as_it_should():
    model = SearchModel(alpha=2, noise=0, kappa=0, v0=0, diffusion=1)
    sample = langevin.escape_probability(model, 1, 1e-12, 3, n=20_000, seed=1)
    assert_within_error(sample.probability, sample.error, math.log(1e12) / math.log(3e12))


def test_an_unknown_keyword_names_the_question():
    with pytest.raises(TypeError, match=r"exit_time\(\) got .* 'tol'; it takes start, radius"):
        langevin.exit_time(SearchModel(alpha=2, noise=1), tol=1e-3)
