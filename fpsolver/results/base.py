"""What all results share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fpsolver.arrays import Array, read_only
from fpsolver.digits import brief, rounded
from fpsolver.discretization.grid import Grid
from fpsolver.model import Model
from fpsolver.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

Scalar = float | int | bool | str
_READERS: dict[Any, Callable[[Any], Any]] = {
    **{plain: plain for plain in (float, int, bool, str)},
    float | None: float,
    tuple[int, ...]: lambda text: tuple(map(int, text.split())),
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ABC):
    """A frozen answer that records its model and the version that computed it.

    kind: "fpsolver.NAME", for a class in results/NAME.py.
    animated: whether it can be drawn as a film.
    headline_row: the row of a comparison with the simulator that its summary quotes.
    """

    model: Model
    version: str = __version__
    kind: ClassVar[str]
    animated: ClassVar[bool] = False
    headline_row: ClassVar[int] = 0

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                read_only(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling makes arrays writable again."""
        self.__dict__.update(state)
        self.__post_init__()

    @property
    def long_table(self) -> bool:
        """Whether the table has a row for each node or point, and so stays out of the JSON."""
        return False

    @abstractmethod
    def summary(self) -> dict[str, Scalar]:
        """The headline numbers."""

    @abstractmethod
    def table(self) -> dict[str, Array]:
        """The main table, by columns."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the main curve, on new axes unless some are given, and return the axes."""
        from fpsolver.plots.figures import draw  # the one import against the order of the layers

        return draw(self, ax)

    def to_xarray(self) -> "Dataset":
        """All that the result holds, with named coordinates."""
        index = next(iter(self.table()))
        variables = {name: (index, column) for name, column in self.table().items()}
        coords = {index: variables.pop(index)}
        return self._dataset(variables, coords, **self._scalars())

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        """The inverse of `to_xarray`."""
        arrays = [field.name for field in fields(cls) if field.name in dataset.variables]
        columns: dict[str, Any] = {name: np.asarray(dataset[name]) for name in arrays}
        return cls(model=model, **columns, **cls._read_scalars(dataset))

    @abstractmethod
    def _lines(self) -> list[str]:
        """A title, and the lines of the summary."""

    def __repr__(self) -> str:
        title, *lines = self._lines()
        return "\n  ".join([f"{title}, {brief(self.model)}", *lines])

    def _scalars(self) -> dict[str, Scalar]:
        """The fields that fit in an attribute: numbers, text, and sizes written as text."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        sizes = {name: " ".join(map(str, v)) for name, v in values.items() if isinstance(v, tuple)}
        return {name: value for name, value in values.items() if isinstance(value, Scalar)} | sizes

    @classmethod
    def _read_scalars(cls, dataset: "Dataset") -> dict[str, Any]:
        """The inverse of `_scalars`."""
        return {
            field.name: _READERS[field.type](dataset.attrs[field.name])
            for field in fields(cls)
            if field.type in _READERS and field.name in dataset.attrs
        }

    def _dataset(
        self, variables: dict[str, Any], coords: dict[str, Any], **attrs: Any
    ) -> "Dataset":
        from xarray import Dataset

        attrs = {"kind": self.kind, "version": self.version, **self.model.to_attrs(), **attrs}
        return Dataset(variables, coords, {name: _storable(value) for name, value in attrs.items()})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GridResult(Result):
    """An answer that lives on one grid, with an `error` in the units of `tol`."""

    grid: Grid
    tol: float

    if TYPE_CHECKING:  # a field in some results, and derived in others

        @property
        def error(self) -> float: ...

    @property
    def converged(self) -> bool:
        return bool(self.error <= self.tol)

    @property
    def resolution(self) -> tuple[int, int]:
        return self.grid.shape


def _storable(value: Scalar) -> Scalar:
    """NetCDF attributes hold neither Booleans nor integers beyond 64 bits."""
    if isinstance(value, int):
        return int(value) if value < 2**63 else str(value)
    return value


def accuracy_line(error: float, tol: float, resolution: tuple[int, ...]) -> str:
    verdict = "met" if error <= tol else "NOT met"
    return f"error {error:.1e}, tol {tol:g} {verdict}, on {' x '.join(map(str, resolution))} nodes"


def table_lines(
    table: Mapping[str, Any], most: int = 12, errors: Mapping[str, Any] | None = None
) -> list[str]:
    """Aligned columns. A long table keeps evenly spaced rows, the first and the last among them.

    A column NAME is rounded to its absolute errors: `errors[NAME]`, or else the column NAME_error.
    """
    length = len(next(iter(table.values())))
    rows = np.linspace(0, length - 1, min(length, most)).round().astype(int)
    columns = []
    for name, values in table.items():
        error = (errors or {}).get(name, table.get(f"{name}_error"))
        cells = [name, *(_cell(name, values[i], 0 if error is None else error[i]) for i in rows)]
        columns.append([cell.rjust(max(map(len, cells))) for cell in cells])
    omitted = [f"({length - most} of {length} rows left out)"] if length > most else []
    return ["  ".join(cells) for cells in zip(*columns, strict=True)] + omitted


def _cell(name: str, value: Any, error: float) -> str:
    if isinstance(value, str):
        return value
    if name == "deviation":
        return f"{value:z.2f}"
    if name == "p_value":
        return f"{value:.2g}"
    return f"{value:.1e}" if name.endswith("error") and value else rounded(value, error)
