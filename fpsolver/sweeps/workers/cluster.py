"""Dask distributed, seen as an ordinary executor."""

import re
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, contextmanager
from typing import Any

_CONNECT_SECONDS = 4


@contextmanager
def dask_executor(client: Any) -> Iterator[Executor]:
    """From a `distributed.Client`, which stays open, or from a scheduler's address."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "a scheduler needs Dask: install the extra `cluster`, as in pip install '.[cluster]'"
        ) from None
    with ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(_connect(client))
        if not isinstance(client, Client) or client.status != "running":
            raise ValueError(f"client must be an open Dask client or an address, got {client!r}")
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)  # cancels what an interruption left queued
        try:
            yield executor
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise ConnectionError("the connection to the Dask scheduler was lost") from error
            raise


def _connect(address: str) -> Any:
    from distributed import Client

    # Given no proper address, Dask would start a cluster of its own.
    if not re.fullmatch(r"(\w+://)?[^\s/]+:\d{1,5}", address):
        raise ValueError(f"the scheduler's address must be like tcp://HOST:PORT, got {address!r}")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = " ".join(str(error.__cause__ or error).split()).rpartition(">: ")[2]
        raise ValueError(f"no Dask scheduler can be reached at {address} ({cause})") from None
