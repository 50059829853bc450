"""Keeping finished points on disk, at a cost that is linear in their number.

Each point is appended to a journal at once. The NetCDF file, which can only be rewritten whole,
follows as often as a small share of the time allows. A resumed sweep reads both.
"""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from xarray import Dataset

from fpsolver.storage.files import load, save
from fpsolver.storage.tables import is_sweep
from fpsolver.sweeps.ledger import Ledger
from fpsolver.sweeps.point import Outcome
from fpsolver.sweeps.settings import difference

_SHORTEST_PAUSE = 1.0  # seconds
_PAUSE_IN_WRITES = 50


class Checkpoint:
    """A table cannot be resumed from, so for .csv a NetCDF file stands in until the end."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._file = out if out.suffix.lower() == ".nc" else out.with_name(f"{out.name}.partial.nc")
        self._journal = self._file.with_name(f"{self._file.name}.journal")
        self._due, self._stale, self._tag = 0.0, False, ""
        self.saved = self._saved_sweep()

    def begin(self, ledger: Ledger) -> None:
        """Put into `ledger` what an earlier run of the same sweep finished."""
        request = json.dumps([ledger.attrs["settings"], ledger.plan.axes], sort_keys=True)
        self._tag = hashlib.sha256(request.encode()).hexdigest()[:16]
        if self.saved is None:
            self._journal.unlink(missing_ok=True)  # deleting the file means starting afresh
        else:
            if reason := difference(self.saved, ledger.plan, ledger.attrs):
                raise self._refusal(f"{self._file} was made with other settings: {reason}")
            ledger.restore(self.saved)
            for index, outcome in self._entries():
                ledger.record(index, outcome)
        self._stale = self.saved is None or self._journal.exists()
        self.flush(ledger)

    def append(self, index: int, outcome: Outcome) -> None:
        self._stale = True
        with self._journal.open("a", encoding="utf-8") as journal:
            journal.write(json.dumps([self._tag, index, *outcome]) + "\n")

    def flush_if_due(self, ledger: Ledger) -> None:
        if time.monotonic() >= self._due:
            self.flush(ledger)

    def flush(self, ledger: Ledger) -> None:
        if self._stale:
            started = time.monotonic()
            save(ledger.dataset(), self._file)
            self._journal.unlink(missing_ok=True)
            ended, self._stale = time.monotonic(), False
            pause = _PAUSE_IN_WRITES * (ended - started) if self._due else 0  # the first imports
            self._due = ended + max(_SHORTEST_PAUSE, pause)

    def finish(self, ledger: Ledger) -> None:
        if self._out != self._file:
            save(ledger.dataset(), self._out)
            self._file.unlink(missing_ok=True)

    def discard(self) -> None:
        self._file.unlink(missing_ok=True)

    def _saved_sweep(self) -> Dataset | None:
        if not self._file.exists():
            return None
        try:
            saved = load(self._file)
        except ValueError as error:
            raise self._refusal(str(error)) from None
        if not is_sweep(saved) or not {"status", "reason"} <= {*saved}:
            raise self._refusal(f"{self._file} holds a result that is not a whole sweep")
        return saved

    def _entries(self) -> Iterator[tuple[int, Outcome]]:
        with suppress(FileNotFoundError), self._journal.open("rb") as journal:
            for line in journal:
                try:
                    tag, index, status, reason, values = json.loads(line)
                except (TypeError, ValueError):  # a kill can cut the last line short
                    continue
                if tag == self._tag:
                    yield index, Outcome(status, reason, values)

    @staticmethod
    def _refusal(cause: str) -> ValueError:
        return ValueError(f"{cause}; to start afresh, delete it or choose another name")
