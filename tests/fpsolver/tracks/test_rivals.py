"""Where several columns fit a role, the numbers decide, and a doubt is a warning."""

import re
import warnings
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from fpsolver.tracks import as_tracks
from fpsolver.tracks.roles import vocabulary
from tests.fpsolver.tracks.support import notes

N = 60
FRAME = np.arange(N)
T = FRAME / 25


def walk(random, step=3):
    return 300 + 200j + np.cumsum(step * np.exp(1j * np.cumsum(random.normal(0, 0.5, N))))


A, B = (walk(np.random.default_rng(seed)) + 400 * seed for seed in (1, 2))
NOISE = np.random.default_rng(3).normal(size=(N, 2)) @ [1, 1j]
LON, LAT = 25 + 1e-5 * A.real, 45 + 1e-5 * A.imag
FIXES = [datetime(2021, 3, 28, 2) + frame * timedelta(hours=6) for frame in range(N)]


def xy(points, form="{}"):
    return {form.format("x"): points.real, form.format("y"): points.imag}


def dated(form, hours=0):
    return [format(fix + timedelta(hours=hours), form) for fix in FIXES]


@pytest.fixture
def table(read):
    def table(columns, doubt=None, **keywords):
        text = pd.DataFrame(columns).to_csv(index=False)
        if doubt is None:
            return read(text, **keywords)
        with pytest.warns(UserWarning, match=doubt):
            return read(text, **keywords)

    return table


@pytest.mark.parametrize(
    ("decoy", "doubt"),
    [
        (xy(NOISE), "'x', which jumps about.*x='x' picks it"),
        (xy(0 * A + 5), "'x', which never moves"),
        (xy(A * np.nan), "'x', which holds no numbers"),
        (xy(B, "blob_{}"), "'blob_x' would fit too; x='blob_x' picks it"),
        (xy(A / 20, "real_{}"), None),
        (xy(A + 5, "nose_{}"), None),
        (xy(B, "gyro_{}"), None),
    ],
)
def test_the_position_is_what_moves_continuously(table, decoy, doubt):
    tracks = table({"t": T, **decoy, **xy(A, "centroid_{}")}, doubt)
    np.testing.assert_allclose(tracks.x, A.real)
    assert repr(next(iter(decoy))) in tracks.notes[0].partition("Passed over")[2]


def test_a_reading_without_a_rival_is_doubted_too(table):
    table({"t": dated("%F %T"), "x": LON, "y": LAT}, "may hold degrees")
    table({"t": 1.6e12 + 40 * FRAME, **xy(A)}, "may count ms since 1970")
    table({"t": np.where(FRAME == 30, 1.01, FRAME), **xy(A)}, "times may be damaged")
    table({"t": T, **xy(NOISE)}, "jumps about as displacements")


def test_x_and_y_must_be_a_map_of_the_degrees_beside_them(table):
    degrees = {"t": T, "lon": LON, "lat": LAT}
    truth = table(degrees)
    axial = 6.39e6 * np.cos(np.radians(LAT)) * np.exp(1j * np.radians(LON))
    for other in (axial, NOISE, B, truth.y + 1j * truth.x):
        assert table(degrees | xy(other), "no true map").y.tolist() == truth.y.tolist()
    grid = (truth.x + 1j * truth.y) * np.exp(0.03j) + 5e5
    np.testing.assert_allclose(table(degrees | xy(grid)).x, grid.real)


@pytest.mark.parametrize(
    "columns",
    [
        {"Latitude": LAT, "N/S": "S", "Longitude": LON, "E/W": "W"},
        {"lon": LON, "lat": LAT, "lat_hemisphere": "south", "lon_hemisphere": "west"},
        {"LATITUDE N/S": [f"{v}S" for v in LAT], "LONGITUDE E/W": [f"W {v}" for v in LON]},
        {"Latitude (°S)": LAT, "Longitude_W": LON},
        {"lat": [f"45° 0' {(v - 45) * 3600}\" S" for v in LAT], "lon": -LON},
    ],
)
def test_hemispheres(table, columns):
    truth = table({"t": T, "lon": -LON, "lat": -LAT})
    tracks = table({"t": T} | columns)
    np.testing.assert_allclose([tracks.x, tracks.y], [truth.x, truth.y], atol=1e-5)


