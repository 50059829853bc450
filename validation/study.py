"""What a study is given, and what it yields."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from matplotlib.figure import Figure

from validation.claims import Check


@dataclass(frozen=True)
class Setup:
    """A study's size and seeds. Each study counts its seeds from 1, so it runs the same alone."""

    quick: bool
    _seeds: Iterator[int] = field(default_factory=lambda: count(1))

    def choose[T](self, full: T, *, quick: Any) -> T:
        return quick if self.quick else full

    def seed(self) -> int:
        """A new seed at each call, which makes the samples independent."""
        return next(self._seeds)


@dataclass(frozen=True)
class Finding:
    """A difference from the paper. `checks` test our own statement of it, and so can fail."""

    text: str
    checks: Sequence[Check]


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Mapping[str, Sequence[object]]


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


Item = Check | Finding | Table | Picture
