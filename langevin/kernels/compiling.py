"""Numba's settings, and a compile cache that can neither go stale nor stop a run."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its annotations omit the options used here
_OPTIONS = {
    "error_model": "numpy",  # a check for division by zero would be a branch in every loop
    "fastmath": {"contract", "nsz", "nnan"},  # nothing that would reorder a sum
    "no_cfunc_wrapper": True,
    "_nrt": False,  # no kernel allocates, and threads would contend for the reference counts
}


def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def entry_point(*argument_types: Any) -> Callable[[Function], Function]:
    """Compile, or load from the cache, a function that Python calls and that releases the GIL."""

    def compile_now(function: Function) -> Function:
        # Numba watches only the function's own file. The name, which it files the code under,
        # here covers the callees too.
        function.__qualname__ += f"_{_source_digest()}"
        try:
            return _njit(argument_types, cache=True, nogil=True, **_OPTIONS)(function)
        except Exception:  # nowhere to write, a full disk, a damaged file; other faults recur below
            return _njit(argument_types, nogil=True, **_OPTIONS)(function)

    return compile_now
