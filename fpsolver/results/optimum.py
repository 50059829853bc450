"""The noise that minimises the search time."""

from dataclasses import dataclass

from fpsolver.arrays import Array, Floats
from fpsolver.digits import with_error
from fpsolver.results.base import Result, Scalar, accuracy_line

SOUGHT = (0.03, 30.0)  # the range of noise, in units of the turning rate


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class OptimalNoise(Result):
    """The best `noise` with its absolute `error`, and the `mean` search time there.

    `model` has that noise. noises, means and mean_errors are the points that locate it.
    end: "low" or "high" if the time is least at that end of the noise that the PDE reaches, and may
        fall further beyond it. Otherwise it is empty.
    """

    distance: float
    radius: float
    start: float
    error: float
    mean: float
    mean_error: float
    noises: Floats
    means: Floats
    mean_errors: Floats
    tol: float
    resolution: tuple[int, ...]
    restart_rate: float | None = None
    end: str = ""
    kind = "fpsolver.optimum"

    @property
    def noise(self) -> float:
        return float(self.model.to_attrs()["noise"])

    @property
    def converged(self) -> bool:
        return bool(self.error <= self.tol * self.noise)

    def summary(self) -> dict[str, Scalar]:
        time = {"mean": self.mean, "mean_error": self.mean_error}
        return {
            "optimal_noise": self.noise,
            "error": self.error,
            **time,
            "at_end": bool(self.end),
            "converged": self.converged,
        }

    def table(self) -> dict[str, Array]:
        return {"noises": self.noises, "means": self.means, "mean_errors": self.mean_errors}

    def _lines(self) -> list[str]:
        title = (
            f"Optimal noise for a target of radius {self.radius:g} at distance {self.distance:g}"
        )
        verdict = f"the best from {SOUGHT[0]} turning rates up"
        if self.end:
            verdict = (
                f"the {self.end} end of the range: the time is least there, and may fall beyond it"
            )
        return [
            title
            + (f", with restarts at the rate {self.restart_rate:g}" if self.restart_rate else ""),
            f"noise {with_error(self.noise, self.error)}, {verdict}",
            f"mean search time {with_error(self.mean, self.mean_error)}",
            f"relative {accuracy_line(self.error / self.noise, self.tol, self.resolution)}",
        ]
