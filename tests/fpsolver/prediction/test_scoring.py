import numpy as np
import pytest

import fpsolver
from fpsolver import Tracks
from fpsolver.prediction.curves import Curves
from fpsolver.prediction.waits import Waits
from tests.fpsolver.prediction.support import HOME, POOL, stated_fit, study


def test_copies_start_as_their_tracks_have_their_times_and_keep_within_the_wall():
    tracks, fit = study()[:2], stated_fit(arena=POOL)
    copies = fit.simulate(tracks, copies=3, seed=1)
    assert len(copies) == 6
    for track in tracks:
        copy = copies[f"{track.name}/3"]
        assert (copy.t == track.t).all()
        assert (copy.x[0], copy.y[0]) == pytest.approx((track.x[0], track.y[0]))
        assert copy.labels == track.labels
    assert 74 < np.hypot(copies.x - POOL[0], copies.y - POOL[1]).max() <= 75
    assert (fit.simulate(tracks, copies=3, seed=1).x == copies.x).all()


def test_the_right_model_scores_well_and_one_without_its_wall_does_not(tmp_path):
    tracks = study().select(group="control")
    right, wrong = (stated_fit(arena=a).score(tracks, 12, copies=20, seed=1) for a in (POOL, None))
    assert right.verdicts == dict.fromkeys(("occupancy", "msd", "heading", "wait"), "well")
    assert all(0 < right.errors[name] < right.ceilings[name] for name in right.errors)
    assert wrong.errors["occupancy"] > 2 * wrong.floors["occupancy"]
    assert wrong.verdicts["occupancy"] in ("roughly", "poorly")
    assert right.held_out
    fpsolver.save(right, tmp_path / "a.nc")
    loaded = fpsolver.load(tmp_path / "a.nc")
    assert (str(loaded), loaded.tracked_arena) == (str(right), POOL)
    observed, predicted = fpsolver.plots.figure(loaded).axes[:2]
    assert observed.images[0].get_clim() == predicted.images[0].get_clim()


def test_the_wait_on_a_circle_is_half_the_time_outside_the_target():
    t = np.arange(20_000) / 50
    tracks = Tracks(t, 1 - np.cos(t), np.sin(t))
    waits = Waits(tracks, Curves(tracks, 0j), radius=1)
    assert not waits.latency
    assert waits.observed.mean.value == pytest.approx(2 * np.pi / 3, rel=0.02)


def test_trials_that_end_at_the_target_are_scored_by_their_latency():
    fit = stated_fit(arena=POOL)
    trials = fit.simulate(study(), copies=8, seed=1).until_arrival(HOME, 6.6)
    score = fit.score(trials, 6.6, copies=8, seed=2)
    durations = [track.t[-1] for track in trials]
    assert score.latency
    assert score.mean_waits[0] == pytest.approx(sum(durations) / np.less(durations, 40).sum(), 0.03)
    assert score.errors["wait"] < 0.2


def test_a_target_that_is_never_reached_has_no_verdict():
    score = stated_fit(arena=POOL).score(study()[:1], 1e-3, copies=2, seed=1)
    assert np.isnan(score.errors["wait"])
    assert "never" in str(score)


def test_refusals():
    fit, tracks = stated_fit(arena=POOL), study()
    with pytest.raises(ValueError, match="must lie in the fit's arena"):
        fit.score(Tracks(tracks[0].t, 10 * tracks[0].x, tracks[0].y))
    with pytest.raises(ValueError, match="copies must be at most"):
        fit.simulate(tracks, copies=10**6)
    with pytest.raises(ValueError, match="radius must be"):
        fit.score(tracks, radius=0)