def test_a_landmark_is_no_animal(read):
    def pose(*points):
        names = [(*name, axis) for name, _ in points for axis in "xy"]
        levels = ["individuals", "bodyparts", "coords"][-len(names[0]) :]
        cells = np.transpose([part for _, each in points for part in (each.real, each.imag)])
        return pd.DataFrame(cells, columns=pd.MultiIndex.from_tuples(names, names=levels)).to_csv()

    mark = 320 + NOISE / 10
    several = pose((("a", "snout"), A), (("b", "snout"), B), (("single", "center"), mark))
    assert read(several, fps=25).names == ("a", "b")
    with pytest.warns(UserWarning, match="'center.x', which hardly moves"):
        np.testing.assert_allclose(
            read(pose((("center",), mark), (("snout",), A)), fps=1).x, A.real
        )


def test_body_parts_are_no_animals(table):
    with pytest.raises(ValueError, match="keypoint= with one of 'l paw', 'r paw'"):
        table({"t": T, **xy(A, "l_paw_{}"), **xy(A + 2, "r_paw_{}")})
    table({"t": T, **xy(A, "{}1"), **xy(A + 1, "{}2")}, "like points on one animal")
    wide = {"t": T, **xy(A, "{}_Arena0_Ind0"), **xy(B, "{}_Arena1_Ind0")}
    assert table(wide).names == ("arena0_ind0", "arena1_ind0")


