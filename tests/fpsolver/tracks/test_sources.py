"""What a file states about itself, GPX, and the files that cannot be read."""

import gzip

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from fpsolver import read_tracks
from fpsolver.tracks import as_tracks
from tests.fpsolver.tracks.support import notes, points

POINT = '<trkpt lat="{}" lon="10"><ele>3</ele><time>2024-01-01T00:0{}:00Z</time></trkpt>'
GPX = (
    '<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">'
    '<wpt lat="1" lon="1"><name>nest</name></wpt><trk><name>Zoé &amp; co</name>'
    f"<trkseg>{POINT.format(45, 0)}</trkseg><trkseg>{POINT.format(45.002, 1)}</trkseg></trk>"
    f"<trk><name>b</name><trkseg>{POINT.format(45, 2)}</trkseg></trk></gpx>"
)


@pytest.mark.parametrize(
    "content", [GPX, GPX.encode("utf-16"), gzip.compress(GPX.encode())], ids=len
)
def test_gpx(read, content):
    tracks = read(content, origin=(10, 45))
    assert tracks.names == ("b", "Zoé & co")
    np.testing.assert_allclose([tracks.t, tracks.y], [[120, 0, 60], [0, 0, 222.264]], atol=0.01)


def test_gpx_expands_no_entity(read, tmp_path):
    (tmp_path / "other.txt").write_text("private")
    for entity in ('"a name"', f'SYSTEM "{(tmp_path / "other.txt").as_uri()}"'):
        text = GPX.replace("<gpx", f"<!DOCTYPE gpx [<!ENTITY e {entity}>]><gpx")
        with pytest.raises(ValueError, match="declares entities"):
            read(text.replace("&amp;", "&e;"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GPX[:200], "damaged XML or GPX"),
        ('<gpx><wpt lat="1" lon="1"/></gpx>', "only waypoints"),
        ('<?xml version="1.0"?><kml/>', "KML: export the track as GPX"),
        ('<?xml version="1.0"?><TrackMate/>', "TrackMate.*spots as CSV"),
        ('<?xml version="1.0"?><data/>', r"XML \(<data>\), but not GPX"),
        ("<!DOCTYPE html><html>", "web page"),
        ('{"type": "FeatureCollection"}', "JSON"),
        ("MTrackJ 1.5.1 Data File\nPoint 1 2.0 3.0\n", "MTrackJ.*Measure"),
        (b"\0\0\0\x18ftypmp42", "video"),
        (gzip.compress(b"RDX3\nX\n"), "data file of R"),
        ("ImageNumber,TrackObjects_TrajectoryX,TrackObjects_TrajectoryY\n1,0,0\n", "displacements"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_an_unreadable_file_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_header_block_gives_labels_a_frame_rate_and_a_unit(read):
    block = "Subject name,Subject 1\nTrial name,Trial 7\nAnimal ID,m1\ntrial,probe\nGenotype,wt\n"
    tracks = read(f"{block}# frame rate: 2 Hz\nUnits,cm\nframe,x,y\n0,1,2\n1,3,4\n")
    assert tracks[0].labels == {"animal": "m1", "group": "wt", "trial": "probe"}
    assert tracks.t.tolist() == [0, 0.5]
    assert read("Animal,Group\nm1,a\n\nt,x,y\n0,1,2\n")[0].labels == {"animal": "m1", "group": "a"}


def test_a_column_labels_the_tracks_along_which_it_stays_the_same(read):
    rows = "a,m1,drug,1,0,1,2\na,m1,drug,2,1,3,4\nb,m1,,3,0,5,6\n"
    labels = read("track,Mouse,Treatment,day,t,x,y\n" + rows).labels
    assert labels == {"animal": {"a": "m1", "b": "m1"}, "group": {"a": "drug"}, "day": {"b": "3"}}


def test_a_table_of_labels_among_the_files_labels_them(tmp_path):
    for name in ("trial1", "trial2"):
        (tmp_path / f"{name}.csv").write_text("t,x,y\n0,1,2\n")
    (tmp_path / "trials.csv").write_text("track;animal;group\ntrial1;m1;a\ntrial3;m2;b\n")
    tracks = read_tracks(tmp_path / "trial*.csv")
    assert tracks.labels == {"animal": {"trial1": "m1"}, "group": {"trial1": "a"}}
    assert "no row for 'trial2'. No track is named 'trial3'" in notes(tracks)


def test_header_rows_say_which_columns_are_positions(read):
    rows = [
        ",Type" + ",Rigid Body" * 14,
        ",Name" + ",a" * 7 + ",b" * 7,
        ",ID" + ",9E" * 7 + ",B8" * 7,
        "," + (",Rotation" * 4 + ",Position" * 3) * 2,
        "Frame,Time (Seconds)" + ",X,Y,Z,W,X,Y,Z" * 2,
        "0,0,9,9,9,9,1,2,3,9,9,9,9,4,5,6",
    ]
    assert points(read("\n".join(rows))) == {"a": [(0, 1, 2)], "b": [(0, 4, 5)]}
    floor = read("\n".join(rows), x="Position Z", y="Position X")
    assert points(floor) == {"a": [(0, 3, 1)], "b": [(0, 6, 4)]}


def test_sleap_states_the_order_of_its_axes(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update(node_names=[b"head", b"tail"], track_names=[b"a", b"b"])
        file["tracks"] = np.arange(16.0).reshape(2, 2, 2, 2)
        file["tracks"].attrs["dims"] = '["frame", "track", "node", "xy"]'
    every = read_tracks(tmp_path / "a.h5", fps=1, keypoint="*")
    assert points(every)["b/head"] == [(0, 4, 5), (1, 12, 13)]


def test_a_datasets_times_keep_their_own_unit(tmp_path):
    time = pd.Timestamp("2024-01-01") + pd.to_timedelta([0, 40], unit="ms")
    coords = {"time": time, "space": ["x", "y"], "keypoints": ["ann", "bo"]}
    position = (list(coords), np.arange(8.0).reshape(2, 2, 2))
    dataset = xr.Dataset({"position": position}, coords, {"time_unit": "seconds"})
    dataset.to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    for source in (dataset, tmp_path / "a.nc"):
        assert points(as_tracks(source, keypoint="*"))["bo"] == [(0, 1, 3), (0.04, 5, 7)]


def test_a_workbooks_clock_runs_past_a_day(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time", "x", "y"], [0.75, 1, 2], [1.25, 3, 4], [70, 5, 6]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 1).number_format = "h:mm:ss"
    book.save(tmp_path / "a.xlsx")
    assert (read_tracks(tmp_path / "a.xlsx").t / 86400).tolist() == [0.75, 1.25, 70]
