from dataclasses import replace

import numpy as np
import pytest

import fpsolver
import langevin
from fpsolver import SearchModel, Tracks
from tests.fpsolver.fitting.support import LEVY, assert_recovers, says
from validation.fitting_tracks import Experiment


@pytest.fixture(scope="module")
def plain():
    shares = []
    return fpsolver.fit(LEVY.record(1), seed=1, progress=shares.append), shares


def test_a_right_model_is_recovered_without_needless_notes(plain):
    fit, shares = plain
    assert_recovers(fit, LEVY.truth)
    assert fit.model == SearchModel(**{k: fit.estimates[k] for k in fit.parameters[:5]})
    assert all(low < fit.estimates[k] < high for k, (low, high) in fit.intervals.items())
    assert "differs from Gaussian" in fit.notes[0] and not fit.gaussian
    assert fit.notes[1:] == LEVY.record(1).notes
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 5


def test_a_seed_gives_the_same_fit_in_any_units(plain):
    tracks, metre, second = LEVY.record(1), 2.0**-20, 2.0**9
    t, x, y = second * tracks.t, metre * (tracks.x + 64), metre * (tracks.y - 8)
    fit = fpsolver.fit(Tracks(t, x, y, tracks.table()["track"]), (64 * metre, -8 * metre), seed=1)
    units = np.array([1, 1 / second, 1 / second, 1, metre / second, metre])
    np.testing.assert_allclose(fit.rows / units[:, None], plain[0].rows, rtol=1e-3)


@pytest.mark.parametrize(
    "experiment",
    [
        Experiment(2, 0.3, 0.3, frame=0.5, error=0.05, tracks=1, frames=3000),
        Experiment(0.8, 0.3, 0.4, error=0.3),
        Experiment(1.5, 0.3, 0.3, frame=0.01, error=2, tracks=5, frames=10_000),
        replace(LEVY, tracks=300, frames=20),
        replace(LEVY, missing=0.05, uneven=0.3),
    ],
    ids=["slow camera", "large errors", "fast camera", "short tracks", "irregular times"],
)
def test_frames_and_errors_leave_no_bias(experiment):
    assert_recovers(fpsolver.fit(experiment.record(2), seed=1), experiment.truth)


def test_stops_pixels_and_a_changing_speed():
    experiment = replace(LEVY, stopped=0.2, varying=0.3, pixel=0.4, missing=0.05, tracks=10)
    fit = fpsolver.fit(experiment.record(3), seed=1)
    assert_recovers(fit, experiment.truth)
    assert says(fit, "spent standing") and says(fit, "rounded to 0.04")
    assert fit.moving_share == pytest.approx(0.8, abs=0.03) and 0 < fit.moving_share_error < 0.03


def test_a_free_home_is_found_and_a_wall_does_no_harm():
    experiment = replace(LEVY, arena=2.5, tracks=10)
    table = experiment.record(4).table()
    table |= {"x": table["x"] + 300, "y": table["y"] - 40}
    fit = fpsolver.fit(table, "free", arena=(300, -40, 2.5), seed=1)
    assert_recovers(fit, experiment.truth | {"home_x": 300, "home_y": -40})
    assert fit.home == (fit.estimates["home_x"], fit.estimates["home_y"])
    assert fit.errors["home_x"] < 0.15 and says(fit, "cannot be told from the wall")


@pytest.mark.parametrize("names", [("alpha", "kappa", "position_error"), ("noise", "gamma", "v0")])
def test_fixed_values_are_kept(names):
    fixed = {name: LEVY.truth[name] for name in names}
    fit = fpsolver.fit(LEVY.record(1), fixed=fixed, step=0.2, seed=1)
    assert_recovers(fit, LEVY.truth)
    assert all(fit.intervals[name] == (value, value) for name, value in fixed.items())
    assert fit.step == pytest.approx(0.2, rel=0.05)


@pytest.mark.parametrize(("frame", "as_table"), [(0.05, False), (0.02, True)])
def test_a_simulation_with_few_steps_to_a_frame(frame, as_table):
    model = SearchModel(alpha=2, noise=0.3, gamma=0.2)
    paths = langevin.simulate(model, 20, times=frame * np.arange(1500), seed=1)
    fit = fpsolver.fit(paths.table() if as_table else paths, seed=1)
    assert_recovers(fit, Experiment(2, 0.3, 0.2).truth, most_error=0.1)
    assert fit.gaussian and says(fit, "straight between frames") == as_table
