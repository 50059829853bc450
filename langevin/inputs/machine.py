"""The cores and the memory that this process may use, within a container or a SLURM job."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import numpy as np

_ALWAYS_FITS = 2**24  # in bytes; small requests need not wait for the limits to be read
_USABLE_SHARE = 0.8


def usable_cores() -> int:
    """NUMBA_NUM_THREADS if it is set, or else what the affinity, a container and a job allow."""
    if asked := _setting("NUMBA_NUM_THREADS"):
        return asked
    import loky

    cores = loky.cpu_count()
    return min(cores, _setting("SLURM_CPUS_PER_TASK") or _setting("SLURM_CPUS_ON_NODE") or cores)


def fits_in_memory(floats: float, remedy: str) -> None:
    """Refuse a request that needs more memory than the machine has or the process may take."""
    if 8 * floats < _ALWAYS_FITS:
        return
    try:
        if 8 * floats > _USABLE_SHARE * min(_memory_limits(), default=math.inf):
            raise MemoryError
        np.empty(int(floats))  # never touched, so it costs nothing but meets a ulimit in force
    except (MemoryError, ValueError):
        size = f"{8 * floats / 1e9:.3g} GB"
        raise ValueError(f"this needs {size} of memory, more than there is: {remedy}") from None


def _setting(name: str) -> int:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else 0


def _memory_limits() -> Iterator[int]:
    """In bytes. Windows states none, and there the trial allocation is enough."""
    with suppress(AttributeError, ValueError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    cores = _setting("SLURM_CPUS_ON_NODE") or _setting("SLURM_CPUS_PER_TASK") or 1
    if megabytes := _setting("SLURM_MEM_PER_NODE") or cores * _setting("SLURM_MEM_PER_CPU"):
        yield megabytes * 2**20
    for group in _control_groups():
        for path in (f"{group}/memory.max", f"memory{group}/memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int(Path(f"/sys/fs/cgroup/{path}").read_text(encoding="ascii"))


def _control_groups() -> set[PurePosixPath]:
    """Those of this process and all above them, since the limit of each applies."""
    groups = {PurePosixPath("/")}
    with suppress(OSError, ValueError):
        for line in Path("/proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers in ("", "memory"):
                groups |= {PurePosixPath(path), *PurePosixPath(path).parents}
    return groups
