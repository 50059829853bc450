import errno
import os
import shutil

import pytest
import xarray

import fpsolver
from tests.fpsolver.storage.test_format import FOLDER


@pytest.fixture
def path(tmp_path):
    return shutil.copyfile(FOLDER / "density.nc", tmp_path / "a.nc")


def refusal(path):
    with pytest.raises(ValueError) as caught:
        fpsolver.load(path)
    assert str(path) in str(caught.value) and "\n" not in str(caught.value)
    return str(caught.value).replace(str(path), "")


@pytest.mark.parametrize("size", [0, 5, 100, 20_000, -1])
def test_a_truncated_file(path, size):
    path.write_bytes(path.read_bytes()[:size])
    assert "truncated" in refusal(path)


@pytest.mark.parametrize("part", ["values", "grid", "header"])
def test_one_flipped_bit(path, part):
    content, density = bytearray(path.read_bytes()), fpsolver.load(path)
    sought = {
        "values": density.values[9, 3].tobytes(),
        "grid": repr(float(density.grid.r.high)).encode(),
        "header": b"OHDR",
    }
    content[(content.index if part == "header" else content.rindex)(sought[part]) + 3] ^= 1
    path.write_bytes(content)
    assert "damaged" in refusal(path)


def without_attribute(name):
    return lambda d: d.drop_attrs().assign_attrs({k: d.attrs[k] for k in d.attrs if k != name})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: xarray.Dataset({"rain": ("day", [1.0])}), "not an fpsolver file"),
        (lambda d: d.assign_attrs(format_version=2), "newer format version 2"),
        (lambda d: d.assign_attrs(kind="os.system"), "unknown kind"),
        (lambda d: d.drop_vars("density_at_nodes"), "lacks density_at_nodes"),
        (without_attribute("version"), "lacks version"),
        (without_attribute("manifest"), "lacks a valid manifest"),
        (lambda d: d.isel(r=slice(5)), "incomplete"),
        (lambda d: d.assign_attrs(grid="{}"), "damaged"),
        (lambda d: d.assign_attrs(alpha=3.0), "alpha must be"),
    ],
)
def test_a_changed_file(path, change, cause):
    dataset = xarray.load_dataset(path, engine="h5netcdf").drop_encoding()
    change(dataset).to_netcdf(path, engine="h5netcdf")
    assert cause in refusal(path)


def test_what_is_no_result_file(path):
    path.write_text("r,radial\n1,2\n")
    assert "not NetCDF" in refusal(path)
    assert "no such file" in refusal(path.with_name("b.nc"))
    assert "not a regular file" in refusal(path.parent)


@pytest.mark.parametrize("name", ["a.nc", "a.csv"])
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch, name):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=f"No space.*{name}"):
        fpsolver.save(fpsolver.load(FOLDER / "paths.nc"), tmp_path / name)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "old"}


def test_saving_keeps_a_link_and_the_permissions(path):
    path.chmod(0o640)
    (link := path.with_name("link.nc")).symlink_to(path)
    fpsolver.save(fpsolver.load(FOLDER / "paths.nc"), link)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640
    assert fpsolver.load(path).kind == "langevin.paths"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.txt", "must end in"),
        ("no/a.nc", "no folder"),
        ("folder.nc", "not a regular file"),
        ("a" * 300 + ".nc", "too long"),
        ("a\0.nc", "name of a file"),
    ],
    ids=range(5),
)
def test_a_path_that_cannot_be_written(path, name, cause):
    path.with_name("folder.nc").mkdir()
    with pytest.raises(ValueError, match=cause):
        fpsolver.save(fpsolver.load(path), path.parent / name)


@pytest.mark.parametrize("thing", [None, "a.nc", xarray.Dataset(), fpsolver.Density])
def test_only_results_are_saved(path, thing):
    with pytest.raises(ValueError, match="result must be"):
        fpsolver.save(thing, path)
