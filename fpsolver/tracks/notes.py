"""The sentences in which the reader says what it did."""

from collections.abc import Iterable
from typing import Any, SupportsInt


class Doubt(str):
    """A note on a reading that may be wrong. It is shown as a warning too."""


def counted(number: SupportsInt, noun: str) -> str:
    return f"{int(number):,} {noun}{'s' * (int(number) != 1)}"


def listed(names: Iterable[Any], most: int = 12) -> str:
    shown = [repr(str(name)) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" * (len(shown) > most))
