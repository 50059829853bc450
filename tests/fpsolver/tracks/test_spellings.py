"""A file as people save it gives the same tracks as a clean one."""

import gzip
import pickle
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from fpsolver import read_tracks
from tests.fpsolver.tracks.support import notes, points

CLEAN = "track,t,x,y\nZoé,0,-1.125,1002.5\nZoé,0.5,3.375,998\nNA,0,5.625,6\n007,0,7.125,8\n"
EXPECTED = {
    "Zoé": [(0, -1.125, 1002.5), (0.5, 3.375, 998)],
    "NA": [(0, 5.625, 6)],
    "007": [(0, 7.125, 8)],
}
HEADER, _, BODY = CLEAN.partition("\n")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    **{repr(mark): CLEAN.replace(",", mark) for mark in (";", "\t", "|", "  ", ", ", " ; ")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\n\n", ",\n", "\n,,,\n")},
    "a stray byte": CLEAN.encode().replace("é".encode(), b"\xe9", 1),
    "a loose accent": CLEAN.replace("é", "e\u0301", 1),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": GERMAN,
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()
    ),
    "thousands": CLEAN.replace("1002.5", '"1,002.5"'),
    "thousands by points": GERMAN.replace("1002", "1.002"),
    "thousands by spaces": GERMAN.replace("1002", "1\u202f002"),
    "a minus sign": CLEAN.replace("-", "\u2212"),
    "capitals": " TRACK ,Time [s],Pos. X,Pos. Y\n" + BODY,
    "a title": "Positions x, y of 3 ants\n\n" + CLEAN,
    "a remark": "# track, t, x, y, in mm\n" + CLEAN,
    "details": "sep=,\nArena X,Arena Y\n10,20\nRate,25\n" + CLEAN,
    "units": HEADER + "\n,(s),mm,mm\n" + BODY,
    "totals": CLEAN + "Total,0.5,15,2014.5\n\nExported by,me,on,Monday\n",
    "the header again": CLEAN.replace("NA", HEADER + "\n# a remark\nNA"),
    "missing values": CLEAN + "NA,1,#DIV/0!,1\nNA,2,n/a,-\nNA,,1,1\nNA,3,NAN,Inf\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(read, spelling):
    assert points(read(SPELLINGS[spelling])) == EXPECTED


def test_another_script(read):
    name = "Муравей из первого гнезда"
    tracks = read(f"track,t,x,y\n{name},0,1,2\n".encode("cp1251"))
    assert tracks.names == (name,) and "not UTF-8" in notes(tracks)


def test_rows_lost_to_a_stray_quotation_mark_are_counted(read):
    assert "Took 1 line as text" in notes(read('t,x,y,note\n0,1,2,"a\n1,3,4,b"\n2,5,6,\n'))
    assert "Took" not in notes(read(CLEAN + "\n\n"))


def test_three_decimals_after_a_comma_are_not_thousands(read):
    assert read("frame\tx\ty\n0\t853,333\t173,355\n", fps=1).x.tolist() == [853.333]


@pytest.mark.parametrize(
    ("name", "first", "second", "step"),
    [
        ("time (ms)", "100", "350", 0.25),
        ("t_min", "1", "2.5", 90),
        ("time", "0:59:59.5", "1:00:00", 0.5),
        ("time", "59:59,5", "00:00,5", 1),
        ("time (hh:mm)", "10:30", "10:32", 120),
        ("time", "23:59:59", "00:00:01", 2),
        ("time", "11:59:00 AM", "12:01:00 PM", 120),
        ("time", "0 days 23:59:59", "1 days 00:00:01.5", 2.5),
        ("timestamp", "2024-03-31T01:59:00+01:00", "2024-03-31T03:01:00+02:00", 120),
        ("timestamp", "2024-01-31 23:59:00 UTC", "2024-02-01 00:01:00 UTC", 120),
        ("timestamp", "2024/01/02 10:00", "2024/01/03 10:00", 86400),
        ("timestamp", "12/01/2024 10:00", "13/01/2024 10:00", 86400),
        ("timestamp", "1/12/24 10:00", "1/13/24 10:00", 86400),
        ("timestamp", "01/02/2024 23:59", "02/02/2024 00:01", 120),
        ("timestamp", "02/01/2024 11:59 PM", "02/02/2024 12:01 AM", 120),
        ("timestamp", "01.02.2024 10:00:00,5", "02.02.2024 10:00:00", 86399.5),
        ("timestamp", "31 Jan 2024 10:00", "Feb 1, 2024 10:00", 86400),
        ("timestamp", "20240131T235959", "20240201T000001", 2),
        ("timestamp", "45322.9993055556", "45323.0006944444", 120),
        ("timestamp", "20240131235959", "20240201000001", 2),
        ("date", "2024-02-28", "2024-03-01", 172800),
        ("date;time", "28/02/2024;10:00", "01/03/2024;10:01", 172860),
    ],
)
def test_times(read, name, first, second, step):
    track = read(f"{name};x;y\n{first};1;2\n{second};3;4\n")[0]
    assert track.x.tolist() == [1, 3]
    assert track.t[1] - track.t[0] == pytest.approx(step, abs=1e-6)


