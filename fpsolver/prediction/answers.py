"""What a prediction reads from each question's result: its quantities, and its main curve."""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from fpsolver.arrays import Floats

_SIZE, _ANY = (0.0, math.inf), (-math.inf, math.inf)
# The entries of a summary that are answers, with their least and greatest possible values.
LIMITS = {
    **dict.fromkeys(("mean", "median", "std", "mean_r", "mean_r2", "msd"), _SIZE),
    **dict.fromkeys(("relaxation_time", "frequency", "optimal_noise"), _SIZE),
    **dict.fromkeys(("mean_cos_z", "mean_sin_z", "heading"), (-1.0, 1.0)),
    **dict.fromkeys(("mean_x", "mean_y", "position"), _ANY),
    "probability": (0.0, 1.0),
}
_SHOWN, _POINTS = 0.98, 60  # of a distribution, for its curve


def quantities(result: Any, bounds: bool = False) -> dict[str, float]:
    """What runs that were cut short leave unknown is NaN, unless its lower `bounds` will do."""
    summary = result.summary()
    values = {name: float(summary[name]) for name in LIMITS if name in summary}
    if summary.get("lower_bound") and not bounds:
        cut = [name for name in values if name != "median" or values[name] >= result.max_time]
        values |= dict.fromkeys(cut, math.nan)
    return values


def own_errors(result: Any) -> dict[str, float]:
    """Those of the calculation. A time and a probability state theirs as plain `error`."""
    summary = result.summary()
    plain = dict.fromkeys(("mean", "median", "probability"), summary.get("error", 0.0))
    return {name: summary.get(f"{name}_error", plain.get(name, 0.0)) for name in LIMITS}


class Curve(NamedTuple):
    """A curve on an `axis` that one result sets, and that is then read from others too."""

    name: str
    labels: tuple[str, str]
    axis: Floats
    limits: tuple[float, float]

    @classmethod
    def of(cls, question: str, result: Any) -> Self:
        """For a question that has no curve, it is the first quantity, at a single point."""
        if question == "stationary":
            r, within = _cumulative(result)
            axis = np.linspace(0, np.interp(_SHOWN, within, r), _POINTS)
            labels = ("distance from the home, r", "share of the time spent within r")
            return cls("cumulative", labels, axis, (0, 1))
        if question == "correlation":
            return cls(
                "displacement", ("time lag", "mean squared displacement"), result.times, _SIZE
            )
        if question in ("evolve", "simulate"):
            return cls("moments", ("time", "mean distance from the home"), result.times, _SIZE)
        if question.endswith("_time") and getattr(result, "curve", True):
            last = min(result.quantile(_SHOWN), getattr(result, "max_time", math.inf))
            axis = np.linspace(0, last, _POINTS)
            return cls("survival", ("time", "share still under way"), axis, (0, 1))
        name = next(iter(quantities(result)))
        return cls(name, ("", name.replace("_", " ")), np.zeros(1), LIMITS[name])

    def read(self, result: Any) -> Floats:
        match self.name:
            case "cumulative":
                return np.interp(self.axis, *_cumulative(result))
            case "displacement":
                return result.msd
            case "moments":
                return (result.moments() if callable(result.moments) else result.moments)["mean_r"]
        return result.survival(self.axis.clip(max=getattr(result, "max_time", math.inf)))


def _cumulative(density: Any) -> tuple[Floats, Floats]:
    """Distances, and the share of the time spent within each, from either engine."""
    if hasattr(density, "bins"):
        finite = np.isfinite(density.bins)
        return density.bins[finite], np.cumsum(np.append(0, density.probability))[finite]
    shares = np.linspace(0, 0.999, 4 * _POINTS)
    return density.quantile(shares), shares
