"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

import numpy as np
import pandas
from pandas import Series

from fpsolver.arrays import Array, Floats

MISSING = ("", "-", "--", "?", ".", "NA", "N/A", "n/a", "NaN", "nan", "NaT", "null", "None")
_MISSING = re.compile("(?i)#.*|[-+]?inf(inity)?|-?∞|<NA>|" + "|".join(map(re.escape, MISSING)))
# For each decimal mark, a number whose thousands may be marked by the other one.
_GRAMMAR = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"(?i)([NSEW])?\s*(-)?{_PART}(?:[°º:\s]+{_PART}(?:['\u2032\u2019:\s]+{_PART})?)?"
    r"[°º'\"\u2032\u2033\u2019\u201d\s]*([NSEW])?"
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2014\u2019", "---'")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that some cell needs, if no cell needs the other: 0,5 does, and 1,234 does not."""
    fits = {
        tuple(mark for mark in ".," if _GRAMMAR[mark].fullmatch(cell.strip())) for cell in cells
    }
    needed = [marks[0] for marks in fits if len(marks) == 1]
    return needed[0] if len(needed) == 1 else None


def texts(cells: Series) -> Series:
    """Plain text without margins, and without the cells that stand for a missing value."""
    text = cells.dropna().astype(str)
    if not "".join(text.tolist()).isascii():
        text = text.str.normalize("NFKC").str.translate(_TYPOGRAPHY)
    plain = [cell.strip() for cell in text.tolist()]
    kept = np.array([cell[:1].isdigit() or not _MISSING.fullmatch(cell) for cell in plain], bool)
    return Series(plain, text.index, object)[kept]


def numbers(cells: Series, decimal: str | None) -> tuple[Floats, Array]:
    """The values, with NaN for the rest, and which cells are neither a number nor missing."""
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(float, na_value=np.nan), np.zeros(len(cells), bool)
    values, unreadable = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    parsed = np.array([type(cell) in (float, int) for cell in cells.tolist()], bool)
    values[parsed] = cells[parsed].to_numpy(float)
    text = texts(cells[~parsed])
    rows = cells.index.get_indexer(text.index)
    values[rows] = _from_text(text, decimal, str(cells.name))
    unreadable[rows] = np.isnan(values[rows])
    return values, unreadable


def _from_text(text: Series, decimal: str | None, name: str) -> Floats:
    fits = {mark: text.str.fullmatch(_GRAMMAR[mark]).to_numpy(bool) for mark in ".,"}
    needed = [mark for mark, other in (".,", ",.") if (fits[mark] & ~fits[other]).any()]
    either = fits["."] & fits[","]
    marked = {mark: either & text.str.contains(mark, regex=False).to_numpy(bool) for mark in ".,"}
    mark = needed[0] if len(needed) == 1 else decimal or "."
    other = "," if mark == "." else "."
    if marked[other].any() and len(needed) != 1:
        # Thousands are certain only where the table shows its mark and small values have none.
        certain = decimal and not needed and (either & ~marked[other]).any()
        if not certain:
            row = marked[other].argmax()
            raise ValueError(
                f"row {text.index[row]} has {text.iloc[row]!r} in the column {name!r}, where "
                f"{other!r} may mark decimals or thousands: save the numbers with a decimal "
                "point and no mark for thousands"
            )
    values = np.full(len(text), np.nan)
    for each, rows in ((mark, fits[mark]), (other, fits[other] & ~fits[mark])):
        plain = str.maketrans({".": None, ",": None, " ": None, "'": None} | {each: "."})
        values[rows] = [float(cell.translate(plain)) for cell in text[rows].tolist()]
    return values


def degrees(cells: Series, decimal: str | None) -> tuple[Floats, Array]:
    """Like `numbers`, but also with a hemisphere's letter, or with minutes and seconds."""
    values, unreadable = numbers(cells, decimal)
    for row, cell in zip(np.flatnonzero(unreadable), cells[unreadable].tolist(), strict=True):
        if match := _DEGREES.fullmatch(str(cell).strip()):
            before, minus, *parts, after = match.groups(default="")
            size = sum(float(part.replace(",", ".") or 0) / 60**i for i, part in enumerate(parts))
            values[row] = -size if minus or (before + after).upper() in ("S", "W") else size
            unreadable[row] = False
    return values, unreadable


def cells_like(cells: Series, pattern: str) -> Array:
    """Which cells match, in any letter case."""
    codes, found = pandas.factorize(cells)
    fits = [bool(re.fullmatch(pattern, str(cell).strip().casefold())) for cell in found.tolist()]
    return np.asarray(np.array([*fits, False])[codes])


def unreadable_cell(cells: Series, rows: Array, what: str) -> ValueError:
    first = rows.argmax()
    more = f", like {rows.sum() - 1:,} more" if rows.sum() > 1 else ""
    return ValueError(
        f"row {cells.index[first]} has {str(cells.iloc[first])[:60]!r} in the column "
        f"{cells.name!r}, which is not {what}{more}: correct it, or leave the cell empty"
    )
