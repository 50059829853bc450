import numpy as np
import pytest

from fpsolver import SearchModel, Tracks
from fpsolver.prediction.copies import Copier
from fpsolver.prediction.curves import Curves, distance
from fpsolver.prediction.placing import PlacedModel, drawn_inside


def straight_lines(times):
    """Two tracks at speed 2, which begin at other times and places."""
    t = np.concatenate([100 + times, times[: times.size // 5]])
    first = np.arange(t.size) < times.size
    points = np.where(first, 3 + 4j + 2j * (t - 100), -5 - 2 * t)
    return Tracks(t, points.real, points.imag, np.where(first, "a", "b"), keep_filled=True)


@pytest.mark.parametrize("jitter", [0, 0.04])
def test_a_copy_without_turns_retraces_a_straight_track_across_its_gap(jitter):
    times = np.arange(100) / 10 + jitter * np.sin(np.arange(100))
    tracks = straight_lines(np.delete(times, range(30, 60)))
    placed = PlacedModel(SearchModel(alpha=2, noise=0, kappa=0, v0=2), home=7 - 1j)
    copies = Copier(tracks).positions(placed, 3, seed=1)
    assert np.abs(copies - (tracks.x + 1j * tracks.y)).max() < 1e-3


def test_the_curves_of_a_free_walker_are_the_exact_ones():
    template = straight_lines(np.arange(2000) / 10)
    placed = PlacedModel(SearchModel(alpha=1.5, noise=0.1, kappa=0, v0=2), 0j)
    curves = Curves(template, 0j)
    sums = curves.sums(Copier(template).positions(placed, 300, seed=1))
    t = 0.1 * curves.lags["msd"]
    assert sums["msd"].value == pytest.approx(800 * (t - 1 + np.exp(-t)), rel=0.08)
    heading, lags = sums["heading"].value, curves.lags["heading"]
    assert heading / heading[0] == pytest.approx(np.exp(-0.1 * (lags - lags[0])), abs=0.04)


def test_the_curves_of_a_circle_are_exact_and_time_is_weighed_by_the_clock():
    t = np.arange(4000) / 20
    curves = Curves(Tracks(t, 3 + np.cos(t), np.sin(t)), 0j)
    assert curves.observed["msd"].value == pytest.approx(2 - 2 * np.cos(curves.lags["msd"]))
    assert curves.observed["heading"].value == pytest.approx(np.cos(curves.lags["heading"]))
    assert curves.observed["occupancy"].value == pytest.approx(0.1, abs=0.003)

    t = np.concatenate([np.arange(1000) / 10, np.arange(100)])
    r = np.where(np.arange(1100) < 1000, 1, 2) + t / 1000
    edges = Curves(Tracks(t, r, 0 * t, r > 1.5, keep_filled=True), 0j).edges
    assert edges[3] < 1.5 < edges[5]


def test_distances():
    assert distance("occupancy", np.array([0.5, 0.5, 0]), np.array([0.2, 0.5, 0.3])) == 0.3
    assert distance("msd", np.array([1, np.e**2, np.nan]), np.ones(3)) == pytest.approx(1)
    assert distance("heading", np.array([0.1, 0.7]), np.zeros(2)) == pytest.approx(0.5)


@pytest.mark.parametrize("arena", [(1, 1, 2), ((-1, -1), (3, -1), (3, 3), (-1, 3))])
def test_points_beyond_the_wall_are_drawn_inside(arena):
    drawn = drawn_inside(arena, np.array([1.5 + 0j, 5 + 1j]))
    assert drawn[0] == 1.5
    assert 3 - 1e-5 < drawn[1].real < 3
