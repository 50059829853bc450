"""The density of infinitely many searchers that align, and the field that they make."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.digits import rounded, with_error
from fpsolver.kinds import kind_of, result_class
from fpsolver.model import Model, Searcher, SearchModel, SteeredModel
from fpsolver.model.formula import Formula
from fpsolver.model.swarm import SwarmSteering
from fpsolver.results.base import Scalar
from fpsolver.results.density import Density
from langevin import checks

if TYPE_CHECKING:
    from xarray import Dataset

_FINITE = "finite_"  # begins the names that belong to the simulated swarm
_SAMPLE = "langevin.swarm"


def member_of(model: Searcher, alignment: float, radii: Floats, field: Array) -> SteeredModel:
    """The model, with the pull of a field that is given at these radii."""
    terms: dict[str, Any] = {
        each.name: getattr(model, each.name, None) for each in fields(SteeredModel)
    }
    own, parameters = terms.pop("steering"), terms.pop("parameters") or {}
    if isinstance(model, SearchModel):
        own = Formula(f"{model.kappa!r} * sin(z + {model.gamma!r})")
    used = {name for term in terms.values() if isinstance(term, Formula) for name in term.names}
    return SteeredModel(
        steering=SwarmSteering(own, alignment, radii, field.real, field.imag),
        parameters={name: value for name, value in parameters.items() if name in used},
        **terms,
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Swarm(Density):
    """The `Density` of a swarm that is symmetric about the home. `model` is a lone searcher's.

    error: as for a `Density`. It also covers <sin z>, and the iteration as well as the grid.
    field_values: W, the mean of exp(i z) over a searcher's neighbours, at the nodes in r.
    threshold: the alignment above which the searchers circle the home together. It is None if the
        model prefers one sense by itself, as at gamma != 0, or if none within reach does it.
    growth_rates: if asked for, the rate at which the least stable disturbance that goes as
        exp(i m beta) grows, for m = 0, 1, ... Its imaginary part is minus its angular frequency.
    finite: a simulated swarm, if one was put `beside` this.
    """

    model: Searcher
    alignment: float
    sensing_radius: float
    field_values: Array
    threshold: float | None = None
    threshold_error: float | None = None
    growth_rates: Array | None = None
    growth_rate_errors: Floats | None = None
    finite: Any = None
    kind = "fpsolver.swarm"

    @cached_property
    def member(self) -> SteeredModel:
        """One searcher in the field of the others, as a model for any other question."""
        return member_of(self.model, self.alignment, self.grid.r.nodes, self.field_values)

    def field(self, r: ArrayLike) -> Any:
        """W(r): the neighbours' mean heading, outward in its real part and anticlockwise in the
        other. It fades to 0 where there is next to nobody."""
        return self.member.steering.field(checks.array("r", r, low=0))[()]

    def beside(self, sample: Any) -> Self:
        """This result with one of `langevin.swarm`, which its text and plots then show too."""
        if kind_of(sample) != _SAMPLE:
            raise ValueError(f"sample must come from langevin.swarm, got {type(sample).__name__}")
        ours = self.model.to_attrs(), self.alignment, self.sensing_radius
        if (sample.model.to_attrs(), sample.alignment, sample.sensing_radius) != ours:
            raise ValueError("sample must have this swarm's model, alignment and sensing_radius")
        return replace(self, finite=sample)

    def summary(self) -> dict[str, Scalar]:
        summary = super().summary()
        if self.threshold is not None and self.threshold_error is not None:
            summary |= {"threshold": self.threshold, "threshold_error": self.threshold_error}
        if self.growth_rates is not None and self.growth_rate_errors is not None:
            m = int(self.growth_rates.real.argmax())
            summary |= {
                "growth_rate": float(self.growth_rates[m].real),
                "growth_rate_error": float(self.growth_rate_errors[m]),
                "growing_mode": m,
            }
        return summary | (_prefixed(self.finite.summary()) if self.finite else {})

    def table(self) -> dict[str, Array]:
        field = self.field_values
        return super().table() | {"field_outward": field.real, "field_sideways": field.imag}

    @property
    def remarks(self) -> list[str]:
        """The lines that say what a `Density` does not. A check repeats them."""
        lines = [f"alignment {self.alignment:g} within a radius of {self.sensing_radius:g}"]
        if self.threshold is not None:
            side = "above" if self.alignment > self.threshold else "below"
            shown = rounded(self.threshold, self.threshold_error or 0)
            lines[0] += f", {side} the threshold {shown}"
        return [*lines, self._stability_line(), *self._finite_lines()]

    def _stability_line(self) -> str:
        summary: dict[str, Any] = self.summary()
        if self.growth_rates is None:
            return "symmetry about the home is assumed: give modes to test it against clumps"
        rate, error = summary["growth_rate"], summary["growth_rate_error"]
        verdict = "UNSTABLE" if rate > error else "stable" if rate < -error else "marginal"
        return (
            f"{verdict} up to m = {np.size(self.growth_rates) - 1}: the largest growth rate is "
            f"{with_error(rate, error)}, at m = {summary['growing_mode']}"
        )

    def _finite_lines(self) -> list[str]:
        if (sample := self.finite) is None:
            return []
        return [
            f"A finite swarm, which need not agree: n = {sample.n}, "
            f"clumping {with_error(sample.clumping, sample.clumping_error)}",
            f"  <r> = {with_error(sample.mean_r, sample.mean_r_error)}, "
            f"{sample.mean_r / self.mean_r - 1:+.1%} from the mean field; "
            f"<sin z> = {with_error(sample.mean_sin_z, sample.mean_sin_z_error)}",
            *(f"  {remark}" for remark in sample.remarks),
        ]

    def _lines(self) -> list[str]:
        _, moments, accuracy = super()._lines()
        return ["Swarm in its mean field", moments, *self.remarks, accuracy]

    def to_xarray(self) -> "Dataset":
        field = {name: ("r", values) for name, values in self.table().items() if "field" in name}
        dataset = super().to_xarray().assign(field)
        if self.growth_rates is not None:
            dataset["growth_rates_real"] = "mode", self.growth_rates.real
            dataset["growth_rates_imag"] = "mode", self.growth_rates.imag
            dataset["growth_rate_errors"] = "mode", self.growth_rate_errors
        if self.finite is None:
            return dataset
        sample = self.finite.to_xarray()
        renamed = sample.rename(
            {name: _FINITE + name for name in {*sample.variables, *sample.dims}}
        )
        return dataset.merge(renamed).assign_attrs(_prefixed(sample.attrs))

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        density, extras = Density.from_xarray(dataset, model), cls._read_scalars(dataset)
        if "growth_rate_errors" in dataset:
            extras["growth_rates"] = _complex(dataset, "growth_rates_real", "growth_rates_imag")
            extras["growth_rate_errors"] = dataset["growth_rate_errors"].values
        if f"{_FINITE}kind" in dataset.attrs:
            ours = [str(name) for name in dataset.data_vars if str(name).startswith(_FINITE)]
            sample = dataset[ours]
            sample = sample.rename({v: k for k, v in _plain({*sample.variables, *sample.dims})})
            sample.attrs = {k: dataset.attrs[v] for k, v in _plain(dataset.attrs)}
            extras["finite"] = result_class(_SAMPLE).from_xarray(sample, model)
        field = _complex(dataset, "field_outward", "field_sideways")
        extras |= {"model": model, "grid": density.grid, "values": density.values}
        return cls(field_values=field, **extras)


def _prefixed(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {_FINITE + name: value for name, value in entries.items()}


def _plain(names: Any) -> list[tuple[str, str]]:
    """Each name that has the prefix, without it and with it."""
    return [(name.removeprefix(_FINITE), name) for name in names if name.startswith(_FINITE)]


def _complex(dataset: "Dataset", real: str, imaginary: str) -> Array:
    return read_only(dataset[real].values + 1j * dataset[imaginary].values)
