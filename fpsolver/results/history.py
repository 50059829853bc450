"""Densities at a series of times."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model import Model
from fpsolver.model.recording import function_text
from fpsolver.model.starts import Spot
from fpsolver.results import fields
from fpsolver.results.base import GridResult, Scalar, accuracy_line, table_lines
from fpsolver.results.density import Density, mode_variables, read_modes
from fpsolver.results.quadrature import expectation

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class History(GridResult):
    """A sequence of `Density`, one for each of `times`.

    values, errors, bearing_modes, state_values: those of the densities on one `grid`, stacked.
    initial: the start. A file gives back a `Spot` itself, and of any other start its text.
    """

    times: Floats
    values: Floats
    errors: Floats
    initial: Callable[[Any, Any], Any] | Spot
    bearing_modes: Array | None = None
    state_values: Floats | None = None
    kind = "fpsolver.history"
    animated = True

    def __post_init__(self) -> None:
        super().__post_init__()
        # The source comes from a file, which may be edited before the result is saved.
        self.__dict__.setdefault("_initial_text", function_text(self.initial))

    @property
    def headline_row(self) -> int:  # type: ignore[override]
        """<r> at the last time."""
        return -len(self.moments)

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
            bearing_modes=None if self.bearing_modes is None else self.bearing_modes[index],
            state_values=None if self.state_values is None else self.state_values[index],
        )

    def expect(self, function: Callable[[Any, Any], Any]) -> Floats:
        """The mean of function(r, z) at each time."""
        return expectation(function, self.grid, self.values, self.errors)

    @cached_property
    def moments(self) -> dict[str, Floats]:
        """<r>, <r^2>, <cos z> and <sin z> at each time, and after a `Spot` <x> and <y>."""
        rows = [density.moments for density in self]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    @cached_property
    def moment_errors(self) -> dict[str, Floats]:
        """Rough absolute errors of `moments`."""
        rows = [density.moment_errors for density in self]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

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
        variables |= mode_variables(self.bearing_modes, "time")
        variables |= fields.state_variables(self.model, self.state_values, "time")
        coords = {"time": variables.pop("time"), **fields.grid_coords(self.grid)}
        texts = fields.start_attrs(self.initial, self.__dict__["_initial_text"])
        texts["grid"] = fields.grid_text(self.grid)
        return self._dataset(variables, coords, **texts, **self._scalars())

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        return cls(
            model=model,
            grid=fields.read_grid(dataset),
            times=dataset["time"].values,
            values=dataset["density_at_nodes"].values,
            errors=dataset["error"].values,
            initial=fields.read_start(dataset.attrs),
            state_values=fields.read_states(dataset),
            bearing_modes=read_modes(dataset),
            **cls._read_scalars(dataset),
        )
