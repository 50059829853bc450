import numpy as np
import pytest

from fpsolver import read_tracks
from fpsolver.tracks.geography import middle, projected
from tests.fpsolver.tracks.support import notes


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)
    return [folder / name for name in files]


def test_tracks_of_several_files_keep_distinct_names(tmp_path):
    one, labelled = "t,x,y\n0,1,2\n", "id,t,x,y\na,0,3,4\na,1,,\n"
    files = {"1.csv": one, "2.csv": labelled, "3.csv": labelled, "more/1.csv": one}
    paths = written(tmp_path, files)
    assert read_tracks(paths[:2] + paths[:1]).names == ("1", "a")
    assert read_tracks(str(tmp_path / "*.csv")).names == ("1", "2/a", "3/a")
    assert read_tracks(iter(paths[::3])).names == (f"{tmp_path.name}/1", "more/1")
    assert "'2', '3': Dropped 1 point" in notes(read_tracks(paths[:3]))
    with pytest.raises(ValueError, match=r"4\.csv: there is no such file"):
        read_tracks([*paths, tmp_path / "4.csv"])


def test_files_in_different_units_are_refused(tmp_path):
    paths = written(tmp_path, {"a.csv": "t,x_cm,y_cm\n0,1,2\n", "b.csv": "t,x_px,y_px\n0,1,2\n"})
    with pytest.raises(ValueError, match="a is in cm, b is in px"):
        read_tracks(paths)


def test_movebank_files_share_one_map(tmp_path):
    header = "event-id,visible,timestamp,location-long,location-lat,individual-local-identifier\n"
    first = "1,true,2011-02-11 17:30:00.000,,,F1\n2,true,2011-02-11 17:40:00.000,10,45,F1\n"
    first += "3,false,2011-02-11 17:50:00.000,11,46,F1\n"
    second = "4,true,2011-02-11 17:30:00.000,10.002,45.002,M2\n"
    paths = written(tmp_path, {"a.csv": header + first, "b.csv": header + second})
    assert "longitude 10.001, latitude 45.001" in notes(read_tracks(paths))
    tracks = read_tracks(paths, origin=(10, 45))
    # On WGS 84 at 45 degrees, a degree is 78,847 m to the east and 111,132 m to the north.
    np.testing.assert_allclose([tracks.x, tracks.y], [[0, 157.694], [0, 222.264]], atol=0.01)


def test_the_map_holds_far_from_its_origin_and_across_the_date_line():
    longitude, latitude = np.array([179.0, -179.0]), np.zeros(2)
    x, _ = projected(longitude, latitude, middle(longitude, latitude))
    np.testing.assert_allclose(x, [-111_319.49, 111_319.49], rtol=1e-7)
    # The meridian from the equator to 10 degrees north is 1,105,854.8 m long.
    assert projected(np.zeros(1), np.full(1, 10.0), (0, 0))[1] == pytest.approx(
        1_105_854.8, rel=1e-6
    )
