"""One quick pass over a text file, for its encoding and its size."""

import codecs
import re
from collections.abc import Callable
from itertools import islice
from typing import IO, Any

import numpy as np

from fpsolver.tracks.cleaning import MOST_POINTS

Opener = Callable[[], IO[Any]]
MOST_BYTES = 4 * 10**9
_BLOCK = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WESTERN = "fpsolver.cp1252"  # reads the bytes that are not UTF-8 as Windows does in the West


def _as_western(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(WESTERN, _as_western)


def survey(opener: Opener) -> tuple[str, int, tuple[str, ...]]:
    """The encoding, the number of lines, and a note if the encoding is a guess."""
    lines, size, foreign = 0, 0, b""
    with opener() as file:
        start = block = file.read(_BLOCK)
        while block:
            letters = np.frombuffer(block, np.uint8)  # counted several times faster than bytes
            lines += max(int(np.count_nonzero(letters == end)) for end in b"\n\r")
            size += len(block)
            if lines > MOST_POINTS or size > MOST_BYTES:
                raise ValueError(
                    f"it is past the limit of {MOST_POINTS:,} points and {MOST_BYTES / 1e9:g} GB: "
                    "keep fewer tracks or fewer frames"
                )
            # A block may begin and end inside a character.
            if (
                not foreign
                and not block.isascii()
                and "\ufffd" in block.decode(errors="replace")[3:-1]
            ):
                foreign = b"\n".join(islice((s for s in block.splitlines() if not s.isascii()), 99))
            block = file.read(_BLOCK)
    if wide := _wide(start[:200]):
        return wide, lines, ()
    if not foreign:
        return "utf-8-sig", lines, ()
    guess = _other_script(foreign)
    note = (
        f"The text is not UTF-8. It was read as {guess or 'cp1252'}, a guess that affects only "
        "names. If they look wrong, save the file as UTF-8."
    )
    return guess or "utf-8-sig", lines, (note,)


def _wide(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark, or by the zero in each of its plain letters."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for high, low, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if start[high::2].count(0) > len(start) / 3 and not start[low::2].count(0):
            return encoding
    return None


def _other_script(lines: bytes) -> str | None:
    """Western text has its accents one by one among plain letters, and other scripts have runs."""
    if not re.search("\ufffd{3}|\ufffd[^\0-\x7f\ufffd]", lines.decode(errors="replace")):
        return None
    from charset_normalizer import from_bytes

    cells = {cell: None for cell in re.split(rb"[,;\t\n]", lines) if not cell.isascii()}
    keeps_numbers = (
        guess.encoding
        for guess in from_bytes(b" ".join(cells))
        if b"0,;\t\n".decode(guess.encoding, "replace") == "0,;\t\n"
    )
    return next(keeps_numbers, None)
