"""Writing a file so that it is either whole or untouched."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


def checked_path(name: str, path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise ValueError(f"{name} must be the name of a file, got {path!r}")
    return Path(os.path.expanduser(path))


def writable_path(name: str, path: object, suffixes: Sequence[str]) -> Path:
    """`path`, once it is known that `replacing` can write it."""
    path = checked_path(name, path)
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{name} must end in {' or '.join(suffixes)}, got {str(path)!r}")
    try:
        if obstacle := _obstacle(path):
            raise ValueError(f"{name} {path} cannot be written: {obstacle}")
    except OSError as error:
        raise ValueError(f"{name} {path} cannot be written: {error.strerror}") from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file with the same suffix, which becomes `path` if the block ends well."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at the file
    draft = _draft(target.parent, path.suffix)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _draft(folder: Path, suffix: str) -> Path:
    return folder / f".unfinished-{secrets.token_hex(6)}{suffix}"


def _obstacle(path: Path) -> str | None:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    if target.exists() and not target.is_file():
        return "it is not a regular file"
    if target.exists() and not os.access(target, os.W_OK):
        return "it is read-only"
    draft = _draft(target.parent, path.suffix)  # only a trial tells, on a network file system
    draft.touch()
    draft.unlink()
    return None
