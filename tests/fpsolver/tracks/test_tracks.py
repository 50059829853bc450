import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import fpsolver
import langevin
from fpsolver import Tracks, read_tracks
from fpsolver.storage.tables import write_csv
from fpsolver.tracks import as_tracks
from tests.fpsolver.tracks.support import notes, points

NAN = np.nan


def test_points_are_cleaned_sorted_and_counted():
    tracks = Tracks(
        t=[2, 1, 1, 3, NAN, 0, 5, 0],
        x=[20, 10, 11, NAN, 7, 4, 1, np.inf],
        y=[2, 1, 1, 3, 7, 5, 1, 0],
        track=[10, 10, 10, 10, 10, 2.0, None, "empty"],
    )
    assert points(tracks) == {"2": [(0, 4, 5)], "10": [(1, 10, 1), (2, 20, 2)]}
    assert tracks.names == ("2", "10")
    for said in (
        "2 points without a position",
        "1 point without a time",
        "1 point without a track",
        "backwards at 1 row",
        "1 point at a repeated time",
        "'empty'",
        "sign of gamma",
    ):
        assert said in repr(tracks)


def test_the_order_of_the_rows_does_not_matter():
    random = np.random.default_rng(1)
    t, track = np.tile(np.arange(40.0), 5), np.repeat(np.arange(5), 40)
    x, y = random.normal(size=(2, 200)).cumsum(axis=1)
    rows = random.permutation(200)
    shuffled = Tracks(t[rows], x[rows], y[rows], track[rows])
    assert np.array_equal([shuffled.t, shuffled.x, shuffled.y], [t, x, y])


def test_selection_and_immutability():
    x = np.arange(5.0)
    tracks = pickle.loads(pickle.dumps(Tracks([0, 1, 0, 0, 4], x, x, list("aabcc"))))
    assert tracks[-1].name == "c" and tracks["b"].x.tolist() == [2]
    assert tracks[[2, "a"]].table()["x"].tolist() == [3, 4, 0, 1]
    assert tracks[1:].table()["track"].tolist() == ["b", "c", "c"]
    assert "1 gap of up to 4" in notes(tracks)
    with pytest.raises(ValueError, match="read-only"):
        tracks[0].x[0] = 1
    with pytest.raises(AttributeError):
        tracks.x = x
    assert not np.shares_memory(Tracks(x, x, x).x, x) and x.flags.writeable


def test_dates_and_masks():
    t = pd.Series(pd.to_datetime(["2024-03-31 01:59", "2024-03-31 03:01", "2024-03-31 03:02"]))
    x = np.ma.array([1, 2, 3], mask=[0, 0, 1])
    assert Tracks(t.dt.tz_localize("Europe/Berlin"), x, [0, 0, 0]).t.tolist() == [0, 120]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [0], [0, 1]), "one length"),
        (([0, 1], [[0, 1]], [0, 1]), "x must be a flat array"),
        (([0, 1], [0, 1], ["a", "b"]), "y must be real numbers"),
        (([0, 1], [0, 1], [0, 1], [1]), "track must label each"),
        (([0], [NAN], [0]), "no point"),
        ((np.broadcast_to(0.0, 10**9),) * 3, "limit is 20,000,000"),
        ((np.arange(40) // 2, np.arange(40), np.arange(40)), "two places at once"),
        ((np.arange(40) % 20.5, np.arange(40), np.arange(40)), "time starts again"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        Tracks(*arguments)


def test_the_plot_shows_names_as_text():
    figure = Figure()
    ax = Tracks([0, 1, 0], [1, 2, 3], [4, 5, 6], ["$a^$", "$a^$", "_b"]).plot(figure.add_subplot())
    figure.draw_without_rendering()
    assert ax.lines[0].get_xydata().tolist() == [[1, 4], [2, 5]]


def test_simulated_paths_come_back(tmp_path):
    model = fpsolver.SearchModel(alpha=2, noise=0.3)
    paths = langevin.simulate(model, times=np.arange(5) / 4, n=12, seed=1)
    for suffix in ("csv", "nc"):
        fpsolver.save(paths, tmp_path / f"paths.{suffix}")
    for source in (paths, paths.to_xarray(), paths.table(), *tmp_path.iterdir()):
        tracks = as_tracks(source)
        assert tracks.names == tuple(map(str, range(12)))
        np.testing.assert_allclose(tracks.x, paths.x.T.ravel(), rtol=1e-12)
        np.testing.assert_allclose(tracks.y, paths.y.T.ravel(), rtol=1e-12)
        assert tracks[11].t.tolist() == paths.times.tolist()


def test_names_like_formulas_come_back_from_our_own_csv(tmp_path):
    tracks = Tracks([0, 0, 0], [1, 2, 3], [4, 5, 6], ["=1+1", "@a", "b,c"])
    write_csv(tracks.table(), tmp_path / "tracks.csv")
    assert "'=1+1" in (tmp_path / "tracks.csv").read_text()
    assert points(read_tracks(tmp_path / "tracks.csv")) == points(tracks)


def test_data_frames():
    frame = pd.DataFrame({"Animal": ["b", "a"], "time_ms": [500, 0], "X": [1, 2], "Y": [3, 4]})
    expected = {"a": [(0, 2, 4)], "b": [(0.5, 1, 3)]}
    for each in (
        frame,
        frame.set_index(["Animal", "time_ms"]),
        frame.convert_dtypes(),
        frame.set_axis([0, 0]),
    ):
        assert points(as_tracks(each)) == expected
    dated = frame[["X", "Y"]].set_axis(pd.date_range("2024-01-01", periods=2, freq="min"))
    assert as_tracks(dated).t.tolist() == [0, 60]
    names = ["scorer", "bodyparts", "coords"]
    columns = pd.MultiIndex.from_product(
        [["net"], ["nose", "tail"], ["x", "y", "likelihood"]], names=names
    )
    pose = pd.DataFrame([[1, 2, 1, 3, 4, 1], [5, 6, 1, 7, 8, 0.1]], [10, 11], columns)
    assert points(as_tracks(pose, fps=5, keypoint="tail")) == {"0": [(2, 3, 4)]}
    with pytest.raises(ValueError, match="got ndarray"):
        as_tracks(np.zeros((3, 3)))


@pytest.mark.parametrize("plural", ["", "s"])
def test_a_dataset_of_movement(plural, tmp_path):
    dims = ("time", "space", f"keypoint{plural}", f"individual{plural}")
    confidence = np.ones((2, 2, 2))
    confidence[1, 1, 1] = 0.1
    dataset = xr.Dataset(
        {
            "position": (dims, np.arange(16.0).reshape(2, 2, 2, 2)),
            "confidence": (dims[:1] + dims[2:], confidence),
        },
        dict(zip(dims, ([0, 0.5], ["x", "y"], ["snout", "centre"], ["a", "b"]), strict=True)),
        {"time_unit": "seconds"},
    )
    expected = {"a": [(0, 2, 6), (0.5, 10, 14)], "b": [(0, 3, 7)]}
    assert points(as_tracks(dataset)) == expected
    dataset.to_netcdf(tmp_path / "poses.nc", engine="h5netcdf")
    assert points(read_tracks(tmp_path / "poses.nc")) == expected
    one = dataset["position"].sel({dims[2]: "snout", dims[3]: "b"})
    assert as_tracks(one).x.tolist() == [1, 9]
    frames = dataset.assign_coords(time=[0, 1]).assign_attrs(time_unit="frames")
    assert points(as_tracks(frames, fps=2)) == expected
    with pytest.raises(ValueError, match="fps="):
        as_tracks(frames)
