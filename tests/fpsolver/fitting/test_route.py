from dataclasses import replace

import numpy as np
import pytest

from fpsolver import Tracks
from fpsolver.fitting.measuring.route import route_of
from tests.fpsolver.fitting.support import LEVY, columns


@pytest.mark.parametrize(
    ("flaw", "steady"),
    [
        ({}, True),
        ({"error": 0.3, "missing": 0.05, "uneven": 0.2}, True),
        ({"pixel": 2}, True),
        ({"stopped": 0.02}, False),
        ({"varying": 0.1}, False),
    ],
)
def test_only_a_true_change_of_speed_counts_as_one(flaw, steady):
    assert route_of(replace(LEVY, **flaw).record(1)).steady == steady


def test_jitter_on_the_spot_adds_no_distance():
    route = route_of(replace(LEVY, stopped=0.7).record(1))
    assert route.speed == pytest.approx(1, abs=0.02)
    assert route.stopped_share == pytest.approx(0.7, abs=0.03)


@pytest.mark.parametrize("pixel", [0, 0.1, 1, 3])
def test_pixels_are_found_after_a_change_of_units(pixel):
    table = columns(replace(LEVY, pixel=pixel).record(1))
    table |= {name: np.round(37.3 * table[name] + 5.1, 3) for name in "xy"}
    assert route_of(Tracks(**table)).pixel == pytest.approx(3.73 * pixel, abs=2e-3)


def test_gaps_and_jumps_end_a_run():
    table = columns(replace(LEVY, tracks=1).record(1))
    table["t"][200:] += 5
    table["x"][500:] += 5
    route = route_of(Tracks(**table))
    assert np.flatnonzero(~route.joined).tolist() == [199, 499] and route.jumps == 1
    assert route.gap_share == pytest.approx(1 / 799)


def test_the_moves_of_an_animal_that_mostly_stands_are_no_jumps():
    route = route_of(replace(LEVY, error=0.02, stopped=0.95).record(1))
    assert route.jumps == 0 and not route.steady


@pytest.mark.parametrize("frames", [4, 5, 7])
def test_short_runs_are_not_taken_for_straight_steps(frames):
    route = route_of(replace(LEVY, alpha=2, error=0, tracks=500, frames=frames).record(1))
    assert route.steady and not route.straight


def test_tracks_of_one_animal_count_as_one():
    tracks = replace(LEVY, tracks=4, frames=50).record(1)
    labelled = tracks.labelled(animal={"0": "a", "1": "b", "2": "a"})
    assert route_of(labelled).animal[::50].tolist() == [0, 1, 0, 2]


def test_stops_are_cut_where_time_measures_the_distance():
    route = route_of(replace(LEVY, stopped=0.3).record(1), by_time=True)
    assert route.steady and route.stopped_share == pytest.approx(0.3, abs=0.05)
    assert np.abs(np.diff(route.position))[route.joined].min() > 0.03
