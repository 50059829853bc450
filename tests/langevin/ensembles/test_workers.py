import _thread
import importlib
import multiprocessing
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import langevin
from fpsolver import SearchModel
from langevin.ensembles import workers
from tests.langevin.support import MODEL, steered, with_rests

OWN = steered(lambda r, z: np.tanh(r) * np.sin(z + 0.3))
TERMS = SearchModel(alpha=1.5, noise=0.1, diffusion=0.1, trap=0.2, tumble_rate=1, arena=2)
GAITS = with_rests(SearchModel(alpha=2, noise=1, arena=[(-1, -1), (3, 0), (0, 2)]), 1, 2)
QUESTIONS = {
    "terms": lambda **how: langevin.escape_probability(TERMS, outer=2, n=600, **how).times,
    "paths": lambda **how: langevin.simulate(MODEL, 1001, times=[1, 2], reset=True, **how).x,
    "own steering": lambda **how: langevin.simulate(OWN, 2100, times=0.5, **how).theta,
    "stationary": lambda **how: langevin.stationary(MODEL, n=768, **how).group_moments,
    "passage": lambda **how: langevin.return_time(MODEL, radius=0.8, n=1001, **how).times,
    "restarts": lambda **how: (
        langevin.return_time(GAITS, radius=0.8, restart_rate=1, n=600, **how).times
    ),
    "noise": lambda **how: langevin.stable_noise(0.7, 300_000, **how),
}


@pytest.fixture(params=["loky", "distributed"])
def executor(request):
    package = pytest.importorskip(request.param)
    if request.param == "loky":
        with package.ProcessPoolExecutor(1) as pool:
            yield pool
    else:
        settings = {"n_workers": 1, "threads_per_worker": 2, "processes": False}
        with package.Client(
            dashboard_address=None, host="127.0.0.1", protocol="tcp://", **settings
        ) as client:
            yield client.get_executor()


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_a_seed_gives_the_same_bits_on_any_threads(ask):
    alone = ask(seed=1, threads=1)
    np.testing.assert_array_equal(ask(seed=1, threads=3), alone)
    assert not np.any(ask(seed=2) == alone)


def test_an_executor_gives_the_same_bits(executor):
    for ask in QUESTIONS.values():
        np.testing.assert_array_equal(ask(seed=1, executor=executor), ask(seed=1))


def test_a_drawn_seed_is_recorded():
    first, second = (langevin.simulate(MODEL, 10, times=1) for _ in range(2))
    assert first.seed != second.seed
    np.testing.assert_array_equal(langevin.simulate(MODEL, 10, times=1, seed=first.seed).x, first.x)


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_progress_rises_to_one(ask):
    fractions = []
    ask(seed=1, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[0] >= 0
    assert fractions[-1] == 1


@pytest.mark.parametrize(
    "ask",
    [
        lambda **how: langevin.simulate(MODEL, 1, times=1e8, **how),
        lambda **how: langevin.stationary(MODEL, n=512, duration=1e6, dt=0.05, **how),
        lambda **how: langevin.search_time(MODEL, 50, n=512, max_time=1e6, **how),
    ],
)
def test_ctrl_c_stops_a_long_run_and_its_threads(ask):
    before, fractions = set(threading.enumerate()), []

    def interrupt(fraction):
        fractions.append(fraction)
        if fraction > 0:
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt):
        ask(progress=interrupt)
    assert 0 < fractions[-1] < 0.5
    assert not [thread for thread in set(threading.enumerate()) - before if not thread.daemon]


def test_stationary_memory_does_not_grow_with_the_duration():
    def peak(duration):
        tracemalloc.start()
        langevin.stationary(MODEL, n=256, duration=duration, dt=0.5, bins=[0, 1], threads=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(100)  # loads the kernel
    assert peak(10_000) < 1.2 * peak(1000)


def test_a_worker_must_have_the_callers_law_and_version(tmp_path, monkeypatch):
    (tmp_path / "own_law.py").write_text(
        "import numpy as np\nGAIN = 1\ndef steer(r, z):\n    return GAIN * np.sin(z)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    law = importlib.import_module("own_law")
    law.GAIN = 1.001
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(ValueError, match="steering gives other values on a worker"):
            langevin.simulate(steered(law.steer), 10, times=1, executor=pool)
        monkeypatch.setattr(workers, "__version__", "0.0.1")
        with pytest.raises(ValueError, match=r"this version of langevin, 0\.0\.1"):
            langevin.simulate(MODEL, 10, times=1, executor=pool)
