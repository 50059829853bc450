import csv
from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
import pytest
import xarray

import fpsolver
import langevin
from fpsolver.storage.tables import write_csv
from tests.data.make import MAKERS, MODEL, RING, ROUGH, STEERED

CASES = {name: make for name, make in MAKERS.items() if name not in ("sweep", "optimum")} | {
    "snapshot": lambda: made("history")[1],
    "at_the_goal": lambda: fpsolver.search_time(MODEL, distance=0.05, start=0),
    "compare": lambda: fpsolver.compare(MODEL, n=256, seed=2**100, **ROUGH),
    "checked_history": lambda: fpsolver.check(made("history"), n=200, seed=1),
    "checked_spectrum": lambda: fpsolver.check(made("spectrum"), n=200, seed=1),
    "one_path": lambda: langevin.simulate(STEERED, n=1, times=0, initial=RING, seed=1),
}


@cache
def made(name):
    return CASES[name]()


def assert_same(loaded, original):
    assert type(loaded) is type(original)
    for field in fields(original):
        ours, theirs = getattr(loaded, field.name), getattr(original, field.name)
        if field.name in ("solution", "curve") and theirs is not None:
            assert_same(ours, theirs)
        elif is_dataclass(theirs) and not callable(theirs):
            assert ours == theirs or theirs is STEERED
        elif not callable(theirs):
            np.testing.assert_equal(ours, theirs)
            assert isinstance(ours, bool) == isinstance(theirs, bool)


@pytest.mark.parametrize("name", CASES)
def test_a_loaded_result_is_the_original(name, tmp_path):
    fpsolver.save(made(name), tmp_path / "a.nc")
    loaded = fpsolver.load(tmp_path / "a.nc")
    assert_same(loaded, made(name))
    assert loaded.summary() == made(name).summary()
    assert loaded.to_xarray().identical(made(name).to_xarray())


@pytest.mark.parametrize("name", ["history", "compare", "passage_sample"])
def test_csv_holds_the_table_exactly(name, tmp_path):
    fpsolver.save(made(name), tmp_path / "a.CSV")
    with open(tmp_path / "a.CSV", newline="") as file:
        header, *rows = csv.reader(file)
    table = made(name).table()
    assert header == list(table)
    for column, cells in zip(table.values(), zip(*rows, strict=True), strict=True):
        np.testing.assert_array_equal(np.array(cells).astype(column.dtype), column)


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", " @a", "-2+3", "-2.5", "a-b", "a\r=1"]
    write_csv({"+track": np.array(names), "x": -np.ones(6)}, tmp_path / "a.csv")
    with open(tmp_path / "a.csv", newline="") as file:
        texts, numbers = zip(*csv.reader(file), strict=True)
    assert texts == ("'+track", "'=1+1", "' @a", "'-2+3", "-2.5", "a-b", "a\n=1")
    assert set(numbers[1:]) == {"-1.0"}


def test_one_variable_of_a_sweep_is_saved_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    part = MAKERS["sweep"]()[["mean_r"]]
    fpsolver.save(part, "~/a.nc")
    fpsolver.save(part, "~/a.csv")
    assert fpsolver.load("~/a.nc").identical(part)
    assert (tmp_path / "a.csv").read_text().startswith("noise,mean_r\n0.0,nan\n0.8,2.90")


def test_plain_xarray_opens_a_file(tmp_path):
    fpsolver.save(made("density"), tmp_path / "a.nc")
    dataset = xarray.load_dataset(tmp_path / "a.nc", engine="h5netcdf")
    assert float((dataset.density * dataset.dr * dataset.dz).sum()) == pytest.approx(1, abs=1e-3)
    assert dataset.attrs["format_version"] == 3
    assert (dataset.attrs["gamma"], dataset.attrs["version"]) == (0.6, fpsolver.__version__)


def test_a_recorded_steering_is_never_run(tmp_path):
    fpsolver.save(made("steered"), tmp_path / "a.nc")
    with pytest.raises(ValueError, match="never run"):
        fpsolver.stationary(fpsolver.load(tmp_path / "a.nc").model)


@pytest.mark.parametrize("text", ["sin(\u03b8) + \u00e9", "x" * 100_000], ids=["unicode", "long"])
def test_any_text_is_kept(text, tmp_path):
    fpsolver.save(replace(made("spectrum"), note=text), tmp_path / "a.nc")
    assert fpsolver.load(tmp_path / "a.nc").note == text
