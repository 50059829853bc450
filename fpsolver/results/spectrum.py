"""The slowest modes of a model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Array, Floats
from fpsolver.digits import rounded, with_error
from fpsolver.model import Model, Searcher
from fpsolver.results import fields
from fpsolver.results.base import GridResult, Scalar, accuracy_line, table_lines
from langevin import checks

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Spectrum(GridResult):
    """Modes P(r, z) exp(i m beta + eigenvalue t), slowest first, with an absolute error each.

    values: the eigenfunctions at the nodes of `grid`.
    weight: the k in exp(k r) P, for which the equation was solved.
    continuum_edge: where the continuous spectrum begins; -inf if the steering grows without bound.
    relaxation_time: -1 / Re of the slowest decaying mode, or of the edge if that is slower.
    note: why there are fewer than k modes, or else empty.
    """

    k: int
    m: int
    eigenvalues: Array
    errors: Floats
    values: Array
    weight: float
    continuum_edge: float
    continuum_edge_error: float
    relaxation_time: float
    relaxation_time_error: float
    note: str
    kind = "fpsolver.spectrum"

    @property
    def error(self) -> float:
        """The largest error of a decaying mode, relative to the modulus of its eigenvalue."""
        decaying = self.eigenvalues != 0
        return float((self.errors[decaying] / np.abs(self.eigenvalues[decaying])).max(initial=0))

    def eigenfunction(self, index: int, r: ArrayLike, z: ArrayLike) -> Any:
        """The complex mode `index` at the broadcast points (r, z). Its modulus integrates to 1."""
        index = checks.integer("index", index, 0, self.eigenvalues.size - 1)
        inside, factor = fields.inside(self.grid, self.model, r)
        over_r = self.values[index] / self.grid.r.nodes[:, None]
        return self.grid.interpolate(over_r, inside, checks.array("z", z)) * factor

    @property
    def _tau(self) -> float | None:
        """That of the model, if it has one number for its noise."""
        model = self.model
        return model.tau if isinstance(model, Searcher) and not callable(model.noise) else None

    def summary(self) -> dict[str, Scalar]:
        decaying = self.eigenvalues[self.eigenvalues != 0]
        return {
            "relaxation_time": self.relaxation_time,
            "relaxation_time_error": self.relaxation_time_error,
            "frequency": float(np.abs(decaying[:1].imag).sum()),
            **({} if self._tau is None else {"tau": self._tau}),
            "continuum_edge": self.continuum_edge,
            "modes": self.eigenvalues.size,
            "error": self.error,
            "converged": self.converged,
        }

    def table(self) -> dict[str, Array]:
        values = self.eigenvalues
        index = np.arange(values.size)
        return {"mode": index, "real": values.real, "imag": values.imag, "error": self.errors}

    def _lines(self) -> list[str]:
        relaxation = with_error(self.relaxation_time, self.relaxation_time_error)
        tau = f", beside tau = {self._tau:.6g}" if 0 < (self._tau or 0) < np.inf else ""
        return [
            f"Spectrum at m = {self.m}",
            *table_lines(self.table(), self.k, dict.fromkeys(("real", "imag"), self.errors)),
            *([self.note] if self.note else []),
            f"continuum edge {rounded(self.continuum_edge, self.continuum_edge_error)}",
            f"relaxation time {relaxation}{tau}",
            *[accuracy_line(self.error, self.tol, self.resolution)] * bool(self.eigenvalues.any()),
        ]

    def to_xarray(self) -> "Dataset":
        # NetCDF has no complex numbers.
        variables = {name: ("mode", column) for name, column in self.table().items()}
        coords = {"mode": variables.pop("mode"), **fields.grid_coords(self.grid)}
        for name, part in (("real", self.values.real), ("imag", self.values.imag)):
            variables |= fields.field_variables(f"eigenfunction_{name}", self.grid, part, "mode")
        return self._dataset(variables, coords, grid=fields.grid_text(self.grid), **self._scalars())

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        real, imag = (dataset[f"eigenfunction_{name}_at_nodes"].values for name in ("real", "imag"))
        return cls(
            model=model,
            grid=fields.read_grid(dataset),
            eigenvalues=dataset["real"].values + 1j * dataset["imag"].values,
            errors=dataset["error"].values,
            values=real + 1j * imag,
            **cls._read_scalars(dataset),
        )
