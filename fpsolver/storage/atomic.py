"""Writing a file so that it is either whole or untouched."""

import errno
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

PathLike = str | os.PathLike[str]

# Windows refuses a rename while a reader or a virus scanner has the file, mostly for a moment.
_RENAME_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0, 1.5)  # seconds
_NO_SYNC = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)  # from a file system that has no fsync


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
        _sync(draft)
        with suppress(OSError):  # there is no earlier file, or a network share refuses chmod
            shutil.copymode(target, draft)
        _rename(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        remove(draft)


def remove(path: Path) -> None:
    """Tidy a file away, if it is there and the system lets us."""
    with suppress(OSError):
        path.unlink()


def is_regular(path: Path) -> bool:
    """Unlike `Path.is_file`, it raises the system's reason where there is no file to look at."""
    return stat.S_ISREG(path.stat().st_mode)


def unreadable(path: Path) -> str | None:
    """Why `path` is no file to read, if it is none."""
    try:
        return None if is_regular(path) else "it is not a regular file"
    except FileNotFoundError:
        return "there is no such file"


def _sync(draft: Path) -> None:
    with draft.open("rb+") as written:
        try:
            os.fsync(written.fileno())
        except OSError as error:
            if error.errno not in _NO_SYNC:
                raise


def _rename(draft: Path, target: Path) -> None:
    for pause in _RENAME_PAUSES:
        with suppress(OSError):
            return os.replace(draft, target)
        time.sleep(pause)
    os.replace(draft, target)


def _draft(folder: Path, suffix: str) -> Path:
    return folder / f".unfinished-{secrets.token_hex(6)}{suffix}"


def _obstacle(path: Path) -> str | None:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}"
    with suppress(FileNotFoundError):
        if not is_regular(target):
            return "it is not a regular file"
        if not os.access(target, os.W_OK):
            return "it is read-only"
    draft = _draft(target.parent, path.suffix)  # only a trial tells, on a network file system
    draft.touch()
    remove(draft)
    return None
