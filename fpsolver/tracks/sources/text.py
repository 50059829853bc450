"""A table in text, whatever its encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import IO, Any

import pandas
from pandas import DataFrame

from fpsolver.tracks.cleaning import MOST_POINTS
from fpsolver.tracks.columns.names import Table, column
from fpsolver.tracks.columns.numbers import MISSING, decimal_mark
from fpsolver.tracks.options import Options
from fpsolver.tracks.sources.header import Header, Row, any_header, find_header

Opener = Callable[[], IO[Any]]
MOST_BYTES = 4 * 10**9
_SEPARATORS = ("\t", ";", ",", "|", " ")
_FIRST_LINES, _FIRST_CHARACTERS = 500, 2**22  # in which the header must lie
_BLOCK, _CELLS_AT_ONCE = 2**22, 10**6
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "fpsolver.cp1252"


class NoTableError(ValueError):
    """There is nothing like a table of positions."""


def _as_western(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def text_table(
    opener: Opener, options: Options, separators: tuple[str, ...] = _SEPARATORS
) -> Table:
    """`opener` gives the bytes afresh at each call."""
    encoding, lines, notes = _survey(opener)

    def text() -> IO[str]:
        return io.TextIOWrapper(opener(), encoding, _WESTERN)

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
    return Table(columns, max(lines - header.end, 0), load, decimal, notes=notes)


def _survey(opener: Opener) -> tuple[str, int, tuple[str, ...]]:
    """The encoding and the number of lines. Too large a file is refused before it is parsed."""
    lines, size, foreign = 0, 0, b""
    with opener() as file:
        start = block = file.read(_BLOCK)
        while block:
            lines, size = lines + max(block.count(b"\n"), block.count(b"\r")), size + len(block)
            if lines > MOST_POINTS + _FIRST_LINES or size > MOST_BYTES:
                raise ValueError(
                    f"it is past the limit of {MOST_POINTS:,} points and {MOST_BYTES / 1e9:g} GB: "
                    "keep fewer tracks or fewer frames"
                )
            if (
                not foreign
                and not block.isascii()
                and "\ufffd" in block.decode(errors="replace")[1:-1]
            ):
                foreign = b"\n".join(
                    islice((s for s in block.splitlines() if not s.isascii()), 200)
                )
            block = file.read(_BLOCK)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding, lines, ()
    for zeros, encoding in ((start[1:200:2], "utf-16-le"), (start[:200:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and start[:200].count(0) < 0.6 * len(start[:200]):
            return encoding, lines, ()
    if not foreign:
        return "utf-8-sig", lines, ()
    encoding = name = "cp1252"
    # Western text has its accents one by one among plain letters, and other scripts have runs.
    if re.search("\ufffd{3}|\ufffd[^\0-\x7f]", foreign.decode(errors="replace")):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*", foreign[:20_000]))
        guess = from_bytes(words, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be"]).best()
        if guess and b"0,;\t\n".decode(guess.encoding, "replace") == "0,;\t\n":
            encoding = name = guess.encoding
    note = f"The text is not UTF-8. It was read as {name}, a guess that can alter only names."
    return "utf-8-sig" if encoding == "cp1252" else encoding, lines, (note,)


def _layout(
    lines: list[str], separators: tuple[str, ...], options: Options
) -> tuple[str, list[Row], Header]:
    """The separator under which a header has the most data below it."""
    split = {separator: [_cells(line, separator) for line in lines] for separator in separators}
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
        line = line.replace("\t", " ").strip().lstrip("#% ")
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
    skip_blank: bool,
) -> DataFrame:
    """Columns of no use are parsed as single bytes, which is quick and still finds long rows."""
    kept = sorted({0, *values, *labels})  # the first may say that a row is a total
    types: dict[int, Any] = {place: "S1" for place in range(width) if place not in kept}
    types |= dict.fromkeys(set(kept) - values, object)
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
                na_values=dict.fromkeys(values, MISSING),
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=skip_blank,
                low_memory=False,
                chunksize=max(_CELLS_AT_ONCE // width, 1),
            )
            for chunk in reader:
                chunk.index += skipped + 1
                _require_named(chunk, named)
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
