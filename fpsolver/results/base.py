"""What all results share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fpsolver.arrays import Array, read_only
from fpsolver.model import Model
from fpsolver.version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

Scalar = float | int | bool | str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ABC):
    """A frozen answer that records its model and the version that computed it."""

    model: Model
    version: str = __version__
    kind: ClassVar[str]

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                read_only(value)

    @abstractmethod
    def summary(self) -> dict[str, Scalar]:
        """The headline numbers."""

    @abstractmethod
    def table(self) -> dict[str, Array]:
        """The main table, by columns."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the main curve, on new axes unless some are given."""

    @abstractmethod
    def to_xarray(self) -> "Dataset":
        """All that the result holds, with named coordinates."""

    @classmethod
    @abstractmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        """The inverse of `to_xarray`."""

    @abstractmethod
    def _lines(self) -> list[str]:
        """A title, and the lines of the summary."""

    def __repr__(self) -> str:
        title, *lines = self._lines()
        return "\n  ".join([f"{title}, {self.model}", *lines])

    def _dataset(
        self, variables: dict[str, Any], coords: dict[str, Any], **attrs: Any
    ) -> "Dataset":
        from xarray import Dataset

        attrs = {"kind": self.kind, "version": self.version, **self.model.to_attrs(), **attrs}
        # NetCDF has no Boolean attributes.
        plain = {
            key: int(value) if isinstance(value, bool) else value for key, value in attrs.items()
        }
        return Dataset(variables, coords, plain)


def accuracy_line(error: float, tol: float, resolution: tuple[int, ...]) -> str:
    verdict = "met" if error <= tol else "NOT met"
    return f"error {error:.1e}, tol {tol:g} {verdict}, on {' x '.join(map(str, resolution))} nodes"
