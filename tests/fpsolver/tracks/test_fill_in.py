import numpy as np
import pytest

from fpsolver import Tracks

T = np.arange(4000) * 0.1
LOST = (np.arange(T.size) % 180 >= 80) & (np.arange(T.size) % 180 < 100)


def walk(turns, step=2.8):
    return np.cumsum(step * np.exp(1j * np.cumsum(turns)))


def filled(path, t=T):
    return np.where(LOST, np.interp(t, t[~LOST], path[~LOST]), path)


@pytest.mark.parametrize("digits", [2, 3, 15])
@pytest.mark.parametrize("jitter", [0, 0.02])
def test_fill_in_becomes_a_gap(digits, jitter):
    random = np.random.default_rng(1)
    t = T + random.uniform(-jitter, jitter, T.size)
    path = filled(walk(random.normal(0, 0.4, T.size)), t).round(digits)
    tracks = Tracks(t, path.real, path.imag)
    dropped = ~np.isin(t, tracks.t)
    assert dropped[LOST].mean() > 0.9
    assert dropped[~LOST].mean() < 0.002
    assert tracks.overview()["filled"] == dropped.sum()
    assert f"Dropped {dropped.sum()} points" in tracks.notes[0]
    assert Tracks(t, path.real, path.imag, keep_filled=True).t.size == T.size


def test_fill_in_between_whole_pixels_is_found():
    path = filled(walk(np.random.default_rng(2).normal(0, 0.3, T.size), 5).round())
    assert (~np.isin(T, Tracks(T, path.real, path.imag).t))[LOST].mean() > 0.8


@pytest.mark.parametrize("digits", [0, 1, 3, 15])
@pytest.mark.parametrize("step", [0.3, 1, 3, 20])
@pytest.mark.parametrize("kind", ["tumbles", "levy", "smooth", "rests"])
def test_a_searchers_own_straight_runs_are_kept(kind, step, digits):
    random = np.random.default_rng(3)
    turns = {
        "tumbles": random.uniform(-3, 3, T.size) * (random.random(T.size) < 0.05),
        "levy": 1e-4 * random.standard_cauchy(T.size) ** 3,
        "smooth": random.normal(0, 0.03, T.size),
        "rests": random.normal(0, 0.4, T.size),
    }[kind]
    path = walk(turns, step * ~LOST if kind == "rests" else step).round(digits)
    assert Tracks(T, path.real, path.imag).t.size == T.size
