"""What this process may use of the machine, under the limits of a container or a batch job."""

import contextlib
import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
_MEBIBYTE = 2**20  # SLURM's unit
_ALWAYS_FITS = 2**24  # in bytes; small requests need not wait for the limits to be read
_USABLE_SHARE = 0.8


def usable_memory() -> float:
    """The bytes that this process may use in all; infinite if the system does not say."""
    return min([_physical_memory(), *_group_limits(), *_job_limits()])


def usable_cores() -> int:
    """The cores that affinity, a container's quota and a SLURM job leave to this process."""
    from loky import cpu_count

    granted = _job_setting("SLURM_CPUS_PER_TASK") or _job_setting("SLURM_CPUS_ON_NODE")
    return int(min(cpu_count(), granted or math.inf))


def usable_threads() -> int:
    """For compiled loops, which also heed NUMBA_NUM_THREADS."""
    return _job_setting("NUMBA_NUM_THREADS") or usable_cores()


def fits_in_memory(floats: float, remedy: str) -> None:
    """Refuse a request that needs more memory than the machine has or the process may take."""
    if 8 * floats < _ALWAYS_FITS:
        return
    try:
        if 8 * floats > _USABLE_SHARE * usable_memory():
            raise MemoryError
        np.empty(int(floats))  # never touched, so it costs nothing but meets a ulimit in force
    except MemoryError, ValueError:
        size = f"{8 * floats / 1e9:.3g} GB"
        raise ValueError(f"this needs {size} of memory, more than there is: {remedy}") from None


def _physical_memory() -> float:
    with contextlib.suppress(AttributeError, ValueError, OSError):
        return float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with contextlib.suppress(ImportError):
        import psutil

        return float(psutil.virtual_memory().total)
    return math.inf


def _group_limits() -> Iterator[float]:
    for path in _limit_files(_OWN_GROUPS, _GROUPS):
        with contextlib.suppress(OSError, ValueError):  # it may say "max"
            yield float(path.read_bytes())


@cache  # the search would take a twentieth of a small solve
def _limit_files(own_groups: Path, groups: Path) -> list[Path]:
    """Those of the process's control group and of each one above it, in versions 1 and 2."""
    own = ["/"]
    with contextlib.suppress(OSError):
        lines = [line.split(":", 2) for line in own_groups.read_text().splitlines()]
        own += [line[2] for line in lines if len(line) == 3 and line[1] in ("", "memory")]
    paths = [
        groups / folder / str(group).lstrip("/") / name
        for group in {level for path in map(Path, own) for level in (path, *path.parents)}
        for folder, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes"))
    ]
    return list(filter(os.path.isfile, paths))


def _job_limits() -> Iterator[float]:
    cores = _job_setting("SLURM_CPUS_ON_NODE") or _job_setting("SLURM_CPUS_PER_TASK") or 1
    for limit in (_job_setting("SLURM_MEM_PER_NODE"), cores * _job_setting("SLURM_MEM_PER_CPU")):
        if limit:
            yield float(limit * _MEBIBYTE)


def _job_setting(name: str) -> int:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else 0
