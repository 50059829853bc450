from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expi

import fpsolver
from fpsolver import SearchModel, escape_probability
from validation.reference import modelled_cases

PLAIN = SearchModel(alpha=2, noise=0.4)


@pytest.mark.parametrize(("model", "case"), modelled_cases("answers", "escape"))
def test_reference_values(model, case):
    ring = {name: case[name] for name in ("start", "inner", "outer")}
    escape = escape_probability(model, **ring)
    assert escape.converged
    assert escape.probability == pytest.approx(case["probability"], abs=1e-3)


def test_a_slow_swimmer_in_a_trap_escapes_as_diffusion_alone_would():
    model = SearchModel(alpha=2, noise=1, kappa=0, v0=1e-3, diffusion=1, trap=0.6)
    escape = escape_probability(model, start=2, tol=1e-4)
    inner, start, outer, *others = expi(0.3 * np.r_[0.1, 2, 3, escape.starts] ** 2)
    assert abs(escape.probability - (start - inner) / (outer - inner)) < escape.error < 1e-4
    assert escape.probabilities == pytest.approx((others - inner) / (outer - inner), abs=1e-4)


def test_a_straight_flight_escapes_unless_it_is_aimed_at_the_inner_circle():
    model = SearchModel(alpha=2, noise=0, kappa=0, tumble_rate=1e-4)
    ring = {"inner": 0.5, "outer": 2, "tol": 1e-2}
    chances = [escape_probability(model, heading=z, **ring).probability for z in (None, 1, 3)]
    assert chances == pytest.approx([1 - np.arcsin(0.5) / np.pi, 1, 0], abs=3e-3)


def test_a_start_on_a_circle_has_reached_it():
    assert [escape_probability(PLAIN, start=r).probability for r in (0.1, 3)] == [0, 1]


@pytest.mark.parametrize("heading", [None, 2.0])
def test_it_is_saved_and_drawn(tmp_path, heading):
    escape = escape_probability(PLAIN, heading=heading, tol=1e-2)
    fpsolver.save(escape, tmp_path / "escape.nc")
    loaded = fpsolver.load(tmp_path / "escape.nc")
    assert (repr(loaded), loaded.heading) == (repr(escape), heading)
    (ax,) = fpsolver.plots.figure(loaded).axes
    assert np.array_equal(ax.lines[0].get_ydata(), escape.probabilities)


@pytest.mark.parametrize(
    ("terms", "options", "words"),
    [
        ({}, {"inner": 3, "outer": 1}, "inner must be less than outer"),
        ({}, {"inner": 0}, "inner must be"),
        ({}, {"start": 4}, "start must be from inner = 0.1 to outer = 3"),
        ({"arena": 2}, {}, "outer must be within the arena"),
        ({"trap": 1}, {}, "outer must be below v0 / trap = 1"),
        ({"noise": 0}, {}, r"langevin\.escape_probability"),
    ],
)
def test_refusals(terms, options, words):
    with pytest.raises(ValueError, match=words):
        escape_probability(replace(PLAIN, **terms), **options)
