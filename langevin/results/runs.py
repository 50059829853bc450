"""What the results of runs that end at a circle share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from langevin.model import Floats
from langevin.results.base import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Runs(Result):
    """The time of each run, which is infinite for one still under way at `max_time`."""

    times: Floats
    start: float
    initial: str
    reset: bool
    home_radius: float
    max_time: float
    heading: float | None = None
    restart_rate: float = 0.0

    @property
    def n(self) -> int:
        return self.times.size

    @property
    def unfinished(self) -> int:
        return int(np.isinf(self.times).sum())

    @property
    def lower_bound(self) -> bool:
        """Whether the answer is only a lower bound, because some runs are unfinished."""
        return self.unfinished > 0

    def table(self) -> dict[str, np.ndarray]:
        """One row for each run."""
        return {"run": np.arange(self.n), "time": self.times}

    @property
    def _relation(self) -> str:
        return ">=" if self.lower_bound else "="

    @property
    def _size(self) -> str:
        rest = f", {self.unfinished} unfinished at max_time = {self.max_time:.4g}"
        return f"{self.n} runs{rest if self.lower_bound else ''}"

    def _coordinates(self) -> dict[str, Any]:
        return {"run": np.arange(self.n)}
