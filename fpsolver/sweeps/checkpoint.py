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

from fpsolver.storage.atomic import remove
from fpsolver.storage.files import load, save
from fpsolver.storage.tables import is_sweep
from fpsolver.sweeps.ledger import Ledger
from fpsolver.sweeps.point import Outcome
from fpsolver.sweeps.settings import difference

_SHORTEST_PAUSE = 1.0  # seconds
_PAUSE_IN_WRITES = 50  # so writing takes a fiftieth of the time
_PAUSE_AFTER_FAULT = 30.0  # seconds; a refused rename is itself tried for three


class Checkpoint:
    """A table cannot be resumed from, so for .csv a NetCDF file stands in until the end."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._file = out if out.suffix.lower() == ".nc" else out.with_name(f"{out.name}.partial.nc")
        self._journal = self._file.with_name(f"{self._file.name}.journal")
        self._due, self._stale, self._request = 0.0, False, ""
        self.saved = self._saved_sweep()

    def begin(self, ledger: Ledger) -> None:
        """Put into `ledger` what an earlier run of the same sweep finished."""
        request = json.dumps([ledger.attrs["settings"], ledger.plan.axes], sort_keys=True)
        self._request = _digest(request)
        if self.saved is None:
            self._journal.unlink(missing_ok=True)  # deleting the file means starting afresh
        else:
            if reason := difference(self.saved, ledger.plan, ledger.attrs):
                raise self._refusal(f"{self._file} was made with other settings: {reason}")
            ledger.restore(self.saved)
            for index, outcome in self._entries():
                ledger.record(index, outcome)
        self._stale = self.saved is None or self._journal.exists()
        if self.saved is None:
            self.flush(ledger)  # a journal counts only beside its file

    def append(self, index: int, outcome: Outcome) -> None:
        self._stale = True
        entry = json.dumps([index, *outcome])
        # If this fails, the point still reaches the file. The new line ends one that was cut short.
        with suppress(OSError), self._journal.open("a", encoding="ascii") as journal:
            journal.write(f"\n{_digest(self._request + entry)} {entry}\n")

    def flush_if_due(self, ledger: Ledger) -> None:
        if time.monotonic() >= self._due:
            try:
                self.flush(ledger)
            except OSError:  # the journal has the points until the next try
                self._due = time.monotonic() + _PAUSE_AFTER_FAULT

    def flush(self, ledger: Ledger) -> None:
        if self._stale:
            started = time.monotonic()
            save(ledger.dataset(), self._file)
            remove(self._journal)
            ended, self._stale = time.monotonic(), False
            pause = _PAUSE_IN_WRITES * (ended - started) if self._due else 0  # the first imports
            self._due = ended + max(_SHORTEST_PAUSE, pause)

    def finish(self, ledger: Ledger) -> None:
        if self._out != self._file:
            save(ledger.dataset(), self._out)
            self.discard()

    def discard(self) -> None:
        remove(self._file)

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
        with suppress(FileNotFoundError), self._journal.open(encoding="latin-1") as journal:
            for line in journal:
                digest, _, entry = line.strip().partition(" ")
                if digest == _digest(self._request + entry):  # whole, and of this sweep
                    index, *outcome = json.loads(entry)
                    yield index, Outcome(*outcome)

    @staticmethod
    def _refusal(cause: str) -> ValueError:
        return ValueError(f"{cause}; to start afresh, delete it or choose another name")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
