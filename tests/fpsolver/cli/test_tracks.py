from pathlib import Path

import pytest

from fpsolver import read_tracks


@pytest.fixture
def files(run):
    for name, group in (("1", "a"), ("2", "b")):
        rows = "".join(f"{frame},{frame},0,7,7\n" for frame in (0, 1, 2, 5, 6))
        Path(f"trial{name}.csv").write_text(f"Group,{group}\nframe,x,y,home_x,home_y\n{rows}")


def test_tracks_are_shown_drawn_and_written(run, files):
    status, out, _ = run("tracks trial*.csv --fps 2 --out clean.csv --plot tracks.svg")
    assert status == 0 and "Passed over 'home_x'" in out and "--flip-y" in out
    assert out.splitlines()[-1].split() == ["trial2", "b", "5", "3", "2", "1", "1.5", "0"]
    assert Path("tracks.svg").stat().st_size > 1000
    clean = read_tracks("clean.csv")
    assert clean.labels == {"group": {"trial1": "a", "trial2": "b"}}
    assert clean["trial2"].t.tolist() == [0, 0.5, 1, 2.5, 3]


def test_tracks_are_selected(run, files):
    line = "tracks trial*.csv --fps 2 --json --only group=b --between 0.5,9 --until-arrival 5,0,0.1"
    table = run(line).record["table"]
    assert (table["track"], table["points"]) == (["trial2"], [3])


@pytest.mark.parametrize(
    ("options", "message"),
    [("", "pass --fps"), ("--out trial1.csv", "one of the files"), ("--out a.nc", ".csv")],
)
def test_refusals(run, files, options, message):
    status, _, err = run(f"tracks trial*.csv {options}")
    assert status == 2 and message in err
