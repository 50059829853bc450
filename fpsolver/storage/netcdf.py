"""The container: a Dataset in NetCDF-4, with a format version, a manifest and checksums.

A change to what any result stores raises `FORMAT_VERSION`, and earlier layouts must still load.
The files in tests/data hold the project to that. Each format is a subset of the next.
"""

import io
import json
import mmap
from numbers import Integral
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray
from xarray import Dataset
from xarray.backends import H5NetCDFStore

from fpsolver.storage import integrity
from fpsolver.storage.atomic import replacing, unreadable

FORMAT_VERSION = 3
_HDF5, _CLASSIC = b"\x89HDF\r\n\x1a\n", b"CDF"
_OWN = ("format_version", "manifest")


def write(dataset: Dataset, path: Path) -> None:
    dataset = dataset.compute().drop_encoding()
    dataset = dataset.assign_attrs(
        format_version=FORMAT_VERSION, manifest=json.dumps(_manifest(dataset))
    )
    dataset.attrs = {name: _guarded(value) for name, value in dataset.attrs.items()}
    checksums = {
        name: {"fletcher32": True}
        for name, variable in dataset.variables.items()
        if variable.dtype.kind in "biuf" and variable.ndim and variable.size
    }
    # HDF5 does not recover from a failed write, so only plain bytes meet a full disk.
    image = io.BytesIO()
    # `to_netcdf` would ask an open Dask client for a lock, which it cannot give for such a file.
    with h5netcdf.File(image, "w") as file:
        dataset.dump_to_store(H5NetCDFStore(file, mode="w"), encoding=checksums)
    with replacing(path) as draft, draft.open("wb") as stream:
        stream.write(image.getbuffer())
        stream.write(integrity.checksum(image.getbuffer()))


def read(path: Path) -> Dataset:
    """What `write` was given, wholly in memory."""
    try:
        if cause := unreadable(path):
            raise ValueError(f"{path} cannot be read: {cause}")
        with path.open("rb") as file:
            dataset = _parse(file, path)
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from None
    _require_whole(dataset, path)
    dataset.attrs = {name: value for name, value in dataset.attrs.items() if name not in _OWN}
    return dataset.drop_encoding()


def _guarded(value: Any) -> Any:
    """HDF5 keeps text of a fixed length under a checksum, and other text under none."""
    fits = isinstance(value, str) and value.isascii() and 0 < len(value) < 60_000
    return np.bytes_(value) if fits else value


def _parse(file: io.BufferedReader, path: Path) -> Dataset:
    signature = file.read(len(_HDF5))
    if not _HDF5.startswith(signature):
        found = "classic NetCDF" if signature.startswith(_CLASSIC) else "not NetCDF"
        raise ValueError(f"{path} is not an fpsolver file: it is {found}")
    if signature != _HDF5:
        raise ValueError(f"{path} is truncated: it has only {len(signature)} bytes")
    try:
        if not (refusal := _refusal(file)):
            file.seek(0)
            options: dict[str, Any] = {"phony_dims": "sort", "decode_times": False}
            with xarray.open_dataset(file, engine="h5netcdf", **options) as dataset:
                return dataset.load()
    except MemoryError:
        refusal = "is too large for the memory"
    except Exception as error:  # damage surfaces as almost any type
        cause = " ".join(str(error).split())
        refusal = f"is {'truncated' if 'truncated' in cause else 'damaged'} ({cause})"
    raise ValueError(f"{path} {refusal}")


def _refusal(file: io.BufferedReader) -> str | None:
    """Why the file must not be read. A foreign one may be huge, so its version is judged early."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if fault := integrity.checksum_fault(content):
            return fault
        file.seek(0)
        with h5py.File(file) as bare:
            names = list(bare.attrs)  # h5netcdf prints a traceback if it meets damage here
            version = bare.attrs["format_version"] if "format_version" in names else None
        refusal = _version_refusal(np.asarray(version).squeeze()[()])
        return refusal or integrity.heap_fault(content)


def _version_refusal(version: object) -> str | None:
    if not isinstance(version, Integral) or int(version) < 1:
        return "is not an fpsolver file: it has no valid format_version"
    if int(version) > FORMAT_VERSION:
        return (
            f"has the newer format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade fpsolver"
        )
    return None


def _manifest(dataset: Dataset) -> dict[str, Any]:
    return {
        "attributes": [name for name in dataset.attrs if name not in _OWN],
        "variables": {
            name: list(variable.sizes.items()) for name, variable in dataset.variables.items()
        },
    }


def _require_whole(dataset: Dataset, path: Path) -> None:
    """A missing optional part, or a slice of a field, would otherwise load as a wrong result."""
    try:
        manifest = json.loads(dataset.attrs["manifest"])
        missing = [name for name in manifest["attributes"] if name not in dataset.attrs]
        shapes = {name: [*map(tuple, sizes)] for name, sizes in manifest["variables"].items()}
    except AttributeError, KeyError, TypeError, ValueError:
        raise ValueError(f"{path} is incomplete: it lacks a valid manifest") from None
    if missing := missing + [name for name in shapes if name not in dataset.variables]:
        raise ValueError(f"{path} is incomplete: it lacks {', '.join(missing)}")
    for name, shape in shapes.items():
        if list(dataset[name].sizes.items()) != shape:
            raise ValueError(f"{path} is incomplete: {name} was saved with the sizes {dict(shape)}")
