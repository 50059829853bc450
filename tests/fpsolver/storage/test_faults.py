import errno
import os
import shutil

import h5py
import pytest
import xarray

import fpsolver
from tests.fpsolver.storage.test_format import FOLDER


@pytest.fixture(params=["format 1", "present format"])
def path(tmp_path, request):
    path = shutil.copyfile(FOLDER / "density.nc", tmp_path / "a.nc")
    if request.param == "present format":
        fpsolver.save(fpsolver.load(path), path)
    return path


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


def test_damage_anywhere_is_found_text_included(tmp_path):
    sweep, path = fpsolver.load(FOLDER / "sweep.nc").assign_attrs(note="\u03ba"), tmp_path / "a.nc"
    fpsolver.save(sweep, path)
    whole = path.read_bytes()
    assert fpsolver.load(path).identical(sweep)
    texts = [whole.index(text) for text in (b"failed", "\u03ba".encode(), b"GCOL")]
    for place in [*texts, *range(8, 96, 4), *range(96, len(whole), 211), len(whole) - 1]:
        for damage in (bytes([whole[place] ^ 1]), bytes(32)):
            content = (whole[:place] + damage + whole[place + len(damage) :])[: len(whole)]
            if content != whole:
                path.write_bytes(content)
                refusal(path)


def test_a_broken_heap_of_format_1_does_not_hang(tmp_path):
    content = bytearray((FOLDER / "sweep.nc").read_bytes())
    first_object = content.index(b"GCOL") + 16
    content[first_object : first_object + 32] = bytes(32)
    (path := tmp_path / "a.nc").write_bytes(content)
    assert "damaged" in refusal(path)


def test_a_note_added_by_another_program_is_no_damage(path):
    with h5py.File(path, "r+") as file:
        file.attrs["note"] = 1
    assert fpsolver.load(path).tol == 0.01


def without_attribute(name):
    return lambda d: d.drop_attrs().assign_attrs({k: d.attrs[k] for k in d.attrs if k != name})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: xarray.Dataset({"rain": ("day", [1.0])}), "not an fpsolver file"),
        (lambda d: d.assign_attrs(format_version=4), "newer format version 4"),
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


def test_a_refused_chmod_and_a_briefly_refused_rename_are_survived(path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Access is denied")

    renames = iter([refuse, refuse, os.replace])
    monkeypatch.setattr(os, "chmod", refuse)
    monkeypatch.setattr(os, "replace", lambda *paths: next(renames)(*paths))
    fpsolver.save(fpsolver.load(FOLDER / "paths.nc"), path)
    assert fpsolver.load(path).kind == "langevin.paths"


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