def test_the_order_of_day_and_month_is_asked_for(read):
    content = "date,x,y\n01/02/2024,1,2\n01/03/2024,3,4\n"
    with pytest.raises(ValueError, match="day_first="):
        read(content)
    assert [read(content, day_first=first).t[1] / 86400 for first in (True, False)] == [29, 1]


@pytest.mark.parametrize(
    "times",
    [
        (datetime(2024, 1, 31, 23, 59, 58, 500_000), datetime(2024, 2, 1)),
        (time(0, 0, 0), time(0, 0, 1, 500_000)),
        (timedelta(hours=23.9999), timedelta(hours=23.9999, seconds=1.5)),
    ],
)
def test_times_in_a_workbook(tmp_path, times):
    book = openpyxl.Workbook()
    for row in (["Time", "X", "Y"], [times[0], 1, 2], [times[1], "3.5", 4]):
        book.active.append(row)
    book.save(tmp_path / "trial.xlsx")
    tracks = read_tracks(tmp_path / "trial.xlsx")
    assert tracks.t[1] - tracks.t[0] == pytest.approx(1.5) and tracks.x.tolist() == [1, 3.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("t,x,y\n", "no rows of data"),
        ("t,x,y\n0,,\n", "no row has numbers"),
        ("A title\nt,x,y\n0,1,2\n\n1,about 3,4\n", "row 5 has 'about 3' in the column 'x'"),
        ("t,x,y\n0,1,2\n1,(3),(4)\n", r"row 3 has '\(3\)'"),
        ("t,x,y\n0,1,2\nsoon,3,4\n", "row 3 has 'soon'"),
        ("t,x,y\n0,1,2\nt,y,x\n1,3,4\n", "row 3 has 'y'"),
        ("t,x,y\n0,1,5,2,5\n", "row 2 has more cells"),
        ("t,x,y\n" + "0,1,2\n" * 600 + "0,1,5,2,5\n", "line 602"),
        ("t x y v\n0 1 2 3\n1 2 3\n", "row 3 has fewer cells"),
        ('t,x,y\n0,"1,234",2\n', "decimals or thousands"),
        ("time,x,y\n10:30,1,2\n", r"\(hh:mm\) or \(mm:ss\)"),
        ("t,lon,lat\n0,500000,4000000\n", "not in degrees"),
        (pickle.dumps([1]), "pickle"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x89HDF\r\n\x1a\n cut short", "damaged"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_could_be_misread_is_refused(read, content, message):
    with pytest.raises(ValueError, match=rf"trial\.csv: .*{message}"):
        read(content)


def test_too_many_points_are_refused_before_they_are_parsed(read):
    with pytest.raises(ValueError, match="limit of 20,000,000 points"):
        read(b"t,x,y" + b"\n" * 20_000_001)
    wide = "t," + ",".join(f"x{i},y{i}" for i in range(100)) + "\n" + "0,1\n" * 200_001
    with pytest.raises(ValueError, match="limit is 20,000,000"):
        read(wide)


@pytest.mark.parametrize(
    "keywords",
    [{"fps": 0}, {"scale": -1}, {"flip_y": "no"}, {"origin": (0, 91)}, {"origin": (0, 0)}],
)
def test_bad_keywords_are_named(read, keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        read(CLEAN, **keywords)
