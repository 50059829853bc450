"""The chance of reaching an outer circle before an inner one."""

from dataclasses import dataclass

from fpsolver.arrays import Array, Floats
from fpsolver.digits import with_error
from fpsolver.results.base import Scalar, accuracy_line
from fpsolver.results.passage.start import StartedResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Escape(StartedResult):
    """The `probability` of reaching r = `outer` before r = `inner`. `error` and `tol` are absolute.

    starts, probabilities: the same from other starting radii, at the same resolution.
    resolution: the nodes in r and in z. Empty if the searcher starts on one of the circles.
    """

    inner: float
    outer: float
    probability: float
    error: float
    tol: float
    resolution: tuple[int, ...]
    starts: Floats
    probabilities: Floats
    kind = "fpsolver.escape"
    long_table = True

    @property
    def converged(self) -> bool:
        return bool(self.error <= self.tol)

    def summary(self) -> dict[str, Scalar]:
        return {"probability": self.probability, "error": self.error, "converged": self.converged}

    def table(self) -> dict[str, Array]:
        return {"starts": self.starts, "probabilities": self.probabilities}

    def _lines(self) -> list[str]:
        start = self._start_text.rstrip(",")
        title = f"Chance of reaching r = {self.outer:g} before r = {self.inner:g}, from {start}"
        if not self.resolution:
            return [title, f"{self.probability:g}: the searcher starts on that circle"]
        accuracy = accuracy_line(self.error, self.tol, self.resolution)
        return [title, with_error(self.probability, self.error), accuracy]
