import os
import shutil
import subprocess
import sys

import numpy as np
import psutil
import pytest

import fpsolver
from fpsolver.storage import atomic
from fpsolver.sweeps import checkpoint, point
from fpsolver.sweeps.workers import dispatch
from tests.fpsolver.sweeps.support import MODEL, serial, wait_for

OPTIONS = {"noise": [0.4, 0.8], "v0": [1, 2, 3], "n": 16, "times": [1]}


@pytest.fixture
def computed(monkeypatch):
    """The points that this process computes."""
    calls, ask = [], point.ask
    monkeypatch.setattr(point, "ask", lambda *a, **k: calls.append(a[2]) or ask(*a, **k))
    return calls


def interrupt_at_half(fraction):
    if fraction >= 0.5:
        raise KeyboardInterrupt


@pytest.mark.parametrize("name", ["a.nc", "a.csv"])
def test_an_interrupted_sweep_resumes_with_its_own_seed(tmp_path, computed, name):
    with pytest.raises(KeyboardInterrupt):
        serial("simulate", MODEL, out=tmp_path / name, progress=interrupt_at_half, **OPTIONS)
    reordered = dict(reversed(OPTIONS.items()))
    resumed = serial("simulate", MODEL, out=tmp_path / name, **reordered)
    assert len(computed) == 6 and [file.name for file in tmp_path.iterdir()] == [name]
    assert resumed.identical(serial("simulate", MODEL, seed=resumed.attrs["seed"], **reordered))


def test_the_journal_holds_what_the_file_does_not_yet(tmp_path, computed, monkeypatch):
    def copy_at_half(fraction):
        if fraction == 0.5:
            shutil.copytree(tmp_path / "live", tmp_path / "killed")

    (tmp_path / "live").mkdir()
    saves = []
    monkeypatch.setattr(checkpoint, "_SHORTEST_PAUSE", 1e9)
    monkeypatch.setattr(checkpoint, "save", lambda *a: saves.append(fpsolver.save(*a)))
    whole = serial("simulate", MODEL, out=tmp_path / "live/a.nc", progress=copy_at_half, **OPTIONS)
    assert len(saves) == 2
    with open(tmp_path / "killed/a.nc.journal", "a") as journal:
        journal.write('["cut sho')
    assert serial("simulate", MODEL, out=tmp_path / "killed/a.nc", **OPTIONS).identical(whole)
    assert len(computed) == 6 + 3


# It has no guard of the main module, and a lambda.
SCRIPT = """
import pathlib, time, numpy as np, fpsolver
def stall(fraction):
    if fraction >= 0.5:
        pathlib.Path("half").touch()
        time.sleep(1000)
fpsolver.sweep("exit_time", steering=lambda r, z: np.sin(z), alpha=2, noise=[1, 2, 3, 4],
               tol=0.01, out="a.nc", workers=1, progress=stall)
"""


def test_a_killed_sweep_loses_no_point_and_leaves_no_worker(tmp_path, computed):
    (tmp_path / "script.py").write_text(SCRIPT)
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path) as process:
        try:
            wait_for(lambda: (tmp_path / "half").exists() or process.poll() is not None)
            children = psutil.Process(process.pid).children()
        finally:
            process.kill()
    wait_for(lambda: all(map(has_ended, children)))
    options = {"steering": lambda r, z: np.sin(z), "alpha": 2, "noise": [1, 2, 3, 4], "tol": 0.01}
    resumed = serial("exit_time", out=tmp_path / "a.nc", **options)
    assert [each["noise"] for each in computed] == [3, 4]
    np.testing.assert_allclose(resumed["mean"], serial("exit_time", **options)["mean"], rtol=1e-12)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def turning(gain):
    return lambda r, z: gain * np.sin(z)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"alpha": 1.9}, "its alpha is 2.0, not 1.9"),
        ({"noise": [1, 2, 3]}, "its noise is"),
        ({"seed": 2}, "its seed is"),
        ({"dt": 0.01}, "its dt is the default"),
        ({"times": [0.1, 0.2]}, "its times is"),
        ({"steering": turning(1.000001)}, "its steering is another"),
        ({"steering": lambda r, z: np.sin(z) * np.where(abs(r - 7) < 0.01, 2, 1)}, "its steering"),
        ({"initial": (1, 0, 0.1)}, "its initial is another"),
    ],
)
def test_other_settings_are_refused_and_the_file_is_kept(tmp_path, computed, change, cause):
    options = {"alpha": 2, "noise": [1, 2], "n": 2, "times": [0.1], "seed": 1, "initial": (1, 0, 0)}
    options |= {"steering": turning(1), "out": tmp_path / "a.nc"}
    serial("simulate", **options)
    before = options["out"].read_bytes()
    with pytest.raises(ValueError, match=cause):
        serial("simulate", **options | change)
    serial("simulate", **options | {"steering": turning(1.0)})
    assert options["out"].read_bytes() == before and len(computed) == 2


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
def test_a_law_is_compared_at_its_own_scale_and_with_a_tolerance(tmp_path, computed, unit):
    def law(onset=1, round_off=0):
        return lambda r, z: (1 - np.exp(-((r / unit / onset) ** 2)) * (1 + round_off)) * np.sin(z)

    options = {"alpha": 2, "noise": [1], "v0": unit, "tol": 0.01, "out": tmp_path / "a.nc"}
    serial("stationary", steering=law(), **options)
    serial("stationary", steering=law(round_off=4e-16), **options)
    assert len(computed) == 1
    with pytest.raises(ValueError, match="its steering is another"):
        serial("stationary", steering=law(onset=1.0001), **options)


@pytest.mark.parametrize("fault", [OSError, ImportError, MemoryError])
@pytest.mark.parametrize(("times", "status"), [(2, "ok"), (3, "crashed")])
def test_a_passing_fault_is_tried_again(tmp_path, monkeypatch, fault, times, status):
    faults, ask = [fault("for now")] * times, point.ask

    def troubled(*arguments, **keywords):
        if faults:
            raise ValueError("steering could not be called") from faults.pop()
        return ask(*arguments, **keywords)

    monkeypatch.setattr(point, "ask", troubled)
    monkeypatch.setattr(dispatch, "_RETRY_PAUSES", (0, 0))
    options = {"noise": [1], "tol": 0.01, "out": tmp_path / "a.nc"}
    assert serial("exit_time", MODEL, **options)["status"].item() == status
    assert serial("exit_time", MODEL, **options)["status"].item() == "ok"


def test_a_file_that_stays_locked_loses_no_point(tmp_path, computed, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(checkpoint, "_SHORTEST_PAUSE", 0)
    monkeypatch.setattr(atomic, "_RENAME_PAUSES", ())
    options = OPTIONS | {"out": tmp_path / "a.nc"}
    with monkeypatch.context() as locked, pytest.raises(PermissionError):
        serial(
            "simulate", MODEL, progress=lambda _: locked.setattr(os, "replace", refuse), **options
        )
    journal = tmp_path / "a.nc.journal"
    journal.write_text(journal.read_text().replace('"ok"', '"nk"', 1))
    assert (serial("simulate", MODEL, **options)["status"] == "ok").all()
    assert len(computed) == 6 + 1


def test_a_file_that_is_no_sweep_is_kept(tmp_path):
    (tmp_path / "notes.nc").write_text("precious")
    fpsolver.save(fpsolver.exit_time(MODEL, start=5), tmp_path / "result.nc")
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        with pytest.raises(ValueError, match="choose another name"):
            serial("simulate", MODEL, out=path, **OPTIONS)
        assert path.read_bytes() == before