@pytest.mark.parametrize(
    ("columns", "fps", "step", "doubt"),
    [
        ({"t": 3 + NOISE.real, "frame": FRAME}, 25, 0.04, "'t', which does not rise with 'frame'"),
        ({"time": "10:30:00", "seconds": T}, None, 0.04, "'time', which stands still"),
        ({"time": T // 1, "timestamp": T}, None, 0.04, "'time', which stands still"),
        ({"time": np.where(FRAME % 3, T, T / 10), "frame": FRAME}, None, 0.04, "'time', which"),
        ({"t (frame)": 1200 * FRAME, "frame": FRAME}, 2, 0.5, "said to count frames"),
        ({"t": 2 * FRAME, "seconds": T}, None, 2, "'seconds' would fit too"),
        ({"hours": T / 3600, "minutes": T / 60, "seconds": T}, None, 0.04, "Took 'seconds'"),
        ({"date": "2021-03-28", "time": 100 * FRAME}, None, 100, None),
        ({"date": dated("%d/%m/%Y"), "hour": dated("%H"), "minute": 5}, None, 21600, None),
        ({"fnum": 3 * FRAME}, 30, 0.1, None),
        ({"Slice nÂ°": 3 * FRAME}, 30, 0.1, None),
        ({"bild": 3 * FRAME}, 10, 0.1, "'bild' rises as frames would"),
        ({"UTC Fix Time": dated("%Y.%m.%d %H:%M:%S")}, None, 21600, None),
        ({"time": dated("%y-%m-%d %H:%M")}, None, 21600, None),
        ({"time": dated("%H:%M:%S %d/%m/%Y")}, None, 21600, None),
        ({"time": dated("%a %b %d %H:%M:%S CET %Y")}, None, 21600, None),
        ({"date": dated("%y%m%d"), "time": dated("%H%M%S")}, None, 21600, None),
        ({"date": dated("%m.%d.%y"), "time": dated("%H:%M")}, None, 21600, None),
        ({"Date & Time [GMT]": 43374.25 + FRAME / 4}, None, 21600, None),
        ({"Year": dated("%y"), "Julian day": dated("%j"), "Hour": dated("%H")}, None, 21600, None),
        (
            {"date": dated("%F", -7), "UTC date": dated("%F"), "UTC time": dated("%T")},
            *(None, 21600, None),
        ),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_the_time_is_what_rises_with_the_frames(table, columns, fps, step, doubt):
    tracks = table(columns | xy(A), doubt, fps=fps)
    np.testing.assert_allclose(tracks.x, A.real)
    np.testing.assert_allclose(np.diff(tracks.t), step)


def test_summer_time_is_undone_where_the_zones_are_named(read):
    text = "time,x,y\n2021-03-28 01:59:00 CET,1,2\n2021-03-28 03:01:00 CEST,3,4\n"
    assert read(text).t.tolist() == [0, 120]
    with pytest.raises(ValueError, match="zones ABT, CET"):
        read(text.replace("CEST", "ABT"))


def test_one_animal_is_in_one_place(table):
    both = {"t": np.tile(T, 2), **xy(np.append(A, B))}
    true, swapped = np.repeat([1, 2], N), np.repeat([1, 2, 2, 1], N // 2)
    for columns, doubt in [
        ({"track": swapped, "track_fixed": true}, None),
        ({"cell": 1, "condition": true}, "'cell', which puts one animal in two places"),
        ({"track": 1, "id": true}, "'track', which puts one animal in two places"),
    ]:
        tracks = table(both | columns, doubt)
        np.testing.assert_allclose([tracks[0].x, tracks[1].x], [A.real, B.real])
    table(
        pd.DataFrame(both | {"track": swapped, "id": true}).sort_values("t"), "track='id' picks it"
    )
    table(both | {"t": np.arange(2 * N), "wer": true}, "track='wer' picks it")


def test_slots_are_not_animals(table):
    first = FRAME < 20
    slots = {"inst0.track": np.where(first, "a", "b"), "inst1.track": np.where(first, "b", "a")}
    slots |= xy(np.where(first, A, B), "inst0.nose.{}") | xy(np.where(first, B, A), "inst1.nose.{}")
    np.testing.assert_allclose(table({"t": T} | slots)["b"].x, B.real)


def test_the_branches_of_a_split_are_not_one_track(table):
    rows = {"t": np.append(T, T[50:]), **xy(np.append(A, A[50:] + 20))}
    np.testing.assert_allclose(
        table(pd.DataFrame(rows).sort_values("t"), "split or merge").x, A.real[:50]
    )


def test_flags_and_their_override(table):
    fixes = {"t": T, **xy(A), "VALID": np.where(FRAME < 5, "No fix", "SPS")}
    assert table(fixes).t.size == N - 5
    marks = {"algorithm-marked-outlier": FRAME > 49, "manually-marked-valid": FRAME > 56}
    assert table(fixes | marks).t.size == N - 5 - 7
    wide = {"t": T, **xy(A, "{}1"), "lost1": FRAME < 9, **xy(B, "{}2"), "lost2": 0}
    assert [len(track) for track in table(wide)] == [N - 9, N]


def test_a_doubt_of_the_first_rows_is_put_to_the_rest():
    t = np.arange(30_000)
    late = np.maximum(t - 25_000, 0) * (1 + 1j)
    with pytest.warns(UserWarning, match="Took 'x' for the position. 'blob_x' would fit too"):
        as_tracks({"t": t, **xy(late), **xy(np.exp(0.01j * t), "blob_{}")})


def test_a_keypoint_may_come_late_in_a_long_table():
    t, parts = np.arange(40_000) % 20_000, np.repeat(["nose", "tail"], 20_000)
    tracks = as_tracks({"t": t, "keypoint": parts, "x": t, "y": t // 2}, keypoint="tail")
    assert tracks.t.size == 20_000


def test_a_program_is_a_row(table, monkeypatch):
    row = vocabulary.Program("Ours", ("tick", "u"), {"u": "x", "v": "y", "tick": "frame"})
    monkeypatch.setattr(vocabulary, "PROGRAMS", [row])
    tracks = table({"tick": 2 * FRAME, "v": A.imag, "u": A.real}, fps=2)
    np.testing.assert_allclose([tracks.t, tracks.x], [FRAME, A.real])
    assert "Ours" in notes(tracks)


PLACES = ["{}", "pos_{}", "{} center", "centroid.{}", "blob_{}", "{}_smooth", "ref {}", "{}Head"]
TIMES = ["t", "time", "Time (s)", "seconds", "timestamp", "elapsed", "trial time"]
TRACKS = ["track", "id", "animal", "particle", "object", "name", "tag"]


def with_decoys(seed):
    """A table, its true positions and columns, and whether the numbers expose every decoy."""
    random = np.random.default_rng(seed)
    truth = np.append(walk(random), walk(random) + 300)
    t, track = np.tile(T, 2), np.repeat([1, 2], N)
    places, times, tracks = (random.permutation(each).tolist() for each in (PLACES, TIMES, TRACKS))
    columns = {times[0]: t, tracks[0]: track, **xy(truth, places[0])}
    noise = random.normal(size=(2 * N, 2)) @ [1, 1j]
    # In each list the last could be true for all that its numbers show, and so could the steps.
    others = [noise, 0 * truth + 7, 50 + noise / 9, np.gradient(truth), np.tile(walk(random), 2)]
    clocks = [0 * t, t // 1, 0 * t + np.nan, 20 + 3 * t]
    labels = [0 * track, np.arange(2 * N), np.roll(track, 9)]
    first, second, clock, label = random.integers([5, 5, 4, 3])
    columns |= xy(others[first], places[1]) | xy(others[second], places[2])
    columns |= {times[1]: clocks[clock], tracks[1]: labels[label]}
    frame = pd.DataFrame(columns)[random.permutation(list(columns))]
    frame = frame.iloc[[np.s_[:], np.argsort(t), random.permutation(2 * N)][seed % 3]]
    is_plain = max(first, second, clock, label + 1) < 3
    return frame, truth, (places[0].format("x"), times[0], tracks[0]), is_plain


@pytest.mark.parametrize("seeds", np.arange(90).reshape(3, -1), ids=lambda seeds: str(seeds[0]))
def test_decoys_never_give_another_track_in_silence(seeds):
    for seed in seeds:
        frame, truth, (x, t, track), is_plain = with_decoys(seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = as_tracks(frame)
            except ValueError as error:
                assert not is_plain and re.search("(x|t|track)=", str(error)), (seed, error)
                continue
        wrong = {
            x: not np.isin(found.x, truth.real).all(),
            t: not np.isin(found.t, T).all(),
            track: not np.array_equal(found.x, truth.real) or len(found[0]) != N,
        }
        if lost := next((name for name, is_wrong in wrong.items() if is_wrong), None):
            said = " ".join(str(each.message) for each in caught)
            assert not is_plain and repr(lost) in said, (seed, found)


def walk_with(header, *cells):
    """A circling walk, with each function of (frame, x, y) giving the rest of one row."""
    places = ((k, 50 * np.cos(k / 9) + k % 2, 50 * np.sin(k / 9)) for k in range(60))
    rows = (",".join(map(str, row(*place))) for place in places for row in cells)
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("name", "good", "bad"), [("status", "A", "V"), ("tracked", 1, 0), ("fix", "3D", "No Sats")]
)
def test_further_flags_drop_their_rows(read, name, good, bad):
    text = walk_with(f"t,x,y,{name}", lambda k, x, y: (k, x, y, bad if k % 10 == 5 else good))
    assert len(read(text).t) == 54


def test_a_landmark_or_a_body_part_among_the_tracks_is_named(read):
    with pytest.warns(UserWarning, match="landmark, '2' never moves"):
        read(walk_with("t,x1,y1,x2,y2", lambda k, x, y: (k, x, y, 5, 7)))
    parts = (lambda k, x, y: (k, x, y, "nose"), lambda k, x, y: (k, x + 3, y, "tail"))
    with pytest.warns(UserWarning, match="parts of one body"):
        read(walk_with("t,x,y,id", *parts))
