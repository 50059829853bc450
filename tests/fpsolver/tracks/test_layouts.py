"""The layouts that tracking programs write."""

import h5py
import numpy as np
import openpyxl
import pytest

from fpsolver import read_tracks
from tests.fpsolver.tracks.support import notes, points

ONE = {"trial": [(0, 1, 2), (0.5, 3, 4)]}
TWO = {"a": [(0, 1, 2), (0.5, 3, 4)], "b": [(0, 5, 6)]}
NUMBERED = {"1": TWO["a"], "2": TWO["b"]}
FPS = {"fps": 2}
DEEPLABCUT = """scorer,n,n,n,n,n,n,n,n,n,n,n,n
individuals,a,a,a,a,a,a,b,b,b,b,b,b
bodyparts,snout,snout,snout,tail,tail,tail,snout,snout,snout,tail,tail,tail
coords,x,y,likelihood,x,y,likelihood,x,y,likelihood,x,y,likelihood
0,9,9,1,1,2,1,9,9,1,5,6,0.9
1,9,9,1,3,4,1,9,9,1,7,8,0.0003
"""
TRACKMATE = """LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME,ELLIPSE_X0,ELLIPSE_Y0
Label,Spot ID,Track ID,X,Y,T,Frame,Ellipse center x0,Ellipse center y0
Label,Spot ID,Track ID,X,Y,T,Frame,El. x0,El. y0
,,,( ),( ),(frame),,( ),( )
ID7,7,1,3,4,1.0,1,9,9
ID8,8,2,5,6,0.0,0,9,9
ID9,9,1,1,2,0.0,0,9,9
ID6,6,None,8,8,0.0,0,9,9
"""
BONSAI = """Item1.RegionOfInterest.X,Item1.RegionOfInterest.Y,Item3.Value.Centroid.X,\
Item3.Value.Centroid.Y,Item3.Timestamp
0,0,1,2,2024-10-07T10:44:40.6138240+01:00
0,0,3,4,2024-10-07T10:44:41.1138240+01:00
"""
ETHOVISION = [
    ["Number of header lines:", "5"],
    ["Start time", "02/10/2017 11:17:52"],
    [" "],
    ["Trial time", "Recording time", "X center", "Y center", "X nose", "Y nose", "Area"],
    ["s", "s", "cm", "cm", "cm", "cm", "cm²"],
    [7.0, 0.0, 1, 2, 9, 9, "-"],
    [7.25, 0.25, "-", "-", "-", "-", "-"],
    [7.5, 0.5, 3, 4, 9, 9, 1],
]
LAYOUTS = {
    "DeepLabCut, several animals": (DEEPLABCUT, {**FPS, "keypoint": "tail"}, TWO),
    "DeepLabCut, one animal": (
        "scorer,n,n,n,n,n,n\nbodyparts,ear,ear,ear,centre,centre,centre\n"
        "coords,x,y,likelihood,x,y,likelihood\n0,9,9,1,1,2,1\n1,9,9,1,3,4,1\n",
        FPS,
        ONE,
    ),
    "SLEAP": (
        "track,frame_idx,instance.score,leg1.x,leg1.y,leg1.score,thorax.x,thorax.y,thorax.score\n"
        "a,0,0,9,9,0,1,2,1\nb,0,0,9,9,0,5,6,\na,1,0,9,9,0,3,4,1\nb,1,0,9,9,1,7,8,0.1\n",
        FPS,
        TWO,
    ),
    "SLEAP, untracked": ("track,frame_idx,head.x,head.y\n,0,1,2\n,1,3,4\n", FPS, ONE),
    "idtracker.ai": ("seconds,x1,y1,x2,y2\n0,1,2,5,6\n0.5,3,4,nan,nan\n", {}, NUMBERED),
    "TRex": (
        "frame,VX (cm/s),VY (cm/s),X#wcentroid (cm),X (cm),Y#wcentroid (cm),Y (cm),frame,missing,"
        "time,timestamp\n0,9,9,9,1,9,2,0,0.0,0,0\n1,9,9,9,8,9,8,1,1.0,0.25,250000\n"
        "2,9,9,9,3,9,4,2,0.0,0.5,500000\n3,9,9,inf,inf,inf,inf,3,1.0,0.75,750000\n",
        {},
        ONE,
    ),
    "Bonsai": (BONSAI, {"x": "Item3.Value.Centroid.X"}, ONE),
    "EthoVision XT": (
        "".join(";".join(f'"{cell}"' for cell in row) + ";\n" for row in ETHOVISION),
        {},
        ONE,
    ),
    "EthoVision 3": (
        "Track file,a\xe9.trk,,\nObject,0,,\ndate,20:05.0,yyyy-MM-dd,\nSample no.,Time,X,Y\n"
        "1,0,1,2\n2,0.5,3,4\n".encode("latin-1"),
        {},
        ONE,
    ),
    "ANY-maze": (
        "Time,Centre position X,Centre position Y,In Center\n0:00:00.000,1,2,0\n"
        "0:00:00.250,,,0\n0:00:00.500,3,4,1\n",
        {},
        ONE,
    ),
    "TrackMate": (TRACKMATE, FPS, NUMBERED),
    "trackpy": (",y,x,frame,particle\n0,2,1,0,1\n1,6,5,0,2\n2,4,3,1,1\n", FPS, NUMBERED),
    "Tracker": ("mass_A\r\nt\tx\ty\r\n0\t1\t2\r\n0.5\t3\t4\r\n", {}, ONE),
    "Tracker, two masses": ("\ta\t\tb\t\nt\tx\ty\tx\ty\n0\t1\t2\t5\t6\n0.5\t3\t4\t\t\n", {}, TWO),
    "DLTdv": ("pt1_cam1_X,pt1_cam1_Y\n1,2\n\nNaN,NaN\n,\n3,4\n", {"fps": 6}, ONE),
    "FlyTrax": ("t,timestamp,frame,x_px,y_px\n0,1e9,40,1,2\n0.5,2e9,90,3,4\n", {}, ONE),
    "ImageJ": ("Track n°,Slice n°,X,Y\n1,0,1,2\n1,1,3,4\n2,0,5,6\n", FPS, NUMBERED),
    "a time for each animal": ("t1,x1,y1,t2,x2,y2\n0.5,3,4,0,5,6\n0,1,2,,,\n", {}, NUMBERED),
    "blocks side by side": ("t,x,y,t,x,y\n0.5,3,4,0,5,6\n0,1,2,,,\n", {}, NUMBERED),
    "lettered animals": ("t,x_A,y_A,x_B,y_B\n0,1,2,5,6\n0.5,3,4,,\n", {}, TWO),
    "female and male": (
        "t,x_f,y_f,x_m,y_m\n0,1,2,5,6\n0.5,3,4,,\n",
        {},
        {"f": TWO["a"], "m": TWO["b"]},
    ),
    "named animals": (
        "t,ann.x,ann.y,bo.x,bo.y\n0,1,2,5,6\n0.5,3,4,,\n",
        {"keypoint": "*"},
        {"ann": TWO["a"], "bo": TWO["b"]},
    ),
    "keypoints in rows": (
        "time,keypoint,x,y\n0,nose,9,9\n0,centroid,1,2\n0.5,centroid,3,4\n",
        {},
        ONE,
    ),
    "animals within trials": (
        "trial,fly,genotype,t,x,y\n1,a,w,0,1,2\n1,a,w,0.5,3,4\n2,a,w,0,5,6\n",
        {},
        {"a/1": TWO["a"], "a/2": TWO["b"]},
    ),
    "an id for each row": ("id,label,t,xpos,ypos\n1,walk,0,1,2\n2,rest,0.5,3,4\n", {}, ONE),
    "a home in the table": ("t,home_x,home_y,ant_x,ant_y\n0,9,9,1,2\n0.5,9,9,3,4\n", {}, ONE),
    "own names": (
        "who,when,u,v\na,0,1,2\na,0.5,3,4\nb,0,5,6\n",
        {"x": "u", "y": "V", "t": "when", "track": "who"},
        TWO,
    ),
    "no header": ("0 1 2\n0.5 3 4\n", {"t": 0, "x": "1", "y": "2"}, ONE),
    "numbers as typed": ("u,v,w\n0,1,2\n0.5,3,4\n", {"t": "0", "x": "1", "y": "2"}, ONE),
    "NumPy": ("# t x y\n0.0e+00 1 2\n0.2 1 nan\n5.0e-01  3 4\n", {}, ONE),
    "R": ('"t" "x" "y"\n"1" 0 1 2\n"2" 0.5 3 4\n', {}, ONE),
    "R with names": ('"id","t","x","y"\n"1","a",0,1,2\n"2","a",0.5,3,4\n"3","b",0,5,6\n', {}, TWO),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    content, keywords, expected = LAYOUTS[layout]
    assert points(read(content, **keywords)) == expected


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        (DEEPLABCUT, {}, "keypoint= with one of 'snout', 'tail'.*fps="),
        (DEEPLABCUT, {"keypoint": "tail"}, "no frame rate: pass fps="),
        (DEEPLABCUT, {**FPS, "keypoint": "nose"}, "'nose' is unknown.*'snout'"),
        (DEEPLABCUT, {**FPS, "keypoint": "tail", "min_confidence": 2}, "lower min_confidence="),
        (TRACKMATE, {}, "'POSITION_T' counts frames"),
        (BONSAI, {}, "x= and y=.*'Item3.Value.Centroid.X'"),
        ("t,pt1_X,pt1_Y,pt2_X,pt2_Y\n0,1,2,3,4\n", {}, "'pt 1', 'pt 2'"),
        ("id,t,x1,y1,x2,y2\n1,0,1,2,3,4\n", {}, "may be points on one animal"),
        ("t,x_px,y_px,x_cm,y_cm\n0,1,2,3,4\n", {}, "any of the columns 'x_cm', 'x_px'"),
        ("t,x (cm),y (mm)\n0,1,2\n", {}, "one unit"),
        ("t,u,v\n0,1,2\n", {}, "pass x= and y=; the columns are 't', 'u', 'v'"),
        ("t,x,y\n0,1,2\n", {"track": "who"}, "track='who' is not a column"),
        ("t,frame,x,y\n0,0,1,2\n0.1,1,3,4\n", {"fps": 25}, "disagrees.*10 frames a second"),
        ("time,x,y\n0,1,2\n40,3,4\n", {"fps": 25}, "disagrees"),
        (
            "who,t,x,y\n" + "".join(f"{i % 2},{i // 2},{i},0\n" for i in range(30)),
            {},
            "track=.*'who'",
        ),
    ],
)
def test_an_open_choice_names_the_file_the_candidates_and_the_keyword(
    read, content, keywords, message
):
    with pytest.raises(ValueError, match=rf"trial\.csv: .*{message}"):
        read(content, **keywords)


