import numpy as np
import pandas as pd
import pytest
import xarray as xr

from langevin import checks
from langevin.checks import machine


@pytest.mark.parametrize(
    "two",
    [2.0, np.float32(2), np.array(2), xr.DataArray(2.0), pd.Series([2]).max(), 2.000000000000001],
)
def test_every_spelling_of_a_number(two):
    assert repr(checks.number("alpha", two, high=2)) == "2.0"
    assert repr(checks.integer("n", two, 0, 2)) == "2"
    assert checks.array("q", two, high=2) == 2


@pytest.mark.parametrize(
    "bad", [True, xr.DataArray(True), "2", None, 2.0001, np.nan, [1, 2], np.ma.masked, 10**400]
)
def test_what_is_no_such_number_is_refused_in_one_line(bad):
    with pytest.raises(ValueError, match=r"^alpha must be small, got [^\n]*$"):
        checks.number("alpha", bad, "small", high=2)
    with pytest.raises(ValueError, match=r"^n must be an integer"):
        checks.integer("n", bad, 0, 2)


def test_round_off_at_zero_and_large_seeds():
    assert checks.non_negative("noise", 0.3 - 3 * 0.1) == 0
    assert checks.non_negative("noise", 1e-30) == 1e-30
    assert checks.integer("seed", xr.DataArray(2**63 - 1), 0, 2**63) == 2**63 - 1


def test_arrays_and_times():
    assert checks.array("r", [0, np.inf], low=0, infinite=True).tolist() == [0, np.inf]
    assert checks.times("times", pd.Series([0, 1, 1], dtype=object)).tolist() == [0, 1, 1]
    for bad in ([], [2, 1], [-1], [[1, 2]], [1, np.inf]):
        with pytest.raises(ValueError, match=r"^times must"):
            checks.times("times", bad)


def test_only_an_angle_that_looks_like_degrees_is_warned_of():
    for radians in (6, -2 * np.pi, 1 + 2 * np.pi):
        assert checks.angle("heading", radians) == radians
    for degrees in (10, -22.5, 360 / 7):
        with pytest.warns(UserWarning, match="heading .* radians"):
            checks.angle("heading", degrees)


@pytest.mark.parametrize(
    ("own", "limit"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")],
)
def test_the_limits_of_a_container_and_of_a_job(tmp_path, monkeypatch, own, limit):
    for name, text in {"own": own, limit: "3000000\n", "memory.max": "max\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    assert machine.usable_memory() == 3e6
    for name, value in {"MEM_PER_CPU": "1", "CPUS_ON_NODE": "2", "CPUS_PER_TASK": "1"}.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert machine.usable_memory() == 2 * 2**20
    assert machine.usable_cores() == 1
