"""The unknowns of a fit: its parameters, in a form in which the statistics are nearly linear."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.statistics import Statistics
from fpsolver.fitting.parameters import FASTEST, HOME, PARAMETERS, WIDEST_GAMMA, Motion

_ALPHA_SPACING = 0.02  # the simulator builds a table for each new alpha, so few values are used


@dataclass(frozen=True)
class Unknowns:
    """Converts a vector of unknowns, one for each of the `names`, to a motion.

    `fixed` is in the user's units. `speed` is the route's distance per moving time, `step` the
    pieces' unit of length, and `home` the place from which their positions count.
    """

    statistics: Statistics
    names: tuple[str, ...]
    fixed: Mapping[str, float]
    step: float
    speed: float
    home: complex

    def index(self, name: str) -> int:
        return self.names.index(name)

    def among(self, *names: str) -> Array:
        return np.isin(self.names, names)

    @property
    def free(self) -> Array:
        idle: tuple[str, ...] = ("gamma", *HOME) if self.fixed.get("kappa") == 0 else ()
        if self.fixed.get("wall_avoidance") == self.fixed.get("wall_following") == 0:
            idle += ("wall_range",)
        return ~self.among(*self.fixed, *idle) | self.among("v0")  # see `steps_per_time`

    def bounds(self) -> tuple[Floats, Floats]:
        pieces = self.statistics.pieces
        low, high = np.array([PARAMETERS[name].bounds for name in self.names], float).T
        rounding = self.among("position_error") * pieces.pixel**2 / 12
        if "kappa" in self.fixed:
            around = self.index("gamma")
            high[around] = self.fixed["kappa"] * self.step / self.speed + 1e-12
            low[around] = -high[around]
        if pieces.wall:
            high[self.among("wall_range")] = math.log(max(pieces.wall.radius, 1))
        return low + rounding, high + rounding

    def spans(self, values: Floats) -> Floats:
        motion = self.motion(values)
        return np.array([PARAMETERS[name].span(self.statistics, motion) for name in self.names])

    def simulable(self, values: Floats) -> Floats:
        """The nearest values that can be simulated, from which the statistics are extrapolated."""
        values, alpha, inward = (
            np.clip(values, *self.bounds()),
            *map(self.index, ("alpha", "kappa")),
        )
        rounded = round(values[alpha] / _ALPHA_SPACING) * _ALPHA_SPACING
        values[alpha] = self.fixed.get("alpha", round(rounded, 6))
        values[inward] = max(values[inward], 0)
        return values

    def guess(self) -> Floats:
        values = np.array([PARAMETERS[name].start(self.statistics) for name in self.names])
        if "gamma" in self.fixed:
            along = [math.cos(self.fixed["gamma"]), math.sin(self.fixed["gamma"])]
            values[self.index("kappa")] = self.statistics.regression.rates @ along
        return self.simulable(values)

    def motion(self, values: Floats) -> Motion:
        unknown = dict(zip(self.names, values.tolist(), strict=True))
        known = self.motion_of(self.fixed, values)
        motion = {name: float(PARAMETERS[name].scale.back(unknown[name])) for name in self.names}
        motion |= known
        # The unknowns that are not a function of one parameter alone, as the table describes them.
        motion["noise"] = min(
            motion["noise"] ** motion["alpha"] / self.statistics.main_lag, FASTEST
        )
        motion["kappa"], motion["gamma"] = _steering(unknown["kappa"], unknown["gamma"], known)
        for name in {"wall_avoidance", "wall_following"} & set(motion):
            motion[name] /= motion["wall_range"]
        return motion | known

    def physical(self, values: Floats) -> dict[str, float]:
        """The parameters in the user's units and coordinates."""
        return {
            name: self.fixed.get(name, self._origin(name) + value * self.unit(name, values))
            for name, value in self.motion(values).items()
        }

    def motion_of(self, physical: Mapping[str, float], values: Floats) -> dict[str, float]:
        """The inverse of `physical`, with the unit of time that `values` imply."""
        return {
            name: (value - self._origin(name)) / self.unit(name, values)
            for name, value in physical.items()
        }

    def _origin(self, name: str) -> float:
        return {"home_x": self.home.real, "home_y": self.home.imag}.get(name, 0.0)

    def unit(self, name: str, values: Floats) -> float:
        """The fit's unit of a parameter, in the user's."""
        length, time = PARAMETERS[name].unit
        return float(self.step**length / self.steps_per_time(values) ** time)

    def steps_per_time(self, values: Floats) -> float:
        """The turns are fitted per length of path, so a fixed v0 only converts them to rates."""
        if "v0" in self.fixed:
            return self.fixed["v0"] / (self.step * math.exp(values[self.index("v0")]))
        return self.speed / self.step


def _steering(inward: float, around: float, known: Motion) -> tuple[float, float]:
    """The nearest kappa and gamma of a model. If gamma is known, `inward` is kappa itself."""
    inward = max(inward, 0)
    if "kappa" in known:
        kappa = known["kappa"]
        gamma = math.asin(min(max(around / kappa, -1), 1)) if kappa else 0.0
    else:
        kappa = inward if "gamma" in known else math.hypot(inward, around)
        gamma = math.atan2(around, inward)
    return min(kappa, FASTEST), min(max(gamma, -WIDEST_GAMMA), WIDEST_GAMMA)