def test_the_notes_say_what_was_used_and_dropped(read):
    tracks = read(DEEPLABCUT, fps=2, keypoint="tail", scale=2, flip_y=True)
    assert points(tracks)["b"] == [(0, 10, -12)]
    for said in ("'a.tail.x'", "frame rate of 2", "1 point with a confidence below 0.5", "-y"):
        assert said in notes(tracks)
    assert len(read(DEEPLABCUT, fps=2, keypoint="tail", min_confidence=0)["b"]) == 2


def test_a_lost_animal_parked_at_zero_is_dropped_but_a_visit_is_kept(read):
    rows = "".join(f"{i},{0 if i == 5 else 100 + i},{0 if i == 5 else 90}\n" for i in range(9))
    assert 5 not in read("t,x,y\n" + rows).t
    assert read("t,x,y\n" + "".join(f"{i},{i - 5},0\n" for i in range(9))).t.size == 9


def test_a_workbook_gives_a_track_for_each_sheet_with_positions(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Remarks", "none"])
    for title in ("Subject 1", "Subject 2"):
        sheet = book.create_sheet(title)
        for row in ETHOVISION:
            sheet.append(row)
    book.save(tmp_path / "maze.xlsx")
    tracks = read_tracks(tmp_path / "maze.xlsx")
    assert points(tracks) == {"maze/Subject 1": ONE["trial"], "maze/Subject 2": ONE["trial"]}
    assert "without positions: 'Sheet'" in notes(tracks)


def test_hdf5(tmp_path):
    positions = np.full((2, 2, 2, 2), 9.0)
    positions[:, :, 1] = [[[1, 3], [2, 4]], [[5, np.nan], [6, np.nan]]]
    with h5py.File(tmp_path / "sleap.h5", "w") as file:
        file.update(tracks=positions, node_names=[b"head", b"tail"], track_names=[b"a", b"b"])
    assert points(read_tracks(tmp_path / "sleap.h5", fps=2, keypoint="tail")) == TWO
    with h5py.File(tmp_path / "pose.h5", "w") as file:
        file.create_group("df_with_missing").attrs["pandas_type"] = "frame_table"
    with pytest.raises(ValueError, match=r"pose\.h5.*pickled.*CSV"):
        read_tracks(tmp_path / "pose.h5")
