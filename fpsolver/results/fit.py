"""A model fitted to tracks."""

import json
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.digits import rounded
from fpsolver.model import Model, SearchModel
from fpsolver.results.base import Result, Scalar, table_lines

if TYPE_CHECKING:
    from xarray import Dataset

PARAMETERS = ("alpha", "noise", "kappa", "gamma", "v0", "position_error", "home_x", "home_y")
LEVEL = 0.01  # of the tests for homing and for adequacy
_COLUMNS = ("estimate", "error", "low", "high")
_WIDTH = 96  # of a printed note


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(Result):
    """The `model` that moves most like some tracks, in their units and with the home at the origin.

    estimates, errors, intervals: by name, each parameter, its standard error and its 95% interval.
    homing: whether steering towards the home is significant at 1%. If not, the model has kappa = 0.
    adequate, p_value: whether the tracks turn as the model's simulations do, by a test at 1%.
    gaussian: whether the interval of alpha reaches 2.
    notes: what the user should know, in sentences.
    home, arena: (x, y), and (x, y, radius) or None, in the tracks' coordinates.
    step: the length of the shortest chords, between which `turns` turns were measured.
    tracks, points: how many there were.
    converged: whether the estimates had settled.
    curves: the arrays of the picture. Each name begins with that of its axis.
    """

    model: SearchModel
    parameters: tuple[str, ...]
    rows: Floats  # for each parameter, the columns of `table()`
    home: tuple[float, float]
    arena: tuple[float, float, float] | None
    homing: bool
    p_value: float
    converged: bool
    step: float
    tracks: int
    points: int
    turns: int
    seed: int
    notes: tuple[str, ...]
    curves: Mapping[str, Floats]
    kind = "fpsolver.fit"

    def __post_init__(self) -> None:
        super().__post_init__()
        for values in self.curves.values():
            read_only(values)

    @property
    def estimates(self) -> dict[str, float]:
        return dict(zip(self.parameters, self.rows[:, 0].tolist(), strict=True))

    @property
    def errors(self) -> dict[str, float]:
        return dict(zip(self.parameters, self.rows[:, 1].tolist(), strict=True))

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        ends = zip(self.parameters, self.rows[:, 2:].tolist(), strict=True)
        return {name: (low, high) for name, (low, high) in ends}

    @property
    def adequate(self) -> bool:
        return self.p_value >= LEVEL

    @property
    def gaussian(self) -> bool:
        return self.intervals["alpha"][1] >= 2

    def summary(self) -> dict[str, Scalar]:
        numbers: dict[str, Scalar] = {}
        for name, value in self.estimates.items():
            numbers |= {name: value, f"{name}_error": self.errors[name]}
        verdicts = (
            "homing",
            "gaussian",
            "adequate",
            "p_value",
            "converged",
            "step",
            "turns",
            "seed",
        )
        return numbers | {name: getattr(self, name) for name in verdicts}

    def table(self) -> dict[str, Array]:
        """One row for each parameter, with the ends of its 95% interval."""
        return {
            "parameter": np.array(self.parameters),
            **dict(zip(_COLUMNS, self.rows.T, strict=True)),
        }

    def to_xarray(self) -> "Dataset":
        table = self.table()
        variables = {name: ("parameter", table[name]) for name in _COLUMNS}
        variables |= {
            name: (name.partition("_")[0], values) for name, values in self.curves.items()
        }
        lists = {name: json.dumps(getattr(self, name)) for name in ("home", "notes")}
        attrs = self._scalars() | lists | {"parameters": " ".join(self.parameters)}
        attrs.pop("arena", None)  # in a file that name belongs to the model
        attrs["tracked_arena"] = json.dumps(self.arena)
        return self._dataset(variables, {"parameter": table["parameter"]}, **attrs)

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        if not isinstance(model, SearchModel):
            raise ValueError("a fit must hold a SearchModel")
        home, notes, arena = (
            json.loads(dataset.attrs[name]) for name in ("home", "notes", "tracked_arena")
        )
        return cls(
            model=model,
            parameters=tuple(map(str, dataset["parameter"].values)),
            rows=np.stack([dataset[name].values for name in _COLUMNS], axis=1),
            home=tuple(home),
            arena=arena and tuple(arena),
            notes=tuple(notes),
            curves={
                str(name): np.array(values)
                for name, values in dataset.variables.items()
                if values.dims != ("parameter",)
            },
            **cls._read_scalars(dataset),
        )

    def __repr__(self) -> str:
        return "\n  ".join(self._lines())

    def _lines(self) -> list[str]:
        size = f"{self.points:,} points of {self.tracks:,} track{'s' * (self.tracks > 1)}"
        wrapper = textwrap.TextWrapper(_WIDTH, initial_indent="- ", subsequent_indent="  ")
        return [
            f"Fit to {size}, with {self.turns:,} turns at steps of {self.step:.3g}",
            *self.verdict_lines(),
            *(line for note in self.notes for line in wrapper.wrap(note)),
        ]

    def verdict_lines(self) -> list[str]:
        """The estimates and the outcome of both tests, as text."""
        cells = [
            [
                rounded(value, error),
                rounded(error, error),
                f"{rounded(low, error)} to {rounded(high, error)}",
            ]
            if error
            else [rounded(value, 0), "fixed", ""]
            for value, error, low, high in self.rows.tolist()
        ]
        columns = dict(
            zip(("estimate", "error", "95% interval"), zip(*cells, strict=True), strict=True)
        )
        chance = f"p = {self.p_value:.2g}" if self.p_value > 1e-6 else "p < 1e-6"
        return [
            *table_lines({"parameter": self.parameters, **columns}),
            f"homing: {'yes' if self.homing else 'NO'}",
            f"the model is adequate: {'yes' if self.adequate else 'NO'} ({chance})",
        ]
