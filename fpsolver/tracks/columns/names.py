"""A table, and the names of its columns as plain words with a unit."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pandas import DataFrame

from fpsolver.tracks.cleaning import listed
from fpsolver.tracks.options import Name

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

    def __str__(self) -> str:
        return ".".join(filter(None, (self.individual, self.keypoint, self.name)))


class Table(NamedTuple):
    """`load(values, labels, skip_blank)` reads those columns, the labels as text.

    Its frame has the columns' places as keys, and the numbers of the rows as its index.
    `decimal` is the decimal mark, if the table shows which.
    """

    columns: list[Column]
    rows: int
    load: Callable[[set[int], set[int], bool], DataFrame]
    decimal: str | None = "."
    sheet: str = ""
    notes: tuple[str, ...] = ()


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
    text, unit = without_unit(name)
    words = words_of(text)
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
