"""A table, and the names of its columns as plain words with a unit."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pandas import DataFrame, Series

from fpsolver.arrays import Array
from fpsolver.tracks.notes import listed
from fpsolver.tracks.options import Name
from fpsolver.tracks.roles.vocabulary import STATED_RATE, ZONE

SECONDS = {
    name: seconds
    for names, seconds in {
        "ns nanosecond nanoseconds": 1e-9,
        "us μs usec microsecond microseconds micros": 1e-6,
        "ms msec msecs millisecond milliseconds millis": 1e-3,
        "s sec secs second seconds": 1.0,
        "min mins minute minutes": 60.0,
        "h hr hrs hour hours": 3600.0,
        "d day days": 86400.0,
    }.items()
    for name in names.split()
}
LENGTHS = {
    name: names.split()[0]
    for names in (
        "px pix pixel pixels",
        "nm",
        "μm um micron microns",
        "mm",
        "cm",
        "m meter meters metre metres",
        "km",
        "inch inches",
        "degrees deg degree °",
    )
    for name in names.split()
}
FRAMES = ("frame", "frames")
UNITS = {*SECONDS, *LENGTHS, *FRAMES}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


class Column(NamedTuple):
    """`individual` and `keypoint` come from header rows above the names."""

    place: int
    name: str
    words: tuple[str, ...]
    unit: str = ""
    individual: str = ""
    keypoint: str = ""

    @property
    def key(self) -> str:
        return "".join(self.words)

    def is_a(self, *patterns: str) -> bool:
        return any(re.fullmatch(pattern, self.key) for pattern in patterns)

    def __str__(self) -> str:
        return ".".join(filter(None, (self.individual, self.keypoint, self.name)))


@dataclass(frozen=True)
class Cells:
    """Rows of a table. The frame is keyed by the columns' places and the rows' numbers."""

    frame: DataFrame
    decimal: str | None

    def __getitem__(self, column: Column) -> Series:
        return self.frame[column.place].rename(str(column))

    def __len__(self) -> int:
        return len(self.frame)

    def take(self, rows: Array) -> Cells:
        return Cells(self.frame[rows], self.decimal)


class Table(NamedTuple):
    """What every source gives. `read` takes the places of the columns, as `load` describes.

    `decimal` is the decimal mark, if the table shows which. `facts` are what the file states about
    itself, as in a block above the header.
    """

    columns: list[Column]
    rows: int
    read: Callable[[set[int], set[int], int | None, bool], DataFrame]
    decimal: str | None = "."
    sheet: str = ""
    notes: tuple[str, ...] = ()
    facts: Mapping[str, str] = {}

    def load(
        self, values: list[Column], text: list[Column], rows: int | None, skip_blank: bool = False
    ) -> Cells:
        """These columns, as numbers where they can be or as text, in the first `rows` or all."""
        places = ({each.place for each in columns} for columns in (values, text))
        return Cells(self.read(next(places), next(places), rows, skip_blank), self.decimal)

    def stated(self, pattern: str) -> str:
        """The last fact of such a name, since a user's entries follow the program's."""
        found = [value for name, value in self.facts.items() if column(0, name).is_a(pattern)]
        return found[-1] if found else ""

    @property
    def fps(self) -> float | None:
        rate = re.fullmatch(r"(?i)(\d+(?:[.,]\d+)?) ?(fps|hz)?", self.stated(STATED_RATE))
        return (float(rate[1].replace(",", ".")) or None) if rate else None


def words_of(text: str) -> tuple[str, ...]:
    """ "TrackID", "track_id" and "Track ID" are the same two words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return tuple(re.findall(r"[0-9]+|[^\W0-9_]+", text.casefold()))


def without_unit(text: str) -> tuple[str, str]:
    """The text before its last brackets, and what is in them."""
    text = unicodedata.normalize("NFKC", text)
    match = _BRACKETS.search(text)
    return (text[: match.start()], match[1].strip().casefold()) if match else (text, "")


def column(place: int, name: str) -> Column:
    text, unit = without_unit(re.sub("ï»¿|ï¿½", "", name))  # marks that were decoded wrongly
    words = words_of(text)
    if re.fullmatch(rf"({ZONE})( ?time| ?[-+][\d:]+)?", unit):  # a zone is no unit
        unit = ""
    if not unit and len(words) > 1 and words[-1] in UNITS:
        words, unit = words[: -2 if words[-2] == "in" else -1], words[-1]
    return Column(place, name.strip(), words, unit)


def matching(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns of that name: exactly, or else but for case and punctuation, or for the unit."""
    key = "".join(words_of(name))
    return (
        [each for each in columns if name in (each.name, str(each))]
        or [each for each in columns if key and key == "".join(words_of(str(each)))]
        or [each for each in columns if key and key == each.key]
    )


def by_name_or_number(columns: Sequence[Column], name: Name) -> list[Column]:
    """A command line gives a number as text, so text that is no column's name may be a number."""
    found = [] if isinstance(name, int) else matching(columns, str(name))
    return found or [each for each in columns if str(each.place) == str(name)]


def named(columns: Sequence[Column], keyword: str, name: Name) -> list[Column]:
    if found := by_name_or_number(columns, name):
        return found
    raise ValueError(f"{keyword}={name!r} is not a column; {choice_of(columns)}")


def choice_of(columns: Sequence[Column]) -> str:
    return f"the columns are {listed((each for each in columns if each.name), 40)}"
