"""What the searcher remembers after a time, in the stationary state."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from fpsolver.arrays import Array, Floats
from fpsolver.model import Model
from fpsolver.results.base import Result, Scalar, accuracy_line, table_lines

if TYPE_CHECKING:
    from xarray import Dataset

QUANTITIES = ("msd", "position", "heading")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Correlation(Result):
    """Three curves over the lags `times`, each with its absolute error, such as `msd_error`.

    msd: the mean squared displacement <|x(t) - x(0)|^2>.
    position: <x(t) . x(0)>, which is infinite for a free searcher.
    heading: <cos(theta(t) - theta(0))>.
    error: the largest error of msd relative to itself, of position relative to <r^2>, and of
        heading.
    resolution: the nodes in r and in z. A free searcher needs none.
    """

    times: Floats
    msd: Floats
    msd_error: Floats
    position: Floats
    position_error: Floats
    heading: Floats
    heading_error: Floats
    error: float
    tol: float
    resolution: tuple[int, ...]
    kind = "fpsolver.correlation"
    headline_row = -len(QUANTITIES)  # msd at the last time

    @property
    def converged(self) -> bool:
        return bool(self.error <= self.tol)

    def summary(self) -> dict[str, Scalar]:
        """The values at the last time, and the largest error."""
        last = {name: float(column[-1]) for name, column in self.table().items()}
        return {**last, "error": self.error, "converged": self.converged}

    def table(self) -> dict[str, Array]:
        names = (name + suffix for name in QUANTITIES for suffix in ("", "_error"))
        return {"time": self.times, **{name: getattr(self, name) for name in names}}

    def _lines(self) -> list[str]:
        accuracy = accuracy_line(self.error, self.tol, self.resolution)
        if not self.resolution:
            accuracy = accuracy.partition(", on")[0]
        return ["Stationary correlations", *table_lines(self.table()), accuracy]

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        return super().from_xarray(dataset.rename(time="times"), model)
