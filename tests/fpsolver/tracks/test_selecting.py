import pickle

import numpy as np
import pytest

from fpsolver import Tracks


@pytest.fixture
def tracks():
    t = np.array([0, 0.1, 0.2, 0.1 * 3, 0.7, 5, 5.1, 5.2, 0, 0.1])
    x = np.array([4, 3, 1, 0, 3, 9, 8, 6, 0, 5])
    names = ["rat1"] * 5 + ["rat2"] * 3 + ["mouse"] * 2
    return Tracks(t, x, 0 * x, names).labelled(group={"rat1": "a", "rat2": "b"}, day={"rat2": 2.0})


def test_selection_by_name_and_label(tracks):
    assert tracks.select("rat*").names == ("rat1", "rat2")
    assert tracks.select(["rat2", "mouse"]).names == ("mouse", "rat2")
    assert tracks.select(group=["a", "b"], day=2).names == ("rat2",)
    with pytest.raises(ValueError, match="no track has the group 'c', only 'a', 'b'"):
        tracks.select(group="c")
    with pytest.raises(ValueError, match="no label 'sex'; they have 'group', 'day'"):
        tracks.select(sex="f")
    with pytest.raises(ValueError, match="group labels 'rat3'"):
        tracks.labelled(group={"rat3": "a"})


def test_selection_by_time(tracks):
    assert tracks.between(0.2, 0.3).x.tolist() == [1, 0]
    assert tracks.between(0.2, 0.3).names == ("rat1",)
    assert tracks.between(stop=0.1, elapsed=True).x.tolist() == [0, 5, 4, 3, 9, 8]
    with pytest.raises(ValueError, match=r"they run from 0 to 5\.2"):
        tracks.between(6)


def test_a_track_is_cut_at_its_first_arrival(tracks):
    cut = tracks.until_arrival((0, 0), 1.5)
    assert [track.x.tolist() for track in cut] == [[0], [4, 3, 1], [9, 8, 6]]
    assert "Cut 2 of 3 tracks" in " ".join(cut.notes)


def test_labels_stay_with_the_tracks(tracks):
    later = pickle.loads(pickle.dumps(tracks[::-1].between(0.2).until_arrival((0, 0), 1)))
    assert later.labels == {"group": {"rat2": "b", "rat1": "a"}, "day": {"rat2": "2"}}
    assert later["rat1"].labels == {"group": "a"}
    assert later.table(labels=True)["group"].tolist() == ["b", "b", "b", "a"]


def test_the_overview_has_a_row_for_each_track(tracks):
    row = {name: values[1] for name, values in tracks.overview().items()}
    timing = {"duration": 0.7, "frame_rate": 10, "gaps": 1, "longest_gap": 0.4, "filled": 0}
    labels = {"track": "rat1", "group": "a", "day": "", "points": 5}
    assert row == pytest.approx(labels | timing)
