"""Groups of animals, compared in their fitted parameters."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from scipy import special

from fpsolver.arrays import Array, Floats
from fpsolver.model import Model, model_from_attrs
from fpsolver.results.base import Scalar, table_lines
from fpsolver.results.experiment.base import Report, sentence_lines
from fpsolver.results.experiment.prediction import interval_texts
from fpsolver.results.fit import Fit

if TYPE_CHECKING:
    from xarray import Dataset

LEVEL = 0.05  # for all comparisons together
TESTS = ("difference", "error", "low", "high", "p_value", "adjusted_p_value")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Contrast(Report):
    """The differences between `groups`, with each animal counted once in each of its groups.

    fits: by group, the fit to all its tracks. `model` is that of the first.
    means: by group and parameter, the mean over its animals. It is the geometric mean for the
        parameters in `logarithmic`, such as the noise and v0.
    differences, errors, intervals, p_values: by parameter, the second group's mean less the
        first's, its standard error, its 95% interval, and the two-sided chance of it if there
        were no difference. Of more than two groups, choose a pair with `between`.
    adjusted_p_values: those chances by Holm's method, which allows for all comparisons made.
    animal, member, tracks, values: a row for each animal in each of its groups, with its name, the
        group's place in `groups`, the number of its tracks, and its value of each `parameter`.
    The arrays named in the table have a row for each of the `pairs`.
    """

    groups: tuple[Any, ...]
    fits: Mapping[Any, Fit]
    parameter: tuple[str, ...]
    logarithmic: tuple[str, ...]
    animal: tuple[str, ...]
    member: Array
    tracks: Array
    values: Floats
    difference: Floats
    error: Floats
    low: Floats
    high: Floats
    p_value: Floats
    adjusted_p_value: Floats
    kind = "fpsolver.contrast"
    _dimensions: ClassVar = {
        "parameter": ("parameter",),
        **dict.fromkeys(("animal", "member", "tracks"), ("row",)),
        "values": ("row", "parameter"),
        **dict.fromkeys(TESTS, ("pair", "parameter")),
    }

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        return [*combinations(self.groups, 2)]

    @property
    def converged(self) -> bool:
        return all(fit.converged for fit in self.fits.values())

    @property
    def means(self) -> dict[Any, dict[str, float]]:
        return {
            group: {name: self.mean_of(group, name)[0] for name in self.parameter}
            for group in self.groups
        }

    def mean_of(self, group: Any, name: str) -> tuple[float, float, float]:
        """A parameter's mean over the animals of a group, and the ends of its 95% interval."""
        own = self.values[self.member == self.groups.index(group), self.parameter.index(name)]
        own = np.log(own) if name in self.logarithmic else own
        reach = special.stdtrit(own.size - 1, 0.975) * own.std(ddof=1) / np.sqrt(own.size)
        found = own.mean() + reach * np.array([0, -1, 1])
        mean, low, high = (np.exp(found) if name in self.logarithmic else found).tolist()
        return mean, low, high

    @property
    def differences(self) -> dict[str, float]:
        return self._of_the_pair(self.difference)

    @property
    def errors(self) -> dict[str, float]:
        return self._of_the_pair(self.error)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        high = self._of_the_pair(self.high)
        return {name: (low, high[name]) for name, low in self._of_the_pair(self.low).items()}

    @property
    def p_values(self) -> dict[str, float]:
        return self._of_the_pair(self.p_value)

    @property
    def adjusted_p_values(self) -> dict[str, float]:
        return self._of_the_pair(self.adjusted_p_value)

    def between(self, first: Any, second: Any) -> Self:
        """Two of the groups, in sorted order. The adjusted p-values still allow for all pairs."""
        found = [i for i, pair in enumerate(self.pairs) if {*pair} == {first, second}]
        if not found:
            raise ValueError(f"choose two of the groups {self.groups}, got {first!r}, {second!r}")
        groups = self.pairs[found[0]]
        places = [self.groups.index(group) for group in groups]
        rows = np.flatnonzero(np.isin(self.member, places))
        return replace(
            self,
            model=self.fits[groups[0]].model,
            groups=groups,
            fits={group: self.fits[group] for group in groups},
            animal=tuple(self.animal[row] for row in rows),
            member=np.searchsorted(places, self.member[rows]),
            **{name: getattr(self, name)[rows] for name in ("tracks", "values")},
            **{name: getattr(self, name)[found] for name in TESTS},
        )

    def _of_the_pair(self, rows: Floats) -> dict[str, float]:
        if len(rows) > 1:
            raise ValueError(
                f"there are {len(self.groups)} groups: choose two, as in between{self.pairs[0]}, "
                "or see table() for all pairs"
            )
        return dict(zip(self.parameter, rows[0].tolist(), strict=True))

    def summary(self) -> dict[str, Scalar]:
        """Each difference and its p-values. Of several pairs, the table has them."""
        numbers: dict[str, Scalar] = {"animals": len({*self.animal})}
        for place, name in enumerate(self.parameter if len(self.groups) == 2 else ()):
            numbers |= {f"{name}_{test}": float(getattr(self, test)[0, place]) for test in TESTS}
        return numbers | {"converged": self.converged, "seed": self.seed}

    def table(self) -> dict[str, Array]:
        """One row for each pair of groups and each parameter."""
        first, second = np.repeat(np.array(self.pairs, str), len(self.parameter), axis=0).T
        names = np.tile(self.parameter, len(self.pairs))
        tests = {name: getattr(self, name).ravel() for name in TESTS}
        return {"parameter": names, "first": first, "second": second, **tests}

    def animal_table(self) -> dict[str, Array]:
        """One row for each animal in each of its groups, for statistics of your own."""
        labels = {"animal": np.array(self.animal), "group": np.array(self.groups, str)[self.member]}
        values = dict(zip(self.parameter, self.values.T, strict=True))
        return {**labels, "tracks": self.tracks, **values}

    def to_xarray(self) -> "Dataset":
        """The variables of each group's fit have the prefixes fit0_, fit1_ and so on."""
        dataset = super().to_xarray()
        for place, group in enumerate(self.groups):
            part = self.fits[group].to_xarray()
            dataset.attrs[f"fit{place}"] = json.dumps(part.attrs)
            dataset.update(
                part.rename({n: f"fit{place}_{n}" for n in {*part.variables, *part.dims}})
            )
        return dataset

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        found, fits = cls._read_fields(dataset), {}
        for place, group in enumerate(found["groups"]):
            prefix = f"fit{place}_"
            part = dataset[[name for name in dataset.variables if str(name).startswith(prefix)]]
            names = {*part.variables, *part.dims}
            part = part.rename({name: str(name).removeprefix(prefix) for name in names})
            part.attrs = json.loads(dataset.attrs[f"fit{place}"])
            fits[group] = Fit.from_xarray(part, model_from_attrs(part.attrs))
        return cls(model=model, fits=fits, **found)

    @property
    def title(self) -> str:
        sizes = zip(
            self.groups,
            np.bincount(self.member),
            np.bincount(self.member, self.tracks),
            strict=True,
        )
        return "Contrast of " + ", ".join(
            f"{group} ({animals} animals; {tracks:,.0f} tracks)" for group, animals, tracks in sizes
        )

    def _lines(self) -> list[str]:
        return [self.title, *(line for p in self.pairs for line in self.between(*p)._pair_lines())]

    def _pair_lines(self) -> list[str]:
        (first, second), adjusted = self.groups, self.adjusted_p_values
        rows = []
        for name, (low, high) in self.intervals.items():
            means = (interval_texts(*self.mean_of(group, name))[0] for group in self.groups)
            chances = (chance_text(each[name]) for each in (self.p_values, adjusted))
            rows.append(
                [name, *means, *interval_texts(self.differences[name], low, high), *chances]
            )
        heads = ["parameter", f"mean of {first}", f"mean of {second}", "difference", "95% interval"]
        columns = zip([*heads, "p", "adjusted p"], zip(*rows, strict=True), strict=True)
        clear = [
            f"{'higher' if self.differences[name] > 0 else 'lower'} {name}"
            for name in self.parameter
            if adjusted[name] < LEVEL
        ]
        finding = f"No parameter differs significantly between {first} and {second}"
        if clear:
            finding = f"Compared with {first}, {second} has a {' and a '.join(clear)}"
        return [
            *table_lines(dict(columns), most=len(rows)),
            *sentence_lines([f"{finding} (adjusted p < {LEVEL:g})."]),
        ]


def chance_text(p_value: float) -> str:
    return f"{p_value:.2g}" if p_value >= 1e-6 else "< 1e-6"
