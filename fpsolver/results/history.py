"""Densities at a series of times."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model import Model
from fpsolver.model.recording import RecordedFunction, function_text
from fpsolver.results import fields
from fpsolver.results.base import GridResult, Scalar, accuracy_line, table_lines
from fpsolver.results.density import MOMENTS, Density
from fpsolver.results.quadrature import expectation

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class History(GridResult):
    """A sequence of `Density`, one for each of `times`."""

    times: Floats
    values: Floats
    errors: Floats
    initial: Callable[[Any, Any], Any]
    kind = "fpsolver.history"
    animated = True
    headline_row = -len(MOMENTS)  # <r> at the last time

    @property
    def error(self) -> float:
        """The largest of the errors."""
        return float(self.errors.max())

    def __len__(self) -> int:
        return self.times.size

    def __iter__(self) -> Iterator[Density]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Density: ...
    @overload
    def __getitem__(self, index: slice) -> list[Density]: ...
    def __getitem__(self, index: int | slice) -> Density | list[Density]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return Density(
            model=self.model,
            version=self.version,
            grid=self.grid,
            values=self.values[index],
            error=float(self.errors[index]),
            tol=self.tol,
            time=float(self.times[index]),
        )

    def expect(self, function: Callable[[Any, Any], Any]) -> Floats:
        """The mean of function(r, z) at each time."""
        return expectation(function, self.grid, self.values, self.errors)

    @cached_property
    def moments(self) -> dict[str, Floats]:
        """<r>, <r^2>, <cos z> and <sin z> at each time."""
        rows = [density.moments for density in self]
        return {name: np.array([row[name] for row in rows]) for name in MOMENTS}

    @cached_property
    def moment_errors(self) -> dict[str, Floats]:
        """Rough absolute errors of `moments`."""
        rows = [density.moment_errors for density in self]
        return {name: np.array([row[name] for row in rows]) for name in MOMENTS}

    def summary(self) -> dict[str, Scalar]:
        """The moments at the last time, and the largest error."""
        last = {"time": float(self.times[-1]), **self[-1].moments}
        return {**last, "error": self.error, "converged": self.converged}

    def table(self) -> dict[str, Array]:
        return {"time": self.times, **self.moments, "error": self.errors}

    def _lines(self) -> list[str]:
        accuracy = accuracy_line(self.error, self.tol, self.resolution)
        return ["Evolution", *table_lines(self.table(), errors=self.moment_errors), accuracy]

    def to_xarray(self) -> "Dataset":
        variables = fields.field_variables("density", self.grid, self.values, "time")
        variables["radial"] = (("time", "r"), self.values @ self.grid.z.weights)
        variables |= {name: ("time", column) for name, column in self.table().items()}
        coords = {"time": variables.pop("time"), **fields.grid_coords(self.grid)}
        texts = {"grid": fields.grid_text(self.grid), "initial": function_text(self.initial)}
        return self._dataset(variables, coords, **texts, **self._scalars())

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        return cls(
            model=model,
            grid=fields.read_grid(dataset),
            times=dataset["time"].values,
            values=dataset["density_at_nodes"].values,
            errors=dataset["error"].values,
            initial=RecordedFunction(dataset.attrs["initial"]),
            **cls._read_scalars(dataset),
        )
