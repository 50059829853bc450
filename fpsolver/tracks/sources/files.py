"""The tables in a file, whose kind is told by its first bytes and never by its name."""

import bz2
import csv
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from fpsolver.storage.atomic import unreadable
from fpsolver.tracks.cleaning import require_room
from fpsolver.tracks.notes import listed
from fpsolver.tracks.options import Options
from fpsolver.tracks.roles.pairs import pairs_in
from fpsolver.tracks.sources.arrays import dataset_table, sleap_table
from fpsolver.tracks.sources.decoding import MOST_BYTES, Opener
from fpsolver.tracks.sources.gpx import gpx_table
from fpsolver.tracks.sources.text import NoTableError, text_table
from fpsolver.tracks.table import Table, by_name_or_number

_MOST_WORKBOOK_BYTES = 10**9  # unpacked, which takes minutes to read
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
# What cannot be read, by how it begins, with the export that can.
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as .xlsx or CSV",
    rb"\x93NUMPY": "a NumPy array: load it, and pass its columns to Tracks",
    rb"MATLAB \d": "a MATLAB file: export the tracks as CSV, with writetable",
    rb"\x80[\x02-\x05]": "a pickle, and opening one can run code: export the tracks as CSV",
    rb"RD[XA]\d\n|X\n\0\0": "a data file of R: export the tracks as CSV, with write.csv",
    rb"PAR1|ARROW1": "Parquet or Arrow: load it with pandas, and pass the DataFrame or save a CSV",
    rb"SQLite format": "an SQLite database: export the table of positions as CSV",
    rb"CDF[\x01\x02\x05]": "classic NetCDF: open it with xarray, and pass the dataset",
    rb".{8}\.FIT": "Garmin's FIT: export the track as GPX",
    rb"\0\0\x27\x0a": "a shapefile: export its points as CSV or GPX",
    rb"%PDF": "a PDF: export the tracks as CSV",
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|RIFF|.{4}ftyp|\x1a\x45\xdf\xa3": (
        "a picture or video: track the animals in it first, and export their positions as CSV"
    ),
    rb"MTrackJ .*Data File": "MTrackJ's data file: press Measure there, and save the Points as CSV",
    rb"\$G[A-Z]{4},": "a log of NMEA sentences: convert it to GPX, as GPSBabel does",
    rb'\s*(\[\s*)?\{\s*"|\s*\[\s*\[': "JSON or GeoJSON: export the tracks as CSV or GPX",
    rb"(?i:\s*<(!doctype )?html)": "a web page, as a failed download leaves: fetch the CSV itself",
}
_XML = rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?gpx|\w+( [^<>]*)?>\s*<)"
# The same for archives and HDF5, by the name of a part.
_REFUSED_PARTS = {
    "content.xml": "an OpenDocument sheet: save it as .xlsx or CSV",
    r".*\.npy": "an archive of NumPy arrays, as TRex writes: export CSV, or pass them to Tracks",
    r".*\.kml": "KMZ: export the track as GPX or CSV",
    "videos_json": "a project of SLEAP: export its analysis file, as HDF5 or CSV",
    "acquisition": "an NWB file: export the positions as CSV",
    "trajectories": "idtracker.ai's HDF5: use the trajectories.csv that it writes too",
}


def tables_in(path: Path, options: Options) -> list[Table]:
    if cause := unreadable(path):
        raise ValueError(cause)
    if (size := path.stat().st_size) > MOST_BYTES:
        raise ValueError(f"it has {size / 1e9:.3g} GB, and the limit is {MOST_BYTES / 1e9:g} GB")
    try:
        with path.open("rb") as file:
            start = file.read(8)
        if start.startswith(b"\x89HDF"):
            return [_hdf5(path, options)]
        if start.startswith(b"PK\x03\x04"):
            return _workbook(path, options)
        opener = next((way for mark, way in _PACKED.items() if start.startswith(mark)), open)
        return [_stream(partial(opener, path, "rb"), options)]
    except ValueError, MemoryError, PermissionError:
        raise
    except Exception as error:  # damage surfaces as almost any type
        raise ValueError(f"it is damaged ({type(error).__name__}: {error})") from error


def _stream(opener: Opener, options: Options) -> Table:
    with opener() as file:
        start = file.read(200)
    letters = start.lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")  # in any Unicode
    for signature, kind in _REFUSED.items():
        if any(re.match(signature, each, re.DOTALL) for each in (start, letters)):
            raise ValueError(f"it is {kind}")
    if re.match(_XML, letters):
        with opener() as file:
            return gpx_table(file)
    return text_table(opener, options)


def _refusal(parts: Iterable[str], otherwise: str) -> ValueError:
    kinds = (kind for part in parts for p, kind in _REFUSED_PARTS.items() if re.fullmatch(p, part))
    return ValueError(f"it is {next(kinds, otherwise)}")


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
            raise _refusal(
                file,
                "HDF5, but not SLEAP's analysis file, simulated paths or a dataset of movement: "
                "export the tracks as CSV",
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
            raise _refusal(
                archive.namelist(),
                "an archive, but no .xlsx workbook: unpack it, or save it as CSV",
            )
        if sum(part.file_size for part in archive.infolist()) > _MOST_WORKBOOK_BYTES:
            raise ValueError("it unpacks to over 1 GB, the limit for a workbook: save it as CSV")
    tables, titles = [], []
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = [[_cell(value, book.epoch) for value in row] for row in sheet.values]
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


def _cell(value: Any, epoch: datetime) -> str:
    if isinstance(value, datetime) and value < epoch + timedelta(days=366):  # a clock past 24 h
        from openpyxl.utils.datetime import to_excel

        value = timedelta(seconds=round(to_excel(value, epoch) * 86400, 3))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).splitlines())
