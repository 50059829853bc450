"""Absurd arguments give finite numbers, an honest warning or a clear refusal.

Most are refused, so these test the refusals. `test_properties.py` requires answers.
"""

import contextlib
import inspect
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fpsolver
from fpsolver import Ring, SearchModel, theory

pytestmark = pytest.mark.filterwarnings("ignore::fpsolver.ToleranceWarning")
seeded = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
)

MEMORY = 2e7
sizes = st.sampled_from([0, 5e-324, 1e-300, 1e-20, 1e-6, 0.01, 0.3, 1, 3, 100, 1e9, 1e300])
malformed = st.sampled_from([-1, math.nan, math.inf, None, "1", 1j, [1, 2], True, 10**400])
values = st.one_of(st.sampled_from([0.3, 1, 3]), sizes, malformed)
models = st.builds(
    lambda alpha, noise, gamma, v0, kappa: SearchModel(
        alpha=alpha, noise=noise * (kappa or 1), gamma=gamma, v0=v0, kappa=kappa
    ),
    alpha=st.sampled_from([2, 1.5, 1, 0.1, 1e-9]),
    noise=st.sampled_from([1, 0.3, 1e4, 1e-4, 1e-30, 0]),
    gamma=st.sampled_from([0, 0.6, -1.5, 1e-300, 1.5707963]),
    v0=st.sampled_from([1, 1, 1, 1e-8, 1e25, 1e100]),
    kappa=st.sampled_from([1, 1, 1, 1, 1e7, 1e-25, 1e-300, 1e90, 0]),
)


@contextlib.contextmanager
def clear_refusal():
    try:
        yield
    except ValueError as error:
        assert type(error) in (ValueError, fpsolver.ConvergenceError)
        assert any(word in str(error) for word in ("must", "raise", "use", "too ")), error
        assert "\n" not in str(error)


def assert_finite(result):
    numbers = [value for value in result.summary().values() if not isinstance(value, str)]
    assert np.isfinite(numbers).all()
    assert "nan" not in str(result)


@seeded
@given(models, st.one_of(st.just(1e-3), values))
def test_stationary(model, tol):
    with clear_refusal():
        density = fpsolver.stationary(model, tol=tol, memory=MEMORY)
        assert_finite(density)
        assert density.expect(lambda r, z: 1) == pytest.approx(1)
        assert abs(density.moments["mean_cos_z"]) < 3 * density.error + 1e-12


@seeded
@given(models, st.sampled_from([2, 1, 0, 99, 2.5]), st.sampled_from([0, 1, -20, 10**9]))
def test_spectrum(model, k, m):
    with clear_refusal():
        result = fpsolver.spectrum(model, k=k, m=m, tol=0.01, memory=MEMORY)
        assert_finite(result)
        assert (result.eigenvalues.real <= 0).all()


@seeded
@given(models, values, values, values)
@example(SearchModel(alpha=2, noise=1), 0.3, 1e300, 0.3)
def test_evolve(model, distance, width, time):
    with clear_refusal():
        start = Ring(distance=distance, width=width)
        assert_finite(fpsolver.evolve(model, start, [time], tol=0.01, memory=MEMORY))


@pytest.mark.parametrize("memory", [5e-324, 0.5, 1, 1e101])
def test_an_absurd_budget_is_refused(memory):
    model, start = SearchModel(alpha=2, noise=1), Ring(distance=1, width=0.5)
    with pytest.raises(ValueError, match=r"^memory"):
        fpsolver.evolve(model, start, [1], memory=memory)


@seeded
@pytest.mark.parametrize("solve", ["return_time", "exit_time", "search_time", "optimal_noise"])
@given(model=models, start=values, radius=values)
def test_passages(solve, model, start, radius):
    with clear_refusal():
        result = getattr(fpsolver, solve)(
            model, start=start, radius=radius, tol=0.05, memory=MEMORY
        )
        assert_finite(result)
        assert result.mean >= 0


@seeded
@pytest.mark.parametrize(
    "name", sorted(set(theory.__all__) - {"best_approximation", "fixed_points"})
)
@given(model=models, value=values)
def test_theory(name, model, value):
    formula = getattr(theory, name)
    needed = [p for p in inspect.signature(formula).parameters.values() if p.default is p.empty]
    with clear_refusal():
        assert not np.isnan(formula(model, *[value] * (len(needed) - 1))).any()
