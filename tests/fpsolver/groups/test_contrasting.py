import numpy as np
import pytest

import fpsolver
from fpsolver.groups.contrasting import contrast
from fpsolver.groups.design import Design, read_labels
from fpsolver.groups.holding_out import _halves, hold_out
from tests.fpsolver.prediction.support import HOME, study
from validation.experiment.predictions_and_contrasts import CONTROL, TREATED


@pytest.fixture(scope="module")
def three():
    """The group "twice" is "control" again, with four more copies of one animal's tracks."""
    tracks = study("open")
    copies = {f"{name} twice": name for name in tracks.select(group="control").names}
    copies |= {f"{name} {i}": name for name in tracks.select(animal="0").names for i in range(4)}
    sources = {name: tracks[name] for name in tracks.names}
    sources |= {name: tracks[source] for name, source in copies.items()}
    columns = (np.concatenate([getattr(each, c) for each in sources.values()]) for c in "txy")
    together = fpsolver.Tracks(*columns, np.repeat([*sources], len(tracks[0])))
    groups = tracks.labels["group"] | dict.fromkeys(copies, "twice") | {"lost": "control"}
    animals = {name: track.labels["animal"] for name, track in sources.items()}
    with pytest.warns(UserWarning, match="'lost'"):
        return contrast(together, groups, animals, home=HOME, fixed={"alpha": 1.6}, seed=1)


def test_it_recovers_the_differences(three):
    two = three.between("treated", "control")
    assert list(two.differences) == ["noise", "kappa", "gamma", "v0"]
    for name, difference in two.differences.items():
        assert abs(difference - (TREATED[name] - CONTROL[name])) < 3 * two.errors[name]
        assert two.errors[name] < 0.2 * max(CONTROL[name], 1)
        low, high = two.intervals[name]
        assert (two.p_values[name] < 0.05) == (low * high > 0)
        assert two.adjusted_p_values[name] >= two.p_values[name]
    assert len({fit.tracks for fit in three.fits.values()}) > 1


def test_more_tracks_give_an_animal_no_more_weight(three):
    once, again = (three.between(group, "treated") for group in ("control", "twice"))
    for name, error in once.errors.items():
        assert again.errors[name] == pytest.approx(error, rel=0.25)
        assert again.differences[name] == pytest.approx(-once.differences[name], abs=error / 2)


def test_three_groups_have_no_one_difference(three):
    assert len(three.table()["parameter"]) == 12
    with pytest.raises(ValueError, match="between"):
        _ = three.differences


def test_it_saves_with_its_fits_and_draws_each_animal(three, tmp_path):
    fpsolver.save(three, tmp_path / "a.nc")
    loaded = fpsolver.load(tmp_path / "a.nc")
    assert str(loaded) == str(three)
    assert "Holm" in str(loaded) and "'lost'" in str(loaded)
    for group, fit in three.fits.items():
        assert loaded.fits[group].to_xarray().identical(fit.to_xarray())
    dots = [
        line for line in fpsolver.plots.figure(loaded).axes[0].lines if line.get_marker() == "o"
    ]
    assert np.concatenate([line.get_ydata() for line in dots]) == pytest.approx(three.values[:, 0])


def test_labels_are_matched_and_what_is_left_over_is_named():
    t = np.tile(np.arange(3.0), 6)
    tracks = fpsolver.Tracks(t, t**2, t, np.repeat(np.arange(1, 7), 3))
    groups = {1: 10, "2.csv": 10, 3: np.int64(9), 4.0: 9, 5: np.nan, "7": 9}
    design = Design.of(tracks, groups, None)
    assert design.members == {9: {"3": ["3"], "4": ["4"]}, 10: {"1": ["1"], "2": ["2"]}}
    assert list(design.members) == [9, 10]
    assert "'7'" in design.left_out[0] and "'5', '6'" in design.left_out[1]
    with pytest.raises(ValueError, match="two animals or more"):
        Design.of(tracks, groups, dict.fromkeys("1234", "m"))
    with pytest.raises(ValueError, match="carry no label 'group'"):
        Design.of(tracks, None, None)


def test_a_table_of_labels_stays_text(tmp_path):
    file = tmp_path / "trials.csv"
    file.write_text("Track;Animal;Group\n007;NA;=1+1\n\n8;m2;\n", encoding="utf-8-sig")
    assert read_labels(file) == {
        "animal": {"007": "NA", "8": "m2"},
        "group": {"007": "=1+1", "8": ""},
    }
    file.write_text("track,group\n1,a\n1,b\n")
    with pytest.raises(ValueError, match="more for '1'"):
        read_labels(file)


def test_no_animal_is_both_fitted_and_held_out():
    seen, unseen, _ = _halves(study("open"), np.random.default_rng(1))
    fitted, held = ({*half.labels["animal"].values()} for half in (seen, unseen))
    assert (len(fitted), len(held), fitted & held) == (6, 6, set())


def test_holding_out_scores_a_right_model_within_the_datas_own_scatter():
    score = hold_out(study("open").select(group="control"), 12, home=HOME, seed=1)
    assert score.held_out
    assert {*score.verdicts.values()} <= {"well", "undecided"}
