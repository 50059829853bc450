"""A user's function may be written in any usual way, and its table changes no answer."""

import math

import numba
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator, interp1d

import langevin
from fpsolver import Ring, SearchModel
from langevin.inputs import tables
from langevin.inputs.dynamics import Dynamics
from tests.langevin.support import MODEL, assert_mean, steered

DT = 0.02
ANGLES = np.linspace(-math.pi, math.pi, 4001)


def dead_zone(r, z):
    if r < 0.5:
        return 0
    return 1.5 * math.sin(z)


def ends(law, **how):
    """Few enough particles to be one chunk, so that every law gets the same kicks."""
    return langevin.simulate(steered(law), 200, times=2, dt=DT, seed=1, **how).x


def start(initial, model=MODEL):
    return langevin.simulate(model, 20_000, times=0, seed=1, initial=initial)


@pytest.mark.parametrize(
    "law",
    [
        dead_zone,
        np.vectorize(dead_zone),
        lambda r, z: 1.0 * np.vectorize(dead_zone)(r, z),
        numba.njit(dead_zone),
        lambda r, z: (r >= 0.5) * 1.5 * np.sin(z.astype(np.float32)),
        lambda r, z: (r >= 0.5) * 1.5 * np.interp(z, ANGLES, np.sin(ANGLES)),
        lambda r, z: (r >= 0.5) * interp1d(ANGLES, 1.5 * np.sin(ANGLES))(z),
    ],
)
def test_every_spelling_gives_the_same_paths(law):
    expected = ends(lambda r, z: np.where(r < 0.5, 0, 1.5 * np.sin(z)))
    assert np.quantile(np.abs(ends(law) - expected), 0.95) < 1e-5


@pytest.mark.parametrize("method", ["splitting", "euler"])
@pytest.mark.parametrize(
    ("law", "complete"),
    [
        (lambda r, z: np.tanh(2 * r * np.sin(z)) + 0.3 * np.cos(2 * z) * np.exp(-r), True),
        (lambda r, z: (1 + 0.3 / r) * np.sin(z + np.sin(r)), True),
        (lambda r, z: np.abs(r - 1) * np.sign(np.sin(z + 0.3)), False),
        (lambda r, z: np.sin(z) + 5 * (np.abs(r - 0.77) < 0.002), False),
    ],
)
def test_the_tables_error_is_far_below_the_steps(law, complete, method, monkeypatch):
    ready = Dynamics.of(steered(law), method).for_range(0, 2.1, 0.1)
    assert ready.calls_python != complete
    tabled = ends(law, method=method)
    monkeypatch.setattr(tables, "_TOLERANCE", -1)
    assert np.quantile(np.abs(ends(law, method=method) - tabled), 0.95) < DT**2 / 10


def test_a_law_is_asked_only_where_the_question_needs_it():
    asked = []

    def law(r, z):
        asked.append([r.min(), r.max(), z.min(), z.max()])  # raises on an empty array
        return np.sign(np.sin(z + 0.3))

    langevin.escape_probability(steered(law), 1, 0.5, 2, n=100, seed=1)
    low, high = np.min(asked, axis=0), np.max(asked, axis=0)
    assert 0.5 <= low[0] < high[1] <= 2
    assert -math.pi < low[2] < high[3] <= math.pi


def test_a_table_that_ends_serves_until_a_searcher_leaves_it():
    def model(end):
        table = RegularGridInterpolator(([0, end], ANGLES), [np.sin(ANGLES)] * 2)
        return steered(lambda r, z: table((r, z)), noise=1)

    sample = langevin.stationary(model(40), n=256, seed=1)
    assert abs(sample.mean_r - 2) < 4 * sample.mean_r_error
    with pytest.raises(ValueError, match=r"steering .* at r = 3"):
        langevin.simulate(model(3), 1000, times=10, seed=1)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (lambda r, z: np.interp(z, ANGLES + math.pi, np.sin(ANGLES + math.pi)), "periodic"),
        (lambda r, z: interp1d(ANGLES + math.pi, np.sin(ANGLES))(z), r"z in \(-pi, pi\]"),
        (lambda r, z: np.sin(z) * r / r.mean(), "one value at each point"),
        (lambda r, z: undefined(z), "NameError"),  # noqa: F821
    ],
)
def test_refusals_name_the_cause(law, cause):
    with pytest.raises(ValueError, match=cause):
        ends(law)


def divided_by_its_sum(r, z):
    values = np.maximum(1 - np.abs(r - 2), 0)
    return values / values.sum()


@pytest.mark.parametrize(
    "initial", [divided_by_its_sum, lambda r, z: interp1d([1, 2, 3], [0, 1, 0])(r)]
)
def test_a_start_may_be_a_table_or_normalise_itself(initial):
    assert_mean((start(initial).r[0] - 2) ** 2, 1 / 6)


@pytest.mark.parametrize("centre", [math.pi, 1.5 * math.pi, -3])
def test_a_start_that_is_cut_at_pi_warns(centre):
    with pytest.warns(UserWarning, match="not periodic in z"):
        start(lambda r, z: np.exp(-2 * (r - 2) ** 2 - (z - centre) ** 2 / 0.32))


def test_an_arena_cuts_a_start():
    model = SearchModel(alpha=2, noise=1, arena=2)
    assert_mean(start(lambda r, z: r, model).r[0], 4 / 3)
    with pytest.warns(UserWarning, match="2% of initial lies outside"):
        assert start(Ring(distance=1.8, width=0.1), model).r.max() <= 2
    with pytest.raises(ValueError, match="inside the arena"):
        start(Ring(distance=3, width=0.3), model)
