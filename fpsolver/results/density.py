"""A density P(r, z)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Array, Floats
from fpsolver.digits import rounded
from fpsolver.model import Model
from fpsolver.model.recording import function_text
from fpsolver.results import fields
from fpsolver.results.base import GridResult, Scalar, accuracy_line
from fpsolver.results.quadrature import expectation
from langevin import checks

if TYPE_CHECKING:
    from xarray import Dataset

_ROUND_OFF = 1e-13  # of a sum over the nodes
MOMENTS: dict[str, Callable[[Any, Any], Any]] = {
    "mean_r": lambda r, z: r,
    "mean_r2": lambda r, z: r**2,
    "mean_cos_z": lambda r, z: np.cos(z),
    "mean_sin_z": lambda r, z: np.sin(z),
}
POSITION = ("mean_x", "mean_y")
_SYMBOLS = ("r", "r^2", "cos z", "sin z", "x", "y")
_CELL_PARTS = 64  # for the cumulative distribution
_CHUNK = 2048  # points at a time, each with a stencil for every mode


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Density(GridResult):
    """P(r, z), which integrates to 1 over dr dz. Call it with arrays r and z.

    values: P at the nodes of `grid`.
    error: an estimate of the larger of the L1 error of P(r) and the relative error of <r>. It is
        never below the negative probability among `values`, which the calls replace by 0.
    radial_error: where `error` was asked to bound the moments alone, the usual estimate.
    time: None for the stationary density.
    bearing_modes: after a `Spot`, the integral of exp(-i m beta) P(r, beta) over the bearing
        beta = atan2(y, x), for m = 1, 2, ... in rows and at the nodes in r. `error` then covers the
        L1 error of `cartesian` too. None if the density is symmetric about the home.
    state_values: for a `SwitchingModel`, the part of `values` that each of its states holds.
    state_name, share: for the density of one such state, its name and its probability.
    restart_rate, initial: those of a stationary density with restarts, and else None.
    """

    values: Floats
    error: float
    time: float | None = None
    bearing_modes: Array | None = None
    state_values: Floats | None = None
    state_name: str = ""
    share: float | None = None
    restart_rate: float | None = None
    initial: Any = None
    radial_error: float | None = None
    kind = "fpsolver.density"
    long_table = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.initial is not None:  # its source file may be edited before the result is saved
            self.__dict__.setdefault("_initial_text", function_text(self.initial))

    def state(self, name: str) -> Density:
        """The density of those in one state of a `SwitchingModel`, with their `share`.

        It integrates to 1. After a `Spot` it is averaged around the home.
        """
        if self.state_values is None:
            raise ValueError("state needs the whole density of a SwitchingModel")
        names = fields.state_names(self.model)
        values = self.state_values[names.index(checks.choice("name", name, names))]
        share = float((values * self.grid.weights).sum())
        return replace(
            self,
            values=values / share,
            state_name=name,
            share=share,
            state_values=None,
            bearing_modes=None,
        )

    @cached_property
    def moments(self) -> dict[str, float]:
        """<r>, <r^2>, <cos z> and <sin z>, and after a `Spot` <x> and <y>."""
        mass = self.values * self.grid.weights
        r, z = self.grid.r.nodes[:, None], self.grid.angles
        moments = {name: float((mass * moment(r, z)).sum()) for name, moment in MOMENTS.items()}
        if self.bearing_modes is None:
            return moments
        mean = self.bearing_modes[0] @ (self.grid.r.nodes * self.grid.r.weights)
        return moments | {"mean_x": float(mean.real), "mean_y": float(0 - mean.imag)}

    @property
    def moment_errors(self) -> dict[str, float]:
        """Rough absolute errors of `moments`, from the one estimate `error`."""
        scales = dict.fromkeys(("mean_r", *POSITION), self.mean_r)
        scales["mean_r2"] = 2 * self.moments["mean_r2"]
        return {name: max(self.error, _ROUND_OFF) * scales.get(name, 1) for name in self.moments}

    @property
    def mean_r(self) -> float:
        return self.moments["mean_r"]

    def __call__(self, r: ArrayLike, z: ArrayLike) -> Any:
        inside, factor = fields.inside(self.grid, self.model, r)
        values = self.grid.interpolate(self._over_r, inside, checks.array("z", z))
        return np.maximum(values, 0) * factor

    def radial(self, r: ArrayLike) -> Any:
        """The marginal P(r)."""
        inside, factor = fields.inside(self.grid, self.model, r)
        return self._radial_over_r(inside) * factor

    def cartesian(self, x: ArrayLike, y: ArrayLike) -> Any:
        """The density in dx dy. It is symmetric about the home, except after a `Spot`."""
        x, y = np.broadcast_arrays(checks.array("x", x), checks.array("y", y))
        r = np.hypot(x, y)
        inside = fields.inside(self.grid, self.model, r)[0]
        values = self._radial_over_r(inside) + self._asymmetry(inside, np.arctan2(y, x))
        return np.maximum(values, 0) * fields.is_on_grid(self.grid, r) / (2 * np.pi)

    def mode(self, n: int, r: ArrayLike) -> Any:
        """The Fourier amplitude P_n(r), the mean of exp(-i n z) P(r, z) over z."""
        n = checks.integer("n", n, -1000, 1000)
        inside, factor = fields.inside(self.grid, self.model, r)
        coarsest = self.grid.z.weights.max() * self.grid.z.size
        angles = self.grid.z.resized(2 * self.grid.z.size + int(abs(n) * coarsest))
        kernel = self.grid.z.gather(angles.weights * np.exp(-1j * n * angles.nodes), angles.nodes)
        amplitude = self.grid.r.interpolate(self._over_r @ kernel, inside) / (2 * np.pi)
        return amplitude * np.exp(-1j * n * self.grid.shear(inside)) * factor

    def expect(self, function: Callable[[Any, Any], Any]) -> float:
        """The mean of function(r, z).

        What the nodes miss of a rough function, such as an indicator, is added on a grid of up to
        4e6 points. A jump then costs up to about 1e-3.
        """
        return float(expectation(function, self.grid, self.values, self.radial_error or self.error))

    def cumulative(self, r: ArrayLike) -> Any:
        """The probability of being within r of the home."""
        return np.interp(checks.array("r", r, infinite=True), *self._distribution)

    def quantile(self, q: ArrayLike) -> Any:
        """The radius that holds the probability q."""
        levels = checks.array("q", q, low=0, high=1)
        return np.interp(levels, *self._distribution[::-1])

    @cached_property
    def _distribution(self) -> tuple[Floats, Floats]:
        fine = self.grid.r.resized(_CELL_PARTS * self.grid.r.size)
        mass = self.radial(fine.nodes) * fine.weights
        below = (np.cumsum(mass) - mass / 2) / mass.sum()
        return np.r_[0, fine.nodes, fine.high], np.r_[0, below, 1]

    @cached_property
    def _over_r(self) -> Floats:
        return self.values / self.grid.r.nodes[:, None]

    def _radial_over_r(self, r: Floats) -> Floats:
        return np.maximum(self.grid.r.interpolate(self._over_r @ self.grid.z.weights, r), 0)

    def _asymmetry(self, r: Floats, beta: Floats) -> Floats | float:
        if self.bearing_modes is None:
            return 0.0
        over_r, values = (self.bearing_modes / self.grid.r.nodes).T, np.empty(r.shape)
        m = np.arange(1, len(self.bearing_modes) + 1)
        for first in range(0, r.size, _CHUNK):
            part = slice(first, first + _CHUNK)
            modes = self.grid.r.interpolate(over_r, r.ravel()[part])
            phases = np.exp(1j * m * beta.ravel()[part, None])
            values.flat[part] = 2 * (modes * phases).real.sum(axis=1)
        return values

    def summary(self) -> dict[str, Scalar]:
        optional = {"share": self.share, "radial_error": self.radial_error}
        given = {name: value for name, value in optional.items() if value is not None}
        return {**self.moments, **given, "error": self.error, "converged": self.converged}

    def table(self) -> dict[str, Array]:
        r = self.grid.r
        return {"r": r.nodes, "dr": r.weights, "radial": self.values @ self.grid.z.weights}

    def _lines(self) -> list[str]:
        title = "Stationary density" if self.time is None else f"Density at t = {self.time:g}"
        if self.restart_rate:
            title += f" with restarts at the rate {self.restart_rate:g}"
        if self.share is not None:
            title += f" in the state {self.state_name!r}, of share {self.share:.6g}"
        shown = map(rounded, self.moments.values(), self.moment_errors.values(), strict=True)
        moments = ", ".join(f"<{a}> = {b}" for a, b in zip(_SYMBOLS, shown, strict=False))
        lines = [title, moments, accuracy_line(self.error, self.tol, self.resolution)]
        if self.radial_error is not None:
            lines.append(f"that is for the moments: the error of P(r) is {self.radial_error:.1e}")
        return lines

    def to_xarray(self) -> "Dataset":
        variables = fields.field_variables("density", self.grid, self.values)
        variables["radial"] = ("r", self.table()["radial"])
        variables |= mode_variables(self.bearing_modes)
        variables |= fields.state_variables(self.model, self.state_values)
        attrs = {"grid": fields.grid_text(self.grid), **self._scalars(), **self.summary()}
        if self.initial is not None:
            attrs |= fields.start_attrs(self.initial, self.__dict__["_initial_text"])
        return self._dataset(variables, fields.grid_coords(self.grid), **attrs)

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        return cls(
            model=model,
            grid=fields.read_grid(dataset),
            values=dataset["density_at_nodes"].values,
            bearing_modes=read_modes(dataset),
            state_values=fields.read_states(dataset),
            initial=fields.read_start(dataset.attrs) if "restart_rate" in dataset.attrs else None,
            **cls._read_scalars(dataset),
        )


def mode_variables(modes: Array | None, *dims: str) -> dict[str, Any]:
    """`bearing_modes` for a dataset, in real numbers, which every reader of NetCDF takes."""
    if modes is None:
        return {}
    parts = {"real": modes.real, "imag": modes.imag}
    variables = {f"bearing_modes_{name}": ((*dims, "m", "r"), part) for name, part in parts.items()}
    return variables | {"m": ("m", np.arange(1, modes.shape[-2] + 1))}


def read_modes(dataset: "Dataset") -> Array | None:
    if "bearing_modes_real" not in dataset:
        return None
    return dataset["bearing_modes_real"].values + 1j * dataset["bearing_modes_imag"].values
