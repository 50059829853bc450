"""The PDE's values beside the simulator's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.kinds import result_class
from fpsolver.model import Model
from fpsolver.results.base import Result, Scalar, table_lines

if TYPE_CHECKING:
    from xarray import Dataset

FALSE_ALARM = 1e-3
_MOST_ROWS = 18  # holds a spot's six moments at three times
_PREFIX = "solution_"


class Inconclusive(ValueError):
    """The simulation gave nothing to judge by. The PDE's `solution` stands, unchecked."""

    solution: Any = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison(Result):
    """One row for each `quantity`. The engines agree if `p_value` is at least 1e-3.

    solution: the PDE's result.
    pde_error: the PDE's error estimate. mc_error: one standard error.
    p_value: the chance of differences as large as these if both engines are right.
    curves: what else the plots show of the simulation, such as the bins and a sample path.
    """

    solution: Any
    quantity: Array
    pde: Floats
    pde_error: Floats
    mc: Floats
    mc_error: Floats
    p_value: float
    curves: Mapping[str, Floats]
    n: int
    dt: float
    seed: int
    kind = "fpsolver.comparison"

    def __post_init__(self) -> None:
        super().__post_init__()
        for curve in self.curves.values():
            read_only(curve)

    @property
    def agrees(self) -> bool:
        evidence = [self.pde, self.pde_error, self.mc, self.mc_error]
        return bool(self.p_value >= FALSE_ALARM and np.isfinite(evidence).all())

    @property
    def converged(self) -> bool:
        return self.solution.converged

    @property
    def deviation(self) -> Floats:
        """Simulation minus PDE, in units of their combined error."""
        return (self.mc - self.pde) / np.maximum(np.hypot(self.pde_error, self.mc_error), 1e-300)

    def summary(self) -> dict[str, Scalar]:
        """The PDE's own summary and the verdict, with one headline value from both engines.

        The solution chooses that value: for example <r>, the slowest decay rate or the mean time.
        """
        row = self.solution.headline_row
        pair = {name: float(getattr(self, name)[row]) for name in ("pde", "mc", "mc_error")}
        return {**self.solution.summary(), **pair, "p_value": self.p_value, "agrees": self.agrees}

    def table(self) -> dict[str, Array]:
        names = ("quantity", "pde", "pde_error", "mc", "mc_error", "deviation")
        return {name: getattr(self, name) for name in names}

    def _lines(self) -> list[str]:
        bins = np.char.startswith(self.quantity, "P(")
        rows = table_lines(
            {name: column[~bins] for name, column in self.table().items()}, _MOST_ROWS
        )
        if (~bins).sum() > _MOST_ROWS:
            row = np.argmax(np.abs(self.deviation) * ~bins)
            rows.append(
                f"the largest deviation is {self.deviation[row]:.2f}, in {self.quantity[row]}"
            )
        if bins.any():
            worst = np.abs(self.deviation[bins]).max()
            rows.append(f"P(r) in {bins.sum()} bins: the largest deviation is {worst:.2f}")
        return [
            "PDE against Monte Carlo",
            *rows,
            f"PDE: {self.solution._lines()[-1]}",
            f"Monte Carlo: {self.n} particles, dt = {self.dt:.3g}, seed {self.seed}",
            f"The two {'agree' if self.agrees else 'DISAGREE'}: p = {self.p_value:.2g}, "
            f"and p < {FALSE_ALARM:g} fails.",
            *getattr(self.solution, "remarks", ()),
        ]

    def to_xarray(self) -> "Dataset":
        """The table, with the PDE's result under its own names and its attributes prefixed."""
        own, solved = super().to_xarray(), self.solution.to_xarray()
        curves = {f"curve_{name}": (f"{name}_index", curve) for name, curve in self.curves.items()}
        prefixed = {_PREFIX + name: value for name, value in solved.attrs.items()}
        merged = own.merge(solved, combine_attrs="override").assign(curves)
        return merged.assign_attrs(prefixed, agrees=int(self.agrees))

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        solved = dataset.copy()
        solved.attrs = _without(_PREFIX, dataset.attrs)
        if (solved_class := result_class(str(solved.attrs["kind"]))) is None:
            raise ValueError(f"the solution is of the unknown kind {solved.attrs['kind']!r}")
        names = ("pde", "pde_error", "mc", "mc_error")
        columns: dict[str, Any] = {name: dataset[name].values for name in names}
        curves = _without("curve_", dataset.variables)
        return cls(
            model=model,
            solution=solved_class.from_xarray(solved, model),
            quantity=np.array(dataset["quantity"].values.tolist()),
            curves={name: curve.values for name, curve in curves.items()},
            **columns,
            **cls._read_scalars(dataset),
        )


def _without(prefix: str, entries: Mapping) -> dict:
    return {key.removeprefix(prefix): entries[key] for key in entries if key.startswith(prefix)}
