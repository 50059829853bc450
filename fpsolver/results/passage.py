"""A mean first-passage time."""

from dataclasses import dataclass

from fpsolver.arrays import Array, Floats
from fpsolver.digits import with_error
from fpsolver.results.base import Result, Scalar, accuracy_line


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PassageTime(Result):
    """The mean time to the goal, with an absolute `error`. `tol` is relative.

    question: "return", "exit" or "search". `distance` is that of the target, in a search.
    std, std_error: the standard deviation of the time, and its absolute error. They are None in a
        file saved by version 0.1.
    starts, means: the mean time from other starting radii, at the same resolution.
    resolution: the nodes in r, in z and, in a search, around the target. Empty if the searcher
        starts at its goal.
    """

    question: str
    start: float
    radius: float
    distance: float | None = None
    mean: float
    error: float
    std: float | None = None
    std_error: float | None = None
    tol: float
    resolution: tuple[int, ...]
    starts: Floats
    means: Floats
    kind = "fpsolver.passage"
    long_table = True

    @property
    def converged(self) -> bool:
        return bool(self.error <= self.tol * self.mean)

    def summary(self) -> dict[str, Scalar]:
        names = ("mean", "error", "std", "std_error", "converged")
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def table(self) -> dict[str, Array]:
        return {"starts": self.starts, "means": self.means}

    def _lines(self) -> list[str]:
        target = "" if self.distance is None else f" of a target at distance {self.distance:g}"
        title = (
            f"Mean {self.question} time from r = {self.start:g} to radius {self.radius:g}{target}"
        )
        if not self.resolution:
            return [title, "0: the searcher starts at its goal"]
        accuracy = accuracy_line(self.error / self.mean, self.tol, self.resolution)
        lines = [title, with_error(self.mean, self.error)]
        if self.std is not None and self.std_error is not None:
            lines.append(f"standard deviation {with_error(self.std, self.std_error)}")
        return [*lines, f"relative {accuracy}"]
