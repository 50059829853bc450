"""Models that users bring must get an answer, and the answer must have the model's symmetries.

Each question is asked twice: as drawn, and of the mirror image in other units. No refusal and no
warning passes here; `test_extremes.py` has the input that may be refused.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import fpsolver
from fpsolver import Ring, SearchModel

TOL = 1e-2


class Case(NamedTuple):
    """`twin` is `model` mirrored, with lengths times `length` and times times `time`."""

    model: SearchModel
    twin: SearchModel
    length: float
    time: float
    heading: float


def draw_case(rng, bounded):
    def sometimes(low, high):
        return low * (high / low) ** rng.random() * (rng.random() < 0.35)

    model = SearchModel(
        alpha=min(rng.uniform(1, 2.3), 2),
        noise=10 ** rng.uniform(-0.5, 0.5),
        gamma=rng.uniform(-0.8, 0.8),
        kappa=10 ** rng.uniform(-0.5, 0.2),
        diffusion=sometimes(0.01, 0.3),
        tumble_rate=sometimes(0.2, 2),
        trap=sometimes(0.02, 0.2) * bounded,
        arena=sometimes(5, 300) * bounded or None,
    )
    length, time = 10 ** rng.uniform(-6, 3, 2)
    rates = {k: getattr(model, k) / time for k in ("noise", "kappa", "tumble_rate", "trap")}
    twin = replace(
        model,
        gamma=-model.gamma,
        v0=length / time,
        diffusion=model.diffusion * length**2 / time,
        arena=model.arena and model.arena * length,
        **rates,
    )
    return Case(model, twin, length, time, rng.uniform(-math.pi, math.pi))


def ordinary(examples, bounded=True):
    """Hypothesis draws only a seed, since its own floats crowd at the ends of their ranges."""
    cases = st.integers(0, 2**32).map(lambda n: draw_case(np.random.default_rng(n), bounded))
    few = settings(max_examples=examples, deadline=None, database=None)
    return lambda test: seed(1)(few(given(cases)(test)))


@ordinary(12)
def test_stationary(case):
    density, twin = (fpsolver.stationary(model, tol=1e-4) for model in case[:2])
    table = density.table()
    assert table["radial"] @ table["dr"] == pytest.approx(1)
    assert twin.mean_r / case.length == pytest.approx(density.mean_r, rel=2e-4)
    assert twin.moments["mean_sin_z"] == pytest.approx(-density.moments["mean_sin_z"], abs=2e-4)


@ordinary(4)
def test_evolve(case):
    def solve(model, length, time, sense):
        ring = Ring(distance=2 * length, width=0.5 * length, heading=sense * case.heading, spread=1)
        return fpsolver.evolve(model, ring, [time], tol=TOL)[0]

    density, twin = solve(case.model, 1, 1, 1), solve(case.twin, case.length, case.time, -1)
    assert density.cumulative(100) == pytest.approx(1)
    assert twin.mean_r / case.length == pytest.approx(density.mean_r, rel=2 * TOL)
    assert twin.moments["mean_sin_z"] == pytest.approx(-density.moments["mean_sin_z"], abs=2 * TOL)


@ordinary(4)
def test_correlation(case):
    memory = fpsolver.correlation(case.model, [0, 1], tol=TOL)
    twin = fpsolver.correlation(case.twin, [0, case.time], tol=TOL)
    assert twin.msd[1] / case.length**2 == pytest.approx(memory.msd[1], rel=2 * TOL)
    assert twin.heading == pytest.approx([1, memory.heading[1]], abs=2 * TOL)
    lost = 2 * (memory.position[0] - memory.position[1])
    assert memory.msd[1] == pytest.approx(lost, abs=2 * TOL * memory.position[0])


@pytest.mark.parametrize(
    ("question", "radius"), [(fpsolver.return_time, 0.4), (fpsolver.exit_time, 2)]
)
@ordinary(4)
def test_a_survival_curve_integrates_to_the_mean(question, radius, case):
    passage = question(
        case.model, start=1, radius=radius, heading=case.heading, distribution=True, tol=TOL
    )
    twin = question(
        case.twin, start=case.length, radius=radius * case.length, heading=-case.heading, tol=TOL
    )
    times = np.r_[0, np.geomspace(1e-3, 1e3 * passage.mean, 4000)]
    survival = passage.survival(times)
    assert survival[0] == 1 and (np.diff(survival) <= 1e-12).all()
    assert np.trapezoid(survival, times) == pytest.approx(twin.mean / case.time, rel=3 * TOL)


@ordinary(6)
def test_escape(case):
    circles = {"start": 1, "inner": 0.4, "outer": 2}
    escape = fpsolver.escape_probability(case.model, heading=case.heading, tol=TOL, **circles)
    scaled = {name: case.length * radius for name, radius in circles.items()}
    twin = fpsolver.escape_probability(case.twin, heading=-case.heading, tol=TOL, **scaled)
    assert 0 < escape.probability < 1
    assert twin.probability == pytest.approx(escape.probability, abs=2 * TOL)


@ordinary(4, bounded=False)
def test_search(case):
    target = {"start": 0.2, "distance": 1, "radius": 0.3}
    search = fpsolver.search_time(case.model, tol=TOL, **target)
    scaled = {name: case.length * length for name, length in target.items()}
    twin = fpsolver.search_time(case.twin, tol=TOL, **scaled)
    assert search.mean > 0.5  # the straight way
    assert twin.mean / case.time == pytest.approx(search.mean, rel=2 * TOL)
