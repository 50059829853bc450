"""The outcomes so far, and their form as a Dataset."""

from typing import Any

import numpy as np
from xarray import Dataset

from fpsolver.arrays import Array
from fpsolver.sweeps.plan import Plan
from fpsolver.sweeps.point import Outcome


class Ledger:
    """A flat column for each variable. A point with no result has NaN, or False."""

    def __init__(self, plan: Plan, attrs: dict[str, Any]) -> None:
        self.plan, self.attrs = plan, attrs
        self.status = np.full(plan.size, "pending", dtype=object)
        self.reason = np.full(plan.size, "", dtype=object)
        self._values: dict[str, Array] = {}
        self._seeds = np.full(plan.size, -1, dtype=np.int64)

    def record(self, index: int, outcome: Outcome) -> None:
        self.status[index], self.reason[index] = outcome.status, outcome.reason
        if self.plan.is_random:
            self._seeds[index] = self.plan.point(index)["seed"]
        for name, value in outcome.values.items():
            name = f"{name}_used" if name in self.plan.axes else name  # n and dt can be both
            if name not in self._values:
                blank = False if isinstance(value, bool) else np.nan
                self._values[name] = np.full(self.plan.size, blank)
            self._values[name][index] = value

    def restore(self, saved: Dataset) -> None:
        """The inverse of `dataset`."""
        dims = list(self.plan.sizes)
        columns = {str(k): v.transpose(*dims).values.flatten() for k, v in saved.items()}
        self.status[:], self.reason[:] = columns.pop("status"), columns.pop("reason")
        self._seeds = columns.pop("point_seed", self._seeds)
        self._values = columns

    def unfinished(self) -> list[int]:
        """A crash may be the machine's doing, so such a point is tried again; a failure is not."""
        return np.flatnonzero((self.status == "pending") | (self.status == "crashed")).tolist()

    def dataset(self) -> Dataset:
        seeds = {"point_seed": self._seeds} if self.plan.is_random else {}
        columns = {**self._values, **seeds, "status": self.status, "reason": self.reason}
        dims, shape = list(self.plan.sizes), list(self.plan.sizes.values())
        variables = {name: (dims, column.reshape(shape)) for name, column in columns.items()}
        return Dataset(variables, self.plan.coordinates, self.attrs).transpose(*self.plan.axes)
