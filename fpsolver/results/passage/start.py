"""What the results of all passages share: where the searcher starts, and restarts."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from fpsolver.model import Model
from fpsolver.model.recording import function_text
from fpsolver.results import fields
from fpsolver.results.base import Result

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StartedResult(Result):
    """start, heading: r and z at the start. None is a uniform heading.

    initial: the start, if it is spread out; `start` is then its typical distance from the home. A
        file gives back a `Spot` itself, and of any other start its text.
    restart_rate: how often the searcher is put back to its start, if ever.
    """

    start: float
    heading: float | None = None
    initial: Any = None
    restart_rate: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.initial is not None:  # its source file may be edited before the result is saved
            self.__dict__.setdefault("_initial_text", function_text(self.initial))

    def to_xarray(self) -> "Dataset":
        dataset = super().to_xarray()
        if self.initial is None:
            return dataset
        return dataset.assign_attrs(
            fields.start_attrs(self.initial, self.__dict__["_initial_text"])
        )

    @classmethod
    def from_xarray(cls, dataset: "Dataset", model: Model) -> Self:
        initial = fields.read_start(dataset.attrs) if "initial" in dataset.attrs else None
        return replace(super().from_xarray(dataset, model), initial=initial)

    @property
    def _start_text(self) -> str:
        text = f"r = {self.start:g}" + ("" if self.heading is None else f", z = {self.heading:g}")
        if self.initial is not None:
            text = f"a spread about r = {self.start:.3g}"
        return text + (
            f", restarted at the rate {self.restart_rate:g}," if self.restart_rate else ""
        )
