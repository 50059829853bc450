"""Everyday spellings of numbers, doubtful lengths, and the limits of the machine."""

import numpy as np
import pytest
import xarray

import langevin
from fpsolver import SearchModel
from langevin.checks import machine
from tests.langevin.support import MODEL

PLAIN = {"n": 300, "times": [0, 1, 2], "seed": 7, "dt": 0.25, "initial": (1, 0, 2), "threads": 1}


@pytest.mark.parametrize(
    "spelling",
    [
        {"n": 3e2},
        {"n": 0.1 * 3 * 1000},
        {"n": np.array(300)},
        {"seed": xarray.DataArray(np.uint64(7))},
        {"times": np.float32([0, 1, 2])},
        {"times": xarray.DataArray([0.3 - 0.1 * 3, 1, 2])},
        {"dt": xarray.DataArray(np.float32(0.25))},
        {"initial": np.array([1.0, 0, 2])},
        {"initial": np.tile([[1], [0], [2]], 300)},
        {"threads": 2.0, "reset": np.array(False), "method": np.array("splitting")},
    ],
)
def test_spellings_give_the_same_bits(spelling):
    with np.errstate(all="raise"):
        run = langevin.simulate(MODEL, **PLAIN | spelling)
    np.testing.assert_array_equal(run.x, langevin.simulate(MODEL, **PLAIN).x)


def test_round_off_at_a_limit():
    alpha = np.arange(1, 2.05, 0.1)[-1]
    assert alpha > 2
    with np.errstate(all="raise"):
        numbers = langevin.stable_noise(alpha, 5.0, 1)
    np.testing.assert_array_equal(numbers, langevin.stable_noise(2, 5, 1))


@pytest.mark.parametrize("spelling", [{"n": 300.5}, {"seed": 1e20}, {"n": True}, {"reset": 2}])
def test_what_is_not_whole_is_refused(spelling):
    with pytest.raises(ValueError, match=f"{next(iter(spelling))} must"):
        langevin.simulate(MODEL, **PLAIN | spelling)


SWIMMER = SearchModel(alpha=2, noise=0.5, v0=2e-5)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: langevin.search_time(SWIMMER, 2e-5, 5e-6, n=2), "default of start = 0.1"),
        (lambda: langevin.simulate(SWIMMER, 2, times=1), "default of initial's radius"),
        (lambda: langevin.exit_time(MODEL, n=2, reset=True, home_radius=3), "does nothing"),
        (lambda: langevin.return_time(MODEL, radius=0.5, n=2, reset=True), "does nothing"),
        (lambda: langevin.exit_time(MODEL, heading=180, n=2), "degrees, pass 3.14159"),
        (lambda: langevin.simulate(MODEL, 2, times=1, initial=(1, 0, 90)), "degrees"),
    ],
)
def test_doubtful_input_warns_at_the_callers_line(ask, message):
    with pytest.warns(UserWarning, match=message) as seen:
        ask()
    assert seen[0].filename == __file__


def test_a_refusal_names_a_default_far_from_the_model():
    with pytest.raises(ValueError, match=r"too long.*default of radius = 3"):
        langevin.exit_time(SWIMMER, start=0, max_time=1e12)


def test_a_jobs_limits_are_kept(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "100")
    assert machine.usable_cores() == 1
    with pytest.raises(ValueError, match="memory"):
        langevin.simulate(MODEL, 10**6, times=1)
