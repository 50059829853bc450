import math

import numpy as np
import pytest
from scipy.integrate import quad

import langevin
from langevin.checks.functions import UserFunction
from langevin.inputs.dynamics import Dynamics
from langevin.planning import confinement
from tests.langevin.support import assert_mean, assert_within_error, steered
from validation import reference

TURN = 1.0


def test_reference_law():
    [case] = reference.cases("steered")
    model = steered(
        lambda r, z: np.sin(z + 0.3) + 0.5 * np.sin(2 * z), case["alpha"], case["noise"]
    )
    sample = langevin.stationary(model, seed=1, n=512)
    assert_within_error(sample.mean_r, sample.mean_r_error, case["mean_r"])


@pytest.mark.parametrize(
    ("coupling", "potential"),
    [
        (lambda r: r, lambda r: r**2 / 2),
        (lambda r: np.where(r > 1, 2, 0.5), lambda r: max(r / 2, 2 * r - 1.5)),
    ],
)
def test_a_coupling_is_a_potential_in_any_units(coupling, potential):
    length, rate = 5e-5, 40
    model = steered(
        lambda r, z: rate * coupling(r / length) * np.sin(z), noise=0.5 * rate, v0=length * rate
    )
    sample = langevin.stationary(model, seed=1, n=512)
    mass, moment = (
        quad(lambda r, p: r**p * math.exp(-potential(r)), 0, 30, (p,))[0] for p in (1, 2)
    )
    assert_within_error(sample.mean_r, sample.mean_r_error, length * moment / mass)


def test_default_step_resolves_a_stiff_wall_far_from_the_start():
    model = steered(lambda r, z: 30 * (r > 2) * np.sin(z), alpha=2, noise=1)
    run = langevin.simulate(model, 2000, times=1.5, seed=1, initial=(1.2, 0, 0.5))
    invariant = run.r * np.exp(-30 * np.maximum(run.r - 2, 0)) * np.sin(run.z)
    assert_mean(invariant, 1.2 * math.sin(0.5) * math.exp(-1.5))
    assert run.dt < 0.1 / 30


def test_a_constant_turns_circles_and_follows_a_changed_global(monkeypatch):
    model = steered(lambda r, z: TURN, noise=0)
    for turn in (1.0, -2.0):
        monkeypatch.setitem(globals(), "TURN", turn)
        run = langevin.simulate(model, 1, times=1, initial=(0, 0, 0))
        expected = [math.sin(turn) / turn, (1 - math.cos(turn)) / turn, turn]
        np.testing.assert_allclose([run.x[0, 0], run.y[0, 0], run.theta[0, 0]], expected, atol=1e-6)


def test_a_path_may_pass_exactly_through_the_home():
    model = steered(lambda r, z: 0, noise=0)
    run = langevin.simulate(model, 1, times=2, initial=(-1, 0, 0))
    assert run.x[0, 0] == pytest.approx(1)


def test_a_law_may_call_helpers_and_change_its_arguments():
    def shifted(z):
        z += 0.3
        return z

    laws = lambda r, z: np.sign(np.sin(shifted(z))), lambda r, z: np.sign(np.sin(z + 0.3))
    first, second = (langevin.simulate(steered(law), 50, times=1, seed=1) for law in laws)
    np.testing.assert_array_equal(first.x, second.x)


@pytest.mark.parametrize(
    ("steering", "cause"),
    [
        (lambda r, z: z, "periodic"),
        (lambda r, z: np.sin(z / 2), "periodic"),
        (lambda r, z: np.sqrt(0.5 - r) * np.sin(z), "NaN"),
        (lambda r: r, "positional argument"),
        (lambda r, z: np.exp(1j * z), "real numbers"),
        (lambda r, z: None, "real numbers"),
        (lambda r, z: (1 + 1 / r) * np.sin(z), "into the home"),
    ],
)
@pytest.mark.parametrize(
    "ask", [langevin.stationary, langevin.exit_time, lambda m: langevin.simulate(m, times=1)]
)
def test_bad_laws_are_named(ask, steering, cause):
    with pytest.raises(ValueError, match=cause):
        ask(steered(steering))


def test_nan_met_only_on_the_way_stops_the_run():
    model = steered(lambda r, z: np.where(r < 100, np.sin(z), np.nan), noise=0)
    with pytest.raises(ValueError, match="NaN at r = 100"):
        langevin.simulate(model, 1, times=1000, dt=0.5, initial=(1, 0, 0))


@pytest.mark.parametrize(
    "steering",
    [
        lambda r, z: 0,
        lambda r, z: 1,
        lambda r, z: -np.sin(z),
        lambda r, z: np.cos(z),
        lambda r, z: np.sin(z) * (r < 40),
        lambda r, z: 3 * np.sin(z) / (1 + r),
    ],
)
def test_stationary_needs_confinement(steering):
    with pytest.raises(ValueError, match="does not confine"):
        langevin.stationary(steered(steering))


def test_a_coupling_that_oscillates_confines_by_its_mean():
    for waves in (3, 8):
        dynamics = Dynamics.of(
            steered(lambda r, z, k=waves: (1 + 2 * np.sin(k * r)) * np.sin(z)), "splitting"
        )
        assert confinement.returns_from_afar(dynamics.for_range(0, math.inf, 0), 1)


@pytest.mark.parametrize(("centre", "matters"), [(25, True), (80, False)])
def test_a_far_well_is_found_if_it_holds_mass(centre, matters):
    def law(r, z):
        return (1 - 2.5 * np.exp(-(((r - centre) / 8) ** 2))) * np.sin(z)

    bottom = centre + 8 * math.sqrt(math.log(2.5))
    assert confinement.farthest_well(UserFunction("steering", law), 1, 1) == pytest.approx(
        bottom * matters, rel=0.1
    )


@pytest.mark.parametrize("noise", [1e-12, 1e12])
def test_stationary_refuses_a_hopeless_noise(noise):
    with pytest.raises(ValueError, match=r"noise is too small or too large"):
        langevin.stationary(steered(lambda r, z: np.sin(z), noise=noise))
