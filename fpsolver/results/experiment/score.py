"""How well a fit predicts tracks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.results.base import Scalar, table_lines
from fpsolver.results.experiment.base import Report, sentence_lines

# The errors up to which a prediction is called good. Up to twice these it is rough.
CLOSE = {"occupancy": 0.1, "msd": math.log(1.25), "heading": 0.1, "wait": math.log(1.35)}
_OPENINGS = {
    "well": "The model predicts {} well",
    "roughly": "The model predicts {} only roughly",
    "poorly": "The model does NOT predict {}",
    "undecided": "The data scatter too much to tell whether the model predicts {}",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Score(Report):
    """The distances between some tracks and the fitted `model`'s copies of them.

    errors: by name. "occupancy" is the share of the time that is misplaced among ten rings about
        the home, "msd" the mean |log ratio| of the mean squared displacement, "heading" the root
        mean square difference of the heading's correlation, and "wait" the |log ratio| of the
        mean wait for the target of `radius` about the home.
    floors: the same distances between two random halves of the animals, as a median.
    ceilings: the distances that one pair of halves in ten exceeds.
    verdicts: "well", "roughly" or "poorly", or "undecided" for a larger error below its ceiling.
    held_out: whether the fit saw none of these tracks.
    latency: whether the tracks end at the target, so that waits count from their start only.
    mean_waits: those of the tracks and of the model.
    home, tracked_arena: in the tracks' coordinates.
    The other arrays are those of the picture, with the tracks in row 0 and the model in row 1.
    """

    quantity: tuple[str, ...]
    error: Floats
    floor: Floats
    ceiling: Floats
    tracks: int
    copies: int
    held_out: bool
    home: tuple[float, float]
    tracked_arena: tuple[Any, ...] | None = None
    radius: float
    latency: bool
    mean_waits: Floats
    x: Floats
    y: Floats
    heat: Floats
    r: Floats
    radial: Floats
    msd_lag: Floats
    msd: Floats
    heading_lag: Floats
    heading: Floats
    waited: Floats
    waiting: Floats
    kind = "fpsolver.score"
    _dimensions: ClassVar = {
        **dict.fromkeys(("quantity", "error", "floor", "ceiling"), ("quantity",)),
        **{name: (name,) for name in ("x", "y", "r", "msd_lag", "heading_lag", "waited")},
        "mean_waits": ("source",),
        "heat": ("source", "y", "x"),
        "radial": ("source", "r"),
        "msd": ("source", "msd_lag"),
        "heading": ("source", "heading_lag"),
        "waiting": ("source", "waited"),
    }

    @property
    def errors(self) -> dict[str, float]:
        return dict(zip(self.quantity, self.error.tolist(), strict=True))

    @property
    def floors(self) -> dict[str, float]:
        return dict(zip(self.quantity, self.floor.tolist(), strict=True))

    @property
    def ceilings(self) -> dict[str, float]:
        return dict(zip(self.quantity, self.ceiling.tolist(), strict=True))

    @property
    def verdicts(self) -> dict[str, str]:
        return {name: self._verdict(name) for name in self.quantity}

    def _verdict(self, name: str) -> str:
        error = self.errors[name]
        if error <= CLOSE[name]:
            return "well"
        if math.isnan(error) or error <= self.ceilings[name]:
            return "undecided"
        return "roughly" if error <= 2 * CLOSE[name] else "poorly"

    def summary(self) -> dict[str, Scalar]:
        floors = {f"{name}_floor": floor for name, floor in self.floors.items()}
        return {**self.errors, **floors, "held_out": self.held_out, "seed": self.seed}

    def table(self) -> dict[str, Array]:
        numbers = {name: getattr(self, name) for name in ("error", "floor", "ceiling")}
        verdicts = np.array([*self.verdicts.values()])
        return {"quantity": np.array(self.quantity), **numbers, "predicted": verdicts}

    @property
    def title(self) -> str:
        tracks = f"{self.tracks:,} track{'s' * (self.tracks > 1)}"
        return f"Score on {tracks}{' that the fit did not see' * self.held_out}"

    def _lines(self) -> list[str]:
        columns = {
            "quantity": self.quantity,
            "error": [f"{error:.3f}" for error in self.error],
            "floor": [f"{floor:.3f}" for floor in self.floor],
            "predicted": [*self.verdicts.values()],
        }
        sentences = map(self._sentence, self.quantity)
        return [self.title, *table_lines(columns), *sentence_lines(sentences)]

    def _sentence(self, name: str) -> str:
        error, floor = self.errors[name], self.floors[name]
        if name == "wait" and math.isnan(error):
            return "The wait cannot be scored, since the tracks never come within the radius."
        size: Callable[[float], str]
        if name == "occupancy":
            subject, size = "how far from the home the animals stay", "{:.0%}".format
            finding = f"it misplaces {size(error)} of their time"
        elif name == "heading":
            subject, size = "how long they keep their direction", "{:.2f}".format
            finding = f"the heading's correlation is off by {size(error)}"
        elif name == "msd":
            subject, size = "how far they get in a given time", _as_ratio
            finding = f"the mean squared displacement is off by {size(error)}"
        else:
            subject, size = "how long they take to reach the target", _as_ratio
            seen, made = (f"{t:.3g}" if t < math.inf else "no arrival" for t in self.mean_waits)
            measure = "latency" if self.latency else "wait"
            finding = f"it gives a mean {measure} of {made}, and the tracks {seen}"
        halves = f" Two halves of the data differ by {size(floor)}." * math.isfinite(floor)
        return f"{_OPENINGS[self._verdict(name)].format(subject)}: {finding}.{halves}"


def _as_ratio(logarithm: float) -> str:
    ratio = math.exp(min(logarithm, 100))
    return f"{ratio - 1:.0%}" if ratio < 2 else f"a factor of {ratio:.2g}"
