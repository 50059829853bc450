"""What the results of an experiment share: notes in sentences, and their form in a file."""

import json
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fpsolver.arrays import read_only
from fpsolver.model import Model
from fpsolver.results.base import Result

if TYPE_CHECKING:
    from xarray import Dataset

_WIDTH = 96  # of a printed sentence


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Report(Result):
    """A result with `notes` on what the user should know, and the `seed` that repeats it.

    _dimensions: the names of the axes of each array. A tuple that is named there labels an axis.
    """

    seed: int
    notes: tuple[str, ...]
    _dimensions: ClassVar[Mapping[str, tuple[str, ...]]]

    def __repr__(self) -> str:
        return "\n  ".join([*self._lines(), *sentence_lines(self.notes)])

    def to_xarray(self) -> "Dataset":
        variables = {
            name: (axes, np.asarray(getattr(self, name))) for name, axes in self._dimensions.items()
        }
        tuples = {
            field.name: value
            for field in fields(self)
            if isinstance(value := getattr(self, field.name), tuple) and field.name not in variables
        }
        scalars = {name: v for name, v in self._scalars().items() if name not in tuples}
        return self._dataset(variables, {}, **scalars, lists=json.dumps(tuples))

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        return cls(model=model, **cls._read_fields(dataset))

    @classmethod
    def _read_fields(cls, dataset: "Dataset") -> dict[str, Any]:
        found = {name: _tuples(each) for name, each in json.loads(dataset.attrs["lists"]).items()}
        for name in cls._dimensions:
            values = dataset[name].values
            is_text = values.dtype.kind in "OSU"
            found[name] = tuple(map(str, values)) if is_text else read_only(np.array(values))
        return found | cls._read_scalars(dataset)


def sentence_lines(sentences: Iterable[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, initial_indent="- ", subsequent_indent="  ")
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
