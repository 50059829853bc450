"""What every result has: its provenance, a summary, and a round trip through xarray."""

import math
from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from langevin.geometry import standard_error
from langevin.model import Model
from langevin.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

Summary = dict[str, float | int | bool | str]

# Okabe and Ito's colours, which stay distinct with any common colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ABC):
    kind: ClassVar[str]
    _dimensions: ClassVar[dict[str, tuple[str, ...]]]  # of the arrays that a Dataset holds

    model: Model
    seed: int
    dt: float
    method: str
    version: str = __version__

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.name in self._dimensions and getattr(self, field.name) is not None:
                object.__setattr__(self, field.name, read_only(getattr(self, field.name)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling and copying make arrays writable again."""
        self.__dict__.update({f.name: state.get(f.name, f.default) for f in fields(self)})
        self.__post_init__()

    @abstractmethod
    def summary(self) -> Summary:
        """The headline numbers."""

    @abstractmethod
    def table(self) -> dict[str, np.ndarray]:
        """The main table, as columns of one length."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on `ax`, or on new axes, and return them."""

    @abstractmethod
    def _headline(self) -> str: ...

    @abstractmethod
    def _coordinates(self) -> dict[str, Any]: ...

    def __repr__(self) -> str:
        how = f"{self.method}, dt = {self.dt:.3g}, seed = {self.seed}"
        return f"{type(self).__name__}: {self._headline()} ({how})"

    def to_xarray(self) -> "Dataset":
        """The arrays, with the model and the settings as attributes that NetCDF can hold."""
        import xarray

        settings = {
            field.name: _storable(getattr(self, field.name))
            for field in fields(self)
            if field.name != "model"
            and field.name not in self._dimensions
            and (field.default or getattr(self, field.name) != field.default)  # it may be absent
        }
        variables = {
            name: (dims, values)
            for name, dims in self._dimensions.items()
            if (values := getattr(self, name)) is not None
        }
        attrs = {"kind": self.kind, **self.model.to_attrs(), **settings}
        return xarray.Dataset(variables, self._coordinates(), attrs)

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        """The inverse of `to_xarray`."""
        if dataset.attrs.get("kind") != cls.kind:
            raise ValueError(
                f"dataset must be of kind {cls.kind!r}, got {dataset.attrs.get('kind')!r}"
            )
        values: dict[str, Any] = {"model": model}
        for field in fields(cls)[1:]:
            name, restore = field.name, field.type
            if name in cls._dimensions and name in dataset.variables:
                values[name] = dataset[name].transpose(*cls._dimensions[name]).to_numpy().copy()
            elif field.default is None:  # it is stored only where it applies
                values[name] = float(dataset.attrs[name]) if name in dataset.attrs else None
            elif name in dataset.attrs and callable(restore):
                values[name] = restore(dataset.attrs[name])
            elif field.default is MISSING or name == "version":
                raise ValueError(f"dataset lacks {name!r}, which a {cls.kind} result needs")
        return cls(**values)


class GroupMean[T]:
    """An attribute that is the mean over groups of one column of a field, or its standard error."""

    def __init__(self, field: str, columns: tuple[str, ...]) -> None:
        self._field, self._columns = field, columns

    def __set_name__(self, owner: type, name: str) -> None:
        self._column = self._columns.index(name.removesuffix("_error"))
        self._is_error = name.endswith("_error")

    def __get__(self, result: Result | None, owner: type) -> T:
        value: Any = self
        if result is not None:
            groups = getattr(result, self._field)[:, self._column]
            value = groups.mean(axis=0)
            if self._is_error:  # an infinite value is exact
                value = standard_error(np.where(np.isinf(value), 0, groups))
            value = read_only(value) if value.ndim else float(value)
        return value


def read_only(values: Any) -> np.ndarray:
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view


def with_error(value: float, error: float) -> str:
    """The value up to the second digit of its error, and the error."""
    if not 0 < error < math.inf:
        return f"{value:.5g} +- {error:.2g}"
    last = math.floor(math.log10(error)) - 1
    rounded, decimals = round(value, -last) + 0.0, max(-last, 0)
    if decimals <= 7 and max(abs(value), error) < 1e7:
        return f"{rounded:.{decimals}f} +- {round(error, -last):.{decimals}f}"
    digits = math.floor(math.log10(max(abs(rounded), error))) - last + 1
    return f"{rounded:.{min(digits, 8)}g} +- {error:.2g}"


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _storable(value: Any) -> Any:
    if isinstance(value, int):
        return int(value) if value < 2**63 else str(value)
    return value
