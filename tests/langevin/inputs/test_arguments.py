"""Extreme and malformed arguments get a sound answer or a one-line refusal."""

import json
import math
import warnings
from contextlib import contextmanager
from functools import partial
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import langevin
from fpsolver import SearchModel
from langevin.ensembles import workers
from langevin.planning import passage, schedule
from tests.langevin.support import MODEL, steered

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)
sizes = st.sampled_from([0.3, 1.0, 2.5]) | st.sampled_from(
    [5e-324, 1e-300, 1e-50, 1e-12, 1e-3, 1e3, 1e12, 1e50, 1e100]
)
amounts = sizes | st.just(0.0)
alphas = st.sampled_from([0.1, 0.5, 1.0, 2.0])
methods = st.sampled_from(["splitting", "euler"])
models = st.builds(
    SearchModel,
    alpha=alphas,
    noise=amounts,
    v0=sizes,
    kappa=amounts,
    gamma=st.floats(-1.5707, 1.5707),
)
with_terms = st.builds(
    SearchModel,
    alpha=alphas,
    noise=amounts,
    kappa=amounts,
    diffusion=amounts,
    trap=amounts,
    tumble_rate=amounts,
    tumble_persistence=st.sampled_from([-1, 0, 0.9]),
    arena=st.none() | sizes,
    wall=st.sampled_from(["reflect", "slide"]),
)
laws = st.builds(
    lambda rate, **others: steered(lambda r, z: rate * np.sin(z + 0.3), **others),
    amounts,
    alpha=alphas,
    noise=amounts,
    v0=sizes,
)
JUNK = [math.nan, -math.inf, -1, 10**400, "1", [], [[1, 2], [3]], 1j, object()]


@contextmanager
def small_budgets():
    """Whatever is not refused then ends in a moment."""
    with (
        mock.patch.object(workers, "_MOST_LOCAL_WORK", 1e7),
        mock.patch.object(schedule, "MOST_DEFAULT_WORK", 4e7),
        mock.patch.multiple(passage, _PILOT_WORK=1e6, _UNENDING_WORK=1e6),
    ):
        yield


def answer(ask, *arguments, **keywords):
    """The result, or None after a refusal in the project's own words."""
    try:
        with small_budgets(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "reset=True does nothing|the default of")
            result = ask(*arguments, seed=1, **keywords)
    except ValueError as error:
        assert "\n" not in str(error)
        assert any(words in str(error) for words in (" must ", "too long", "steering"))
        return None
    json.dumps(result.summary(), allow_nan=False)
    return result


@seeded
@given(models | laws, amounts, st.none() | sizes, amounts, methods, st.booleans())
def test_paths_never_outrun_their_speed(model, time, dt, x, method, reset):
    run = answer(
        langevin.simulate,
        model,
        3,
        times=[0, time],
        dt=dt,
        initial=(x, 0, 2),
        method=method,
        reset=reset,
    )
    if run is not None:
        assert np.all(
            np.hypot(run.x - x, run.y) <= (model.v0 * time + 1e-9 * x) * (1 + 1e-9) + 1e-300
        )
        assert np.all((-math.pi < run.z) & (run.z <= math.pi))


@seeded
@given(with_terms, sizes, st.none() | sizes, methods, st.booleans())
def test_paths_stay_in_the_arena(model, time, dt, method, reset):
    how = {"dt": dt, "initial": (0, 0, 2), "method": method, "reset": reset}
    run = answer(langevin.simulate, model, 9, times=time, **how)
    if run is not None:
        assert np.all(run.r <= (model.arena or math.inf))


@seeded
@given(models, st.none() | sizes, st.none() | sizes)
def test_stationary_is_a_distribution(model, duration, dt):
    sample = answer(langevin.stationary, model, n=256, duration=duration, dt=dt)
    if sample is not None:
        assert sample.probability.sum() == pytest.approx(1)
        assert 0 < sample.mean_r**2 <= sample.mean_r2


@seeded
@given(
    models | laws, st.sampled_from(["search", "return", "exit"]), amounts, sizes, st.none() | sizes
)
def test_passages_take_at_least_the_straight_flight(model, question, start, radius, max_time):
    ask = getattr(langevin, f"{question}_time")
    sample = answer(ask, model, start=start, radius=radius, n=4, max_time=max_time)
    if sample is not None:
        gap = radius - start if question == "exit" else abs(start - sample.distance) - radius
        assert sample.times.min() * model.v0 >= gap - 1e-9 * max(radius, start, sample.distance)


SHARED = ["seed", "method", "threads", "executor", "progress"]
RUNS = [*SHARED, "model", "n", "dt"]
STARTS = [*RUNS, "initial", "reset", "home_radius"]
CALLS = [
    (partial(langevin.simulate, model=MODEL, times=1), [*STARTS, "times"]),
    (partial(langevin.stationary, model=MODEL), [*RUNS, "duration", "bins", "burn_in"]),
    (
        partial(langevin.search_time, model=MODEL),
        [*STARTS, "distance", "radius", "start", "max_time"],
    ),
    (partial(langevin.stable_noise, alpha=1, size=1), [*SHARED, "alpha", "size"]),
]


@pytest.mark.parametrize(("ask", "name"), [(ask, name) for ask, names in CALLS for name in names])
def test_malformed_arguments_are_named(ask, name):
    for value in JUNK:
        with pytest.raises(ValueError, match=rf"\A{name} must [^\n]*\Z"):
            ask(**{name: value})


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: langevin.simulate(MODEL, 10**12, times=1), "memory"),
        (lambda: langevin.stable_noise(1, (10**12, 10**12)), "memory"),
        (lambda: langevin.exit_time(MODEL, n=10**12), "memory"),
        (lambda: langevin.simulate(MODEL, times=1e12), "too long"),
        (lambda: langevin.search_time(MODEL, 50, max_time=1e12), "too long"),
        (lambda: langevin.simulate(MODEL, times=[2, 1]), "increasing"),
        (lambda: langevin.simulate(MODEL, times=10, dt=5), "dt must be at most"),
        (lambda: langevin.simulate(SearchModel(alpha=0.05, noise=1), times=1), "alpha must"),
        (lambda: langevin.return_time(MODEL, radius=0), "radius must"),
    ],
)
def test_impossible_requests(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()
