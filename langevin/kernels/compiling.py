"""Numba's settings, and a compile cache that can neither go stale nor stop a run."""

import gc
import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target

_njit: Any = numba.njit  # its annotations omit the options used here
_OPTIONS = {
    "error_model": "numpy",  # a check for division by zero would be a branch in every loop
    "fastmath": {"contract", "nsz", "nnan"},  # nothing that would reorder a sum
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no kernel allocates, and threads would contend for the reference counts
}


def inner[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """The same for a function in a loop over the lanes, where a call would stop vectorisation."""
    return _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def entry_point[Function: Callable[..., Any]](
    *argument_types: Any, **options: bool
) -> Callable[[Function], Function]:
    """Compile, or load from the cache, a function that Python calls and that releases the GIL."""
    options = options or {"nogil": True}

    def compile_now(function: Function) -> Function:
        # Numba watches only the function's own file, and numbers the files of different CPUs in
        # the order of their arrival. The name, which it files the code under, here covers both.
        function.__qualname__ = f"{function.__name__}_{_build_digest(argument_types)}"
        collecting = gc.isenabled()
        gc.disable()  # it would take a tenth of the time, among Numba's many small objects
        try:
            return _through_cache(function, argument_types, options)
        except Exception:  # nowhere to write, or a full disk; other faults recur below
            return _njit(argument_types, **options, **_OPTIONS)(function)
        finally:
            if collecting:
                gc.enable()

    return compile_now


def _through_cache[Function: Callable[..., Any]](
    function: Function, argument_types: tuple[Any, ...], options: dict[str, bool]
) -> Function:
    """Damaged machine code can crash the process, so only files that match a checksum are read."""
    kernel = _njit(cache=True, **options, **_OPTIONS)(function)
    name = f"{Path(function.__code__.co_filename).stem}.{function.__qualname__}"
    folder, pattern = Path(kernel.stats.cache_path), f"{name}-*.nb[ic]"
    checksum = folder / f"{name}.sha256"
    intact = checksum.is_file() and checksum.read_bytes() == _digest(folder, pattern)
    if not intact:
        for path in folder.glob(pattern):
            path.unlink(missing_ok=True)
    # Before it loads a file, Numba readies its whole compiler. That takes 0.4 s, and code that
    # neither allocates nor calls SciPy can do without it.
    with suppress(AttributeError):
        kernel._cache.load_overload = kernel._cache._load_overload
    kernel.compile(argument_types)
    kernel.disable_compile()
    if kernel.stats.cache_misses:
        with suppress(OSError):
            checksum.write_bytes(_digest(folder, pattern))
    return kernel


@cache
def _build_digest(argument_types: tuple[Any, ...]) -> str:
    """Of all that decides the machine code: the sources, the compiler, the CPU and the types."""
    cpu = cpu_target.target_context.codegen().magic_tuple()
    sources = _digest(Path(__file__).parent, "**/*.py")
    build = sources, numba.__version__, sys.implementation.cache_tag, cpu, argument_types
    return hashlib.sha256(repr(build).encode()).hexdigest()[:16]


def _digest(folder: Path, pattern: str) -> bytes:
    contents = b"".join(path.read_bytes() for path in sorted(folder.glob(pattern)))
    return hashlib.sha256(contents).hexdigest().encode()
