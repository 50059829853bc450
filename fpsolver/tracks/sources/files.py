"""The tables in a file, whose kind is told by its first bytes and never by its name."""

import csv
import gzip
import io
import warnings
import zipfile
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from fpsolver.tracks.cleaning import listed, require_room
from fpsolver.tracks.columns.names import Table, by_name_or_number
from fpsolver.tracks.columns.positions import pairs_in
from fpsolver.tracks.options import Options
from fpsolver.tracks.sources.arrays import dataset_table, sleap_table
from fpsolver.tracks.sources.decoding import MOST_BYTES
from fpsolver.tracks.sources.text import NoTableError, text_table

_MOST_WORKBOOK_BYTES = 10**9  # unpacked, which takes minutes to read
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as .xlsx or CSV",
    b"\x93NUMPY": "a NumPy array: load it, and pass its columns to Tracks",
    b"MATLAB": "a MATLAB file: export the tracks as CSV",
    **{
        bytes([0x80, protocol]): "a pickle, and opening one can run code: export the tracks as CSV"
        for protocol in range(2, 6)
    },
}


def tables_in(path: Path, options: Options) -> list[Table]:
    if not path.is_file():
        raise ValueError("it is not a regular file" if path.exists() else "there is no such file")
    if (size := path.stat().st_size) > MOST_BYTES:
        raise ValueError(f"it has {size / 1e9:.3g} GB, and the limit is {MOST_BYTES / 1e9:g} GB")
    with path.open("rb") as file:
        start = file.read(8)
    for signature, kind in _REFUSED.items():
        if start.startswith(signature):
            raise ValueError(f"it is {kind}")
    try:
        if start.startswith(b"\x89HDF"):
            return [_hdf5(path, options)]
        if start.startswith(b"PK\x03\x04"):
            return _workbook(path, options)
        opener: Any = gzip.open if start.startswith(b"\x1f\x8b") else open
        return [text_table(partial(opener, path, "rb"), options)]
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as almost any type
        raise ValueError(f"it is damaged ({type(error).__name__}: {error})") from error


def _hdf5(path: Path, options: Options) -> Table:
    import h5py

    with h5py.File(path) as file:
        if "tracks" in file and "node_names" in file:
            return sleap_table(file, options)
        if any("pandas_type" in group.attrs for group in file.values() if group is not None):
            raise ValueError(
                "its column names are pickled, and opening a pickle can run code: use the CSV "
                "export, which DeepLabCut writes with save_as_csv=True"
            )
        if "time" not in file:
            raise ValueError(
                "it is not SLEAP's analysis file, simulated paths or a dataset of movement: "
                "export the tracks as CSV"
            )
        if is_ours := "format_version" in file.attrs:
            require_room(file["x"].size if "x" in file else 0)
    if is_ours:
        from fpsolver.storage import netcdf

        return dataset_table(netcdf.read(path), options)
    import xarray

    with xarray.open_dataset(path, engine="h5netcdf", decode_times=False) as dataset:
        return dataset_table(dataset, options)


def _workbook(path: Path, options: Options) -> list[Table]:
    """Each sheet that has positions, read as the CSV that it would be saved as."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ValueError(
                "it is an archive, but no .xlsx workbook: unpack it, or save it as CSV"
            )
        if sum(part.file_size for part in archive.infolist()) > _MOST_WORKBOOK_BYTES:
            raise ValueError("it unpacks to over 1 GB, the limit for a workbook: save it as CSV")
    tables, titles = [], []
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = [[_cell(value) for value in row] for row in sheet.iter_rows(values_only=True)]
            width, text = max(map(len, rows), default=0), io.StringIO()
            csv.writer(text).writerows(row + [""] * (width - len(row)) for row in rows)
            titles.append(sheet.title)
            try:
                opener = partial(io.BytesIO, text.getvalue().encode(errors="replace"))
                tables.append(text_table(opener, options, (",",))._replace(sheet=sheet.title))
            except NoTableError:
                continue
    if not tables:
        raise ValueError(f"none of its sheets holds a table: {listed(titles)}")
    chosen = [table for table in tables if _has_positions(table, options)] or tables[:1]
    if skipped := [title for title in titles if title not in {table.sheet for table in chosen}]:
        note = f"Skipped the sheets without positions: {listed(skipped)}."
        chosen[0] = chosen[0]._replace(notes=(*chosen[0].notes, note))
    return chosen


def _has_positions(table: Table, options: Options) -> bool:
    columns = table.columns
    found = pairs_in(columns) if options.x is None else by_name_or_number(columns, options.x)
    return table.rows > 0 and bool(found)


def _cell(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).splitlines())
