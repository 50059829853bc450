"""Finding damage in a file's bytes before HDF5 reads them.

HDF5 keeps text and the links between dimensions in heaps that have no checksum, where damage can
change a value or make it loop for ever. So a checksum of the whole file follows the end of the
HDF5 data. Other programs ignore it, and drop it when they change the file.
"""

import hashlib
import mmap

Content = bytes | memoryview | mmap.mmap

_LABEL = b"fpsolver sha256 "
_CHECKSUM_SIZE = len(_LABEL) + 64
# Where each version of HDF5's superblock states the end of the data.
_PLACE_OF_END = {0: 40, 1: 44, 2: 28, 3: 28}
_HEAP, _HEAP_HEADER = b"GCOL\x01", 16  # the header of each of its objects is as long


def checksum(data: Content) -> bytes:
    """What to append to the HDF5 data."""
    return _LABEL + hashlib.sha256(data).hexdigest().encode()


def checksum_fault(content: mmap.mmap) -> str | None:
    """How the file fails its checksum. One of format 1, or a changed one, has none to fail."""
    version = _number(content, 8, 1)
    end = _number(content, _PLACE_OF_END.get(version, 0), 8)
    found = content[end : end + _CHECKSUM_SIZE + 1]
    if not found or (len(found) > _CHECKSUM_SIZE and not found.startswith(_LABEL)):
        return None
    with memoryview(content) as view:
        expected = checksum(view[:end])
    if found.startswith(expected):
        return None
    state = "truncated" if expected.startswith(found) else "damaged"
    return f"is {state} (it fails its checksum)"


def heap_fault(content: mmap.mmap) -> str | None:
    """For files without a checksum: the damage on which HDF5 would hang."""
    start = -1
    while (start := content.find(_HEAP, start + 1)) >= 0:
        place, end = start + _HEAP_HEADER, start + _number(content, start + 8, 8)
        while place + _HEAP_HEADER <= end <= len(content):
            is_free, size = _number(content, place, 2) == 0, _number(content, place + 8, 8)
            step = size if is_free else _HEAP_HEADER + size + -size % 8
            if step == 0 or place + step > end:
                return "is damaged (its heap of text is broken)"
            place += step
    return None


def _number(content: mmap.mmap, place: int, size: int) -> int:
    return int.from_bytes(content[place : place + size], "little")
