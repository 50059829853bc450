"""A model fitted to tracks."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.digits import rounded
from fpsolver.model import Model, SearchModel
from fpsolver.model.arena import is_polygon, shifted
from fpsolver.results.base import Result, Scalar, table_lines
from fpsolver.results.experiment.prediction import Prediction
from fpsolver.results.experiment.score import Score

if TYPE_CHECKING:
    from xarray import Dataset

LEVEL = 0.01  # of the tests for homing and for adequacy
_COLUMNS = ("estimate", "error", "low", "high")
_LISTS = ("home", "notes", "terms", "names", "logarithmic")  # kept as JSON
_MATRICES = {"correlation": "other", "influences": "name", "shares": "name"}  # by their first axis
_STANDING = re.compile(r"The (\d+)% of the time spent standing")  # all that older files say of it
_WIDTH = 96  # of a printed note


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit(Result):
    """The `model` that moves most like some tracks, in their units and with the home at the origin.

    model: has no wall, so that every question takes it. `walled_model` is the same in its arena.
    estimates, errors, intervals: by name, each parameter, its standard error and its 95% interval.
    correlation: that of the estimates' errors, in the order of `parameters`.
    homing: whether steering towards the home is significant at 1%, whatever the animals do at a
        wall. If not, the models have kappa = 0, while `estimates` has it as estimated.
    adequate, p_value: whether the tracks turn as the model's simulations do, by a test at 1%.
    gaussian: whether the interval of alpha reaches 2.
    notes: what the user should know, in sentences.
    home, arena: (x, y), and (x, y, radius), the corners or None, in the tracks' coordinates.
    terms, match: as they were given.
    moving_share: the share of the time in which the animals moved. The rates refer to that time.
    step: the length of the shortest chords, between which `turns` turns were measured.
    tracks, points: how many there were. `names` are those of the tracks.
    converged: whether the estimates had settled.
    curves: the arrays of the picture. Each name begins with that of its axis.

    `simulate`, `score` and `predict` use the estimates, the tracks' coordinates, clock time and the
    wall.
    """

    model: SearchModel
    parameters: tuple[str, ...]
    rows: Floats  # for each parameter, the columns of `table()`
    home: tuple[float, float]
    arena: Any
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
    # Files of earlier releases have none of the following.
    terms: tuple[str, ...] = ()
    match: str = "turns"
    moving_share: float = 1.0
    moving_share_error: float = 0.0
    correlation: Floats | None = None
    names: tuple[str, ...] = ()
    # By track and parameter: how far the track moves the estimate, and its weight in it.
    influences: Floats | None = None
    shares: Floats | None = None
    logarithmic: tuple[str, ...] = ()  # the parameters whose influences are on their logarithms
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

    @property
    def walled_model(self) -> SearchModel:
        """`model` within the arena, with the wall's terms if they were fitted."""
        if self.arena is None:
            return self.model
        terms: dict[str, Any] = {k: v for k, v in self.estimates.items() if k.startswith("wall_")}
        return replace(self.model, arena=shifted(self.arena, -self.home[0], -self.home[1]), **terms)

    @property
    def caveats(self) -> tuple[str, ...]:
        """What whoever takes `model` alone must know, as phrases that follow "the fit"."""
        standing = 1 - self.moving_share
        caveats = {
            "does not describe its tracks well": not self.adequate,
            "had not settled": not self.converged,
            "found no homing, so its kappa is 0": not self.homing and not self.model.kappa,
            "was made in an arena, but its model has no wall": self.arena is not None,
            f"is in moving time, without the {standing:.0%} spent standing": standing >= 0.01,
        }
        return tuple(text for text, holds in caveats.items() if holds)

    def estimates_of(self, names: Iterable[str]) -> dict[str, float]:
        """The estimates that these of the fitted tracks alone would give, to first order.

        They are not held within the parameters' ranges, so that their mean is unbiased. They are
        NaN if the tracks gave no turns.
        """
        if self.influences is None or self.shares is None:
            raise ValueError("this fit was saved without the parts of its tracks: fit them again")
        names = [names] if isinstance(names, str) else list(names)
        if unknown := set(names) - set(self.names):
            raise ValueError(f"names must be those of fitted tracks, got {min(map(repr, unknown))}")
        chosen, values = np.isin(self.names, names), self.rows[:, 0]
        with np.errstate(all="ignore"):
            share = self.shares[chosen].sum(axis=0)
            change = np.where(share > 0, self.influences[chosen].sum(axis=0) / share, np.nan)
            relative = np.isin(self.parameters, self.logarithmic)
            own = np.where(relative, values * np.exp(change), values + change)
        return dict(zip(self.parameters, own.tolist(), strict=True))

    def simulate(self, tracks: Any, copies: int = 20, **options: Any) -> Any:
        """`Tracks` that hold `copies` of each of these, which start as it does and have its times.

        The options are `seed` and `progress`.
        """
        from fpsolver.prediction.copies import simulate

        return simulate(self, tracks, copies, **options)

    def score(self, tracks: Any, radius: float | None = None, **options: Any) -> Score:
        """How far these tracks are from their copies, beside how far two halves of them are.

        With the `radius` of a target about the home, the wait for it is scored too. The options
        are `copies`, `seed` and `progress`.
        """
        from fpsolver.prediction.scoring import score

        return score(self, tracks, radius, **options)

    def predict(self, question: str, **options: Any) -> Prediction:
        """The answer to a question such as "return_time", with 95% intervals.

        The options are the question's own, and `method`, `seed` and `progress`. A `Spot` is in the
        tracks' coordinates, and so is `target`, the (x, y) that "search_time" takes for distance.
        """
        from fpsolver.prediction.asking import predict

        return predict(self, question, **options)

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
            "moving_share",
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
        variables: dict[str, Any] = {name: ("parameter", table[name]) for name in _COLUMNS}
        variables |= {
            name: (name.partition("_")[0], values) for name, values in self.curves.items()
        }
        variables |= {
            name: ((axis, "parameter"), getattr(self, name))
            for name, axis in _MATRICES.items()
            if getattr(self, name) is not None
        }
        lists = {name: json.dumps(getattr(self, name)) for name in _LISTS}
        attrs = self._scalars() | lists | {"parameters": " ".join(self.parameters)}
        attrs.pop("arena", None)  # in a file that name belongs to the model
        attrs["tracked_arena"] = json.dumps(self.arena)
        return self._dataset(variables, {"parameter": table["parameter"]}, **attrs)

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        if not isinstance(model, SearchModel):
            raise ValueError("a fit must hold a SearchModel")
        stated: dict[str, Any] = {
            **{name: tuple(json.loads(dataset.attrs.get(name, "[]"))) for name in _LISTS},
            **{name: np.array(dataset[name]) for name in _MATRICES if name in dataset},
            **cls._read_scalars(dataset),
        }
        if standing := _STANDING.search(dataset.attrs["notes"]):
            stated.setdefault("moving_share", max(1 - int(standing[1]) / 100, 0.005))
        arena = json.loads(dataset.attrs["tracked_arena"])
        return cls(
            model=model,
            parameters=tuple(map(str, dataset["parameter"].values)),
            rows=np.stack([dataset[name].values for name in _COLUMNS], axis=1),
            arena=arena and tuple(map(tuple, arena) if is_polygon(arena) else arena),
            curves={
                str(name): np.array(values)
                for name, values in dataset.variables.items()
                if "parameter" not in values.dims
            },
            **stated,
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
            *table_lines({"parameter": self.parameters, **columns}, most=len(cells)),
            f"homing: {'yes' if self.homing else 'NO'}",
            f"the model is adequate: {'yes' if self.adequate else 'NO'} ({chance})",
        ]
