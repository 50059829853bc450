"""Local processes and a real Dask cluster on loopback."""

import importlib
import json
import logging
import multiprocessing
import os
import sys
import threading
import time
import warnings

import dask
import loky.backend.queues
import loky.backend.utils
import numpy as np
import pytest
from distributed import Client, LocalCluster
from threadpoolctl import threadpool_info

import fpsolver
from fpsolver.cli import main
from fpsolver.sweeps.workers import cluster, local
from tests.fpsolver.sweeps.support import closed_address, deadly_steering, ring_sweep

LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "silence_logs": logging.CRITICAL,
}


@pytest.fixture(scope="module")
def client():
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as workers,
        Client(workers) as client,
    ):
        yield client


def test_serial_local_and_dask_agree(client):
    shift = 0.3
    model = fpsolver.SteeredModel(steering=lambda r, z: np.sin(z + shift), alpha=1.5, noise=1)
    options = {"noise": [0, 0.5], "radius": [1.5, 2], "n": 300, "seed": 1, "tol": 1e-2}
    serial, *others = (
        fpsolver.sweep("exit_time", model, method="both", **options, **running)
        for running in ({"workers": 0}, {"workers": 2}, {"client": client})
    )
    assert serial["status"].values.tolist() == [["failed"] * 2, ["ok"] * 2]
    for other in others:
        assert other[["mc", "mc_error", "reason"]].identical(serial[["mc", "mc_error", "reason"]])
        np.testing.assert_allclose(other["mean"], serial["mean"], rtol=1e-12)


def test_files_are_written_beside_dask_and_its_workers_are_left_as_they_were(client, tmp_path):
    def ignored():
        return [
            entry for entry in warnings.filters if entry[:3] == ("ignore", None, RuntimeWarning)
        ]

    swept = fpsolver.sweep("exit_time", alpha=2, noise=[1, 2], client=client, out=tmp_path / "a.nc")
    assert fpsolver.load(tmp_path / "a.nc").identical(swept)
    assert list(client.run(ignored).values()) == [[], []]


def test_a_warning_on_a_worker_reaches_the_caller_once(client):
    def cut(r, z):
        return np.exp(-2 * (r - 2) ** 2 - (z - 3) ** 2)

    options = {"alpha": 2, "noise": [1, 2], "initial": cut, "times": [0.1], "n": 8}
    with pytest.warns(UserWarning, match="periodic") as caught:
        swept = fpsolver.sweep("simulate", **options, client=client)
    assert len(caught) == 1 and all("periodic" in reason for reason in swept["reason"].values)


LAW = """
import numpy as np
import gains
def steer(r, z):
    return gains.GAIN * np.sin(z)
"""


def test_workers_get_the_present_globals_of_the_users_modules(client, tmp_path, monkeypatch):
    (tmp_path / "gained_law.py").write_text(LAW)
    (tmp_path / "gains.py").write_text("GAIN = 1")
    monkeypatch.syspath_prepend(tmp_path)
    options = {"steering": importlib.import_module("gained_law").steer, "alpha": 2, "noise": [1]}
    for gain, running in ((2, {"workers": 1}), (4, {"client": client}), (5, {"client": client})):
        sys.modules["gains"].GAIN = gain
        swept = fpsolver.sweep("stationary", **options, **running)
        assert swept["mean_r"].item() == pytest.approx(2 / gain, rel=1e-4)


@pytest.mark.parametrize("name", ["steering", "tumble_rate", "initial"])
def test_a_worker_with_another_law_is_refused(client, tmp_path, name):
    parent = os.getpid()
    options = {"steering": lambda r, z: np.sin(z), "alpha": 2, "noise": [1], "times": [0.1]}
    options[name] = lambda r, z: np.exp(-(r**2) * (1 if os.getpid() == parent else 1.001))
    with pytest.raises(ValueError, match=f"its {name} gives other values.*workers=0"):
        fpsolver.sweep("evolve", **options, client=client, out=tmp_path / "a.nc")
    assert not list(tmp_path.iterdir())


