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
