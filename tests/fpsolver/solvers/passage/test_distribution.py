import pickle
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import special
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar
from scipy.sparse.linalg import eigs

import fpsolver
import langevin
from fpsolver import SearchModel, ToleranceWarning
from fpsolver.solvers.passage.distribution import _Direct
from fpsolver.solvers.passage.problem import Passage
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.start import Start
from validation.reference import modelled_cases
from validation.survey.survival import brownian_survival

REFERENCES = modelled_cases("answers", "distribution")
TUMBLER = SearchModel(alpha=2, noise=0, kappa=0, tumble_rate=0.7, tumble_persistence=0.3)
TRAPPED = SearchModel(alpha=1.7, noise=0.5, kappa=0, trap=0.25)
BROWNIAN = SearchModel(alpha=2, noise=1, kappa=0, v0=1e-3, diffusion=0.5)
# A model, what is asked of it, and the time of the straight flight.
QUESTIONS = {
    f"reference {case['question']}": (
        model,
        {name: case[name] for name in ("start", "radius", "heading")},
        abs(case["start"] - case["radius"]),
    )
    for model, case in REFERENCES
} | {
    "tumbles": (TUMBLER, {"start": 0.6, "radius": 1, "heading": np.pi / 2, "tol": 3e-3}, 0.4),
    "trap": (TRAPPED, {"start": 1, "radius": 3}, 4 * np.log(3)),
    "diffusion": (BROWNIAN, {"start": 0, "radius": 2}, 0),
}
EACH = pytest.mark.parametrize("name", QUESTIONS)


@cache
def solved(name):
    model, asked, _ = QUESTIONS[name]
    solve = fpsolver.exit_time if asked["start"] < asked["radius"] else fpsolver.return_time
    return solve(model, distribution=True, **asked)


@pytest.mark.parametrize("case", [case for _, case in REFERENCES])
def test_reference_values(case):
    time = solved(f"reference {case['question']}")
    assert time.converged
    assert time.survival_error <= 1e-3
    assert time.survival(case["times"]) == pytest.approx(case["survival"], abs=1e-3)
    assert time.std == pytest.approx(case["std"], rel=3e-3)
    assert abs(time.mean - case["mean"]) < time.error + 3 * case["mean_error"]


def test_a_curve_from_the_home_converges_on_a_small_grid():
    model, asked = SearchModel(alpha=2, noise=0.5, kappa=0), {"start": 0, "radius": 2}
    time = fpsolver.exit_time(model, distribution=True, resolution=(78, 48), **asked)
    sample, t = langevin.exit_time(model, n=100_000, dt=0.02, seed=1, **asked), [2.1, 2.2, 3]
    assert time.survival_error < 1e-3
    assert time.survival(t) == pytest.approx(sample.survival(t), abs=4 * sample.survival_error)


def test_diffusion_alone_gives_the_bessel_series():
    time, t = solved("diffusion"), np.geomspace(0.05, 40, 200)
    zeros = special.jn_zeros(0, 60)
    rates, amplitudes = 0.5 * zeros**2 / 4, 2 / (zeros * special.j1(zeros))
    modes = amplitudes * np.exp(-np.outer(t, rates))
    assert np.abs(time.survival(t) - modes.sum(axis=1)).max() < time.survival_error < 1e-3
    assert time.density(t) == pytest.approx(modes @ rates, abs=1e-3)
    assert time.curve.decay_rate == pytest.approx(rates[0], rel=1e-4)
    assert abs(time.std - np.sqrt(2)) < time.std_error < 1e-3


@EACH
def test_survival_is_1_until_the_straight_flight_and_then_falls_to_0(name):
    time, earliest = solved(name), QUESTIONS[name][2]
    t = np.r_[0, earliest / 2, earliest * (1 - 1e-15) + np.geomspace(1e-20, 1e300, 10**5), np.inf]
    survival = time.survival(t)
    assert survival[:3].tolist() == [1, 1, 1]
    assert (np.diff(survival) <= 0).all()
    assert survival[-1] == time.density(np.inf) == 0
    assert (time.density(t) >= 0).all()
    assert time.quantile(0) == pytest.approx(earliest) or time.model.diffusion
    assert time.quantile(1) == np.inf


