"""The chance of reaching an outer circle before an inner one."""

from dataclasses import dataclass

from fpsolver.arrays import Array, Floats
from fpsolver.digits import with_error
from fpsolver.results.base import Result, Scalar, accuracy_line
from fpsolver.results.passage import start_text


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Escape(Result):
    """The `probability` of reaching r = `outer` before r = `inner`. `error` and `tol` are absolute.

    start, heading: r and z at the start. None is a uniform heading.
    starts, probabilities: the same from other starting radii, at the same resolution.
    resolution: the nodes in r and in z. Empty if the searcher starts on one of the circles.
    """

    start: float
    inner: float
    outer: float
    heading: float | None = None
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
        start = start_text(self.start, self.heading)
        title = f"Chance of reaching r = {self.outer:g} before r = {self.inner:g}, from {start}"
        if not self.resolution:
            return [title, f"{self.probability:g}: the searcher starts on that circle"]
        accuracy = accuracy_line(self.error, self.tol, self.resolution)
        return [title, with_error(self.probability, self.error), accuracy]