def test_a_worker_with_another_version_is_refused(client, monkeypatch):
    monkeypatch.setattr(fpsolver, "__version__", "99.0")
    with pytest.raises(ValueError, match=r"a worker has fpsolver .* this process 99\.0"):
        fpsolver.sweep("exit_time", alpha=2, noise=[1], client=client)


def test_a_daemonic_process_computes_by_itself(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    swept = fpsolver.sweep("stationary", alpha=2, noise=[1])
    assert swept["mean_r"].item() == pytest.approx(2, rel=1e-4)


def test_workers_end_quietly_without_pgrep_or_psutil(monkeypatch, capfd):
    monkeypatch.setattr(loky.backend.utils, "psutil", None)
    monkeypatch.setenv("PATH", "")
    before = set(multiprocessing.active_children())
    assert fpsolver.sweep("exit_time", alpha=2, noise=[1], workers=1)["status"].item() == "ok"
    assert capfd.readouterr().err == ""
    assert set(multiprocessing.active_children()) <= before


def test_no_thread_outlives_the_workers(monkeypatch):
    feed, feeders = loky.backend.queues.Queue._feed, []

    def lingering(*arguments):
        feeders.append(threading.current_thread())
        feed(*arguments)
        time.sleep(0.2)

    monkeypatch.setattr(loky.backend.queues.Queue, "_feed", staticmethod(lingering))
    with local.Processes(1) as workers:
        assert workers.submit(abs, -1).result() == 1
    assert [thread.is_alive() for thread in feeders] == [False]


def test_one_ensemble_splits_over_dask(client, capsys):
    words = ["exit-time", "--alpha=2", "--noise=1", "--method=mc", "--n=9000", "--json"]
    before = client.cluster.scheduler.n_tasks
    assert main(words) == main([*words, "--scheduler", client.scheduler.address]) == 0
    here, there = map(json.loads, capsys.readouterr().out.splitlines())
    assert here == there and client.cluster.scheduler.n_tasks > before + 1


def test_a_killed_dask_worker_loses_no_point(client, tmp_path):
    (token := tmp_path / "token").touch()
    swept = ring_sweep(deadly_steering(token), [1, 200, 2, 3], client=client)
    assert not token.exists()
    assert swept.equals(ring_sweep(deadly_steering(), [1, 200, 2, 3], workers=0))


def test_a_point_that_kills_its_worker_is_blamed_alone_and_tried_on_resuming(tmp_path):
    swept = ring_sweep(deadly_steering(), [200, 1, 2], workers=1, out=tmp_path / "a.nc")
    assert swept["status"].values.tolist() == ["crashed", "ok", "ok"]
    assert "worker died" in swept["reason"][0].item()
    resumed = ring_sweep(deadly_steering(), [200, 1, 2], workers=0, out=tmp_path / "a.nc")
    np.testing.assert_allclose(resumed["mean_r"][0], 200, atol=1)


def test_a_local_worker_has_one_thread_for_each_library():
    parent = os.getpid()

    def steering(r, z):
        if os.getpid() != parent:
            raise ValueError({pool["num_threads"] for pool in threadpool_info()})
        return np.sin(z)

    with pytest.raises(ValueError, match=r"\{1\}"):
        fpsolver.sweep("stationary", steering=steering, alpha=2, noise=[1])


def test_a_steering_that_cannot_be_sent_is_refused():
    lock = threading.Lock()
    with pytest.raises(ValueError, match="workers=0"):
        ring_sweep(lambda r, z: lock and np.sin(z), [1])


@pytest.mark.parametrize("address", [None, "", "nonsense"])
def test_an_unreachable_scheduler_is_refused(address, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    address = closed_address() if address is None else address
    with pytest.raises(ValueError, match="scheduler"):
        ring_sweep(deadly_steering(), [1], client=address, out=tmp_path / "a.nc")
    assert not list(tmp_path.iterdir())