@EACH
def test_the_curve_has_the_moments_of_the_time(name):
    time, earliest = solved(name), QUESTIONS[name][2]
    t = np.r_[0, earliest * (1 - 1e-15), earliest + np.geomspace(1e-12, 100 * time.mean, 10**5)]
    assert np.trapezoid(time.survival(t), t) == pytest.approx(time.mean, rel=3e-4)
    square = np.trapezoid(2 * t * time.survival(t), t)
    assert square == pytest.approx(time.mean**2 + time.std**2, rel=1e-3)
    _, at_once = time.curve.atom or (0, 0)
    assert np.trapezoid(time.density(t), t) + at_once == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("name", ["reference exit", "tumbles", "trap"])
def test_the_late_decay_is_the_slowest_rate_of_the_absorbing_operator(name):
    time, (model, asked, _) = solved(name), QUESTIONS[name]
    region = Region.inside(model, Start(asked["start"]), asked["radius"])
    matrix = region.operator(region.layout().first.resized((60, 56))).matrix
    (rate,) = -eigs(matrix, k=1, sigma=0, v0=np.ones(60 * 56), return_eigenvectors=False).real
    t = time.mean + np.array([7, 10, 13, 20, 300]) / rate
    assert -np.diff(np.log(time.survival(t))) / np.diff(t) == pytest.approx(rate, rel=3e-3)


def test_quantiles_invert_the_survival():
    time, shares = solved("reference return"), np.array([[1e-4, 0.3], [0.9, 1 - 1e-10]])
    assert time.survival(time.quantile(shares)) == pytest.approx(1 - shares, rel=1e-9, abs=0)
    assert isinstance(time.quantile(0.5), float)


def test_those_who_never_tumble_arrive_all_at_once():
    time, flight, share = solved("tumbles"), 0.8, np.exp(-0.7 * 0.8)
    assert time.converged
    assert time.curve.atom == pytest.approx((flight, share), rel=1e-6)
    before, after = time.survival([flight - 1e-7, flight + 1e-7])
    assert before - after == pytest.approx(share, abs=1e-5)
    assert time.quantile(1 - (before + after) / 2) == pytest.approx(flight)
    assert "never turns, and arrives at 0.8" in repr(time)


def test_a_flight_off_the_mirror_arrives_all_at_once_too():
    model = SearchModel(alpha=2, noise=0, kappa=0, tumble_rate=0.5, arena=1.5)
    time = fpsolver.return_time(model, radius=0.8, heading=0.3, distribution=True, tol=1e-2)
    to_wall, to_goal = np.sqrt(np.array([1.5, 0.8]) ** 2 - np.sin(0.3) ** 2)
    flight = 2 * to_wall - np.cos(0.3) - to_goal
    assert time.curve.atom == pytest.approx((flight, np.exp(-0.5 * flight)), rel=1e-6)


def test_a_fall_too_steep_to_resolve_is_reported_with_its_place():
    model = SearchModel(alpha=0.6, noise=0.05, kappa=0)
    with pytest.warns(ToleranceWarning, match=r"survival curve is uncertain from t = 0\.[4-7]"):
        time = fpsolver.exit_time(
            model, start=0.6, radius=1, heading=np.pi / 2, distribution=True, resolution=(40, 48)
        )
    assert not time.converged
    assert time.survival_error > 0.01


@pytest.mark.parametrize("suffix", [".nc", ".pickle"])
def test_a_saved_distribution_gives_the_same_answers(tmp_path, suffix):
    time, t = solved("tumbles"), [0.5, 0.8, 2, 100]
    if suffix == ".nc":
        fpsolver.save(time, tmp_path / "time.nc")
    loaded = (
        fpsolver.load(tmp_path / "time.nc") if suffix == ".nc" else pickle.loads(pickle.dumps(time))
    )
    assert repr(loaded) == repr(time)
    assert loaded.summary() == time.summary()
    assert np.array_equal(loaded.survival(t), time.survival(t))
    assert np.array_equal(loaded.means, time.means)
    assert not loaded.curve.values.flags.writeable


def test_the_figure_draws_the_curve_the_density_and_the_means():
    time = solved("tumbles")
    curve, density, means = (ax.lines[0].get_data() for ax in fpsolver.plots.figure(time).axes)
    assert curve[1] == pytest.approx(time.survival(curve[0]))
    area = np.trapezoid(density[1], np.log(density[0]))
    assert area == pytest.approx(1 - time.curve.atom[1], abs=0.01)
    assert np.array_equal(means[1], time.means)


