"""A table in text, whatever its encoding, separator and decimal mark."""

import csv
import io
import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import IO, Any

import pandas
from pandas import DataFrame

from fpsolver.tracks.cells.numbers import MISSING, decimal_mark
from fpsolver.tracks.options import Options
from fpsolver.tracks.sources.decoding import WESTERN, Opener, survey
from fpsolver.tracks.sources.header import Header, Row, any_header, facts_in, find_header
from fpsolver.tracks.table import Table, column

_SEPARATORS = ("\t", ";", ",", "|", " ")
_FIRST_LINES, _FIRST_CHARACTERS = 500, 2**22  # in which the header must lie
_CELLS_AT_ONCE = 10**6


class NoTableError(ValueError):
    """There is nothing like a table of positions."""


def text_table(
    opener: Opener, options: Options, separators: tuple[str, ...] = _SEPARATORS
) -> Table:
    """`opener` gives the bytes afresh at each call."""
    encoding, lines, notes = survey(opener)

    def text() -> IO[str]:
        return io.TextIOWrapper(opener(), encoding, WESTERN)

    with text() as file:
        first = list(islice(io.StringIO(file.read(_FIRST_CHARACTERS)), _FIRST_LINES))
    if not "".join(first).strip():
        raise NoTableError("it is empty")
    if len(re.findall("[\0-\x08\x0e-\x19]", start := "".join(first)[:1000])) > len(start) / 20:
        raise NoTableError("it is not text, an .xlsx workbook or HDF5: export the tracks as CSV")
    separator, rows, header = _layout(first, separators, options)
    columns, sample = header.columns, rows[header.end :]
    one_more = sample and len(sample[0]) == len(columns) + 1 and sample[0][-1].strip()
    if one_more and re.match(r'"\d+"\s*[^"]+($|")', first[header.end]):  # R's row numbers
        columns = [column(0, ""), *(each._replace(place=each.place + 1) for each in columns)]
    cells = {cell for row in sample for cell in row}
    decimal = decimal_mark(cells)
    if decimal is None and separator != "," and not any("." in cell for cell in cells):
        decimal = "," if any(re.fullmatch(r"\s*-?\d+,\d+\s*", cell) for cell in cells) else None
    width = max([len(columns), *map(len, sample)]) + 1
    load = partial(_load, text, header.end, separator, decimal, len(columns), width)
    facts = facts_in(rows[: header.start], separator)
    return Table(columns, max(lines - header.end, 0), load, decimal, notes=notes, facts=facts)


def _layout(
    lines: list[str], separators: tuple[str, ...], options: Options
) -> tuple[str, list[Row], Header]:
    """The separator under which a header has the most data below it."""
    split = {
        separator: [_cells(line, separator) for line in lines]
        for separator in separators
        if separator in (",", " ") or any(separator in line for line in lines)
    }
    for find in (partial(find_header, options=options), any_header):
        headers: dict[str, Header] = {}
        for separator, rows in split.items():
            # Spaces also part the words of names and dates, so they are the last resort.
            if separator == " " and any(header.support for header in headers.values()):
                break
            if header := find(rows):
                headers[separator] = header
        if headers:
            best = max(headers, key=lambda separator: headers[separator].support)
            return best, split[best], headers[best]
    raise NoTableError(f"it has no table of numbers in its first {_FIRST_LINES} lines")


def _cells(line: str, separator: str) -> Row:
    if separator == " ":
        line = re.sub(r"(?<=[A-Za-z]) (?=[(\[])", "", line.replace("\t", " ").strip().lstrip("#% "))
    try:
        return next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _load(
    text: Callable[[], IO[str]],
    skipped: int,
    separator: str,
    decimal: str | None,
    named: int,
    width: int,
    values: set[int],
    labels: set[int],
    rows: int | None,
    skip_blank: bool,
) -> DataFrame:
    """Columns of no use are parsed as single bytes, which is quick and still finds long rows."""
    kept = sorted({0, *values, *labels})  # the first may say that a row is a total
    types: dict[int, Any] = {place: "S1" for place in range(width) if place not in kept}
    types |= dict.fromkeys(set(kept) - (values - labels), object)
    missing = tuple(text for text in MISSING if text or separator != " ")
    chunks = []
    with text() as file:
        for _ in range(skipped):
            file.readline()
        try:
            reader = pandas.read_csv(
                file,
                sep=r"\s+" if separator == " " else separator,
                decimal=decimal if decimal and decimal != separator else ".",
                header=None,
                names=range(width),
                dtype=types,
                na_values=dict.fromkeys(values - labels, missing),
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=skip_blank,
                nrows=rows,
                low_memory=False,
                chunksize=max(_CELLS_AT_ONCE // width, 1),
            )
            for chunk in reader:
                chunk.index += skipped + 1
                _require_named(chunk, named)
                if separator == " ":
                    _require_full(chunk, named)
                chunks.append(chunk[kept])
        except pandas.errors.ParserError as error:
            cause = str(error).rpartition("error: ")[2].strip()
            cause = re.sub(r"(?<=line )\d+|(?<=row )\d+", lambda n: str(int(n[0]) + skipped), cause)
            raise ValueError(f"its rows do not fit its {named} columns ({cause})") from None
    if not sum(map(len, chunks)):
        raise NoTableError("it has a header, but no rows of data")
    return pandas.concat(chunks)


def _require_named(chunk: DataFrame, named: int) -> None:
    """A cell too many has shifted the others, for all we know."""
    extra = (chunk.iloc[:, named:].to_numpy().astype("S1") != b"").any(axis=1)
    if extra.any():
        raise ValueError(
            f"row {chunk.index[extra.argmax()]} has more cells than the {named} of the header: "
            "name every column, and put quotes around a cell that holds the separator"
        )


def _require_full(chunk: DataFrame, named: int) -> None:
    """Between spaces an empty cell cannot be seen, and the later ones move up."""
    last = chunk[named - 1]
    short = last.isin(["", b""]) & chunk[0].astype(str).str.match(r"\W?\d")
    if short.any():
        raise ValueError(
            f"row {short.idxmax()} has fewer cells than the {named} of the header: "
            "write NaN for a missing value"
        )