@pytest.mark.parametrize(
    ("method", "value"),
    [("survival", -1), ("density", np.nan), ("quantile", 50), ("survival", "a")],
)
def test_times_and_shares_that_make_no_sense_are_refused(method, value):
    with pytest.raises(ValueError, match=r"^[tq] must be"):
        getattr(solved("trap"), method)(value)


@pytest.mark.parametrize("method", ["survival", "density", "quantile"])
def test_without_the_distribution_the_message_says_what_to_pass(method):
    with pytest.raises(ValueError, match="distribution=True"):
        getattr(fpsolver.exit_time(TRAPPED), method)(0.5)


def test_a_wide_arena_keeps_the_brownian_law_of_the_first_arrivals():
    model = SearchModel(alpha=2, noise=1, kappa=0, v0=1e-4, diffusion=1, arena=30)
    time, t = fpsolver.return_time(model, distribution=True), np.geomspace(2e-3, 50, 300)
    exact = brownian_survival(t, 1.0, 0.1)
    errors = np.interp(t, time.curve.times, time.curve.errors)
    assert time.converged
    assert (np.abs(time.survival(t) - exact) < errors).all()
    slope = (
        (brownian_survival(0.999 * t, 1, 0.1) - brownian_survival(1.001 * t, 1, 0.1)) / 0.002 / t
    )
    assert (np.abs(time.density(t) - slope) < 3 * time.density_error(t)).all()
    assert (time.density_error(t) < 0.02 * slope)[t > 0.1].all()


def test_a_wall_that_nobody_has_reached_leaves_the_curve_alone():
    near, far = (
        fpsolver.return_time(SearchModel(alpha=2, noise=1, kappa=0, arena=size), distribution=True)
        for size in (3, 300)
    )
    t = np.linspace(0.9, 4.5, 200)
    assert near.survival(t) == pytest.approx(far.survival(t), abs=1e-4)
    assert far.survival(0.996) == pytest.approx(0.9902, abs=2e-4)  # from two million runs


def test_a_tumbler_from_the_centre_has_the_exact_first_arrivals():
    """After one tumble at the time u, by an angle z, the delay is z^2 u (R - u) / (2 R)."""
    model = SearchModel(alpha=2, noise=0, kappa=0, tumble_rate=1)
    time, delay = fpsolver.exit_time(model, start=0, radius=2, distribution=True), 1e-4
    assert time.converged
    assert time.curve.atom == pytest.approx((2, np.exp(-2)))
    once = np.exp(-2) * np.sqrt(2 * 2 * delay)
    assert 1 - np.exp(-2) - time.survival(2 + delay) == pytest.approx(once, rel=0.03)


def test_quantiles_are_printed_in_order_however_large_their_errors():
    time = solved("trap")
    vague = replace(time, curve=replace(time.curve, errors=0 * time.curve.errors + 0.45))
    printed = [float(each) for each in re.findall(r"% by ([-+.e\d]+)", str(vague))]
    assert printed == pytest.approx(time.quantile([0.1, 0.5, 0.9]), rel=0.05)


def test_the_fastest_curved_flight_arrives_on_time():
    """The arrivals rise as the root of the time since then, and so magnify any error in it."""
    model = SearchModel(alpha=2, noise=0, gamma=0.7, tumble_rate=1)

    def motion(t, state):
        r, z = state
        return np.cos(z), np.sin(z + 0.7) - np.sin(z) / r

    def arrival(z):
        flight = solve_ivp(
            motion, (0, 0.7), (0.85, z), rtol=1e-12, atol=1e-12, events=lambda t, s: s[0] - 0.25
        )
        return flight.t_events[0][0]

    fastest = minimize_scalar(arrival, bounds=(3.2, 3.4)).fun
    start = Start.checked(model, Start(0.85, None, 0.0, None), 1e-3)
    passage = Passage(Region.outside(model, start, 0.25, 1e-3), start, 1e-3)
    direct = _Direct.of(passage)
    assert passage.earliest + direct.delays[1] == pytest.approx(fastest, abs=5e-7)
