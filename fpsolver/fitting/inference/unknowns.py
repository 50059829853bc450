"""The unknowns of a fit, in a form in which the statistics are nearly linear."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.replicas import Motion
from fpsolver.fitting.inference.statistics import Statistics
from fpsolver.results.fit import PARAMETERS

OF_THE_MODEL, FIXABLE = PARAMETERS[:5], PARAMETERS[:6]  # then position_error, and then the home
LOWEST_ALPHA = 0.4
FASTEST = 5.0  # noise or kappa, per step: beyond it successive chords are unrelated
_WIDEST_GAMMA = math.pi / 2 - 1e-9
_ALPHA_SPACING = 0.02  # the simulator builds a table for each new alpha, so few values are used


class Unknown(IntEnum):
    """The places in a vector of unknowns."""

    ALPHA = 0
    WIDTH = 1  # the logarithm of the noise's scale over the main lag
    INWARD = 2  # kappa cos(gamma), or kappa itself if gamma is fixed
    AROUND = 3  # kappa sin(gamma)
    SPEED = 4  # the logarithm of v0
    VARIANCE = 5  # of the position error
    HOME_X = 6
    HOME_Y = 7


@dataclass(frozen=True)
class Unknowns:
    """Converts a vector of unknowns to a motion. `fixed` is in the user's units.

    `speed` is the route's distance per moving time, and `step` the pieces' unit of length.
    """

    statistics: Statistics
    fixed: Mapping[str, float]
    step: float
    speed: float
    home: complex
    free_home: bool

    @property
    def free(self) -> Array:
        free, fixed = np.ones(len(Unknown), bool), self.fixed
        steers = fixed.get("kappa") != 0
        free[Unknown.ALPHA], free[Unknown.WIDTH] = "alpha" not in fixed, "noise" not in fixed
        free[Unknown.INWARD] = "kappa" not in fixed
        free[Unknown.AROUND] = "gamma" not in fixed and steers
        free[Unknown.VARIANCE] = "position_error" not in fixed
        free[Unknown.HOME_X :] = self.free_home and steers
        return free

    def bounds(self) -> tuple[Floats, Floats]:
        """Steering away from the home is allowed, so that an estimate near 0 is unbiased."""
        rounding = self.statistics.pieces.pixel**2 / 12
        low = [LOWEST_ALPHA, -16, -FASTEST, -FASTEST, -1, rounding, -np.inf, -np.inf]
        high = [2, 2, FASTEST, FASTEST, 1, rounding + 4, np.inf, np.inf]
        if "kappa" in self.fixed:
            high[Unknown.AROUND] = self.fixed["kappa"] * self.step / self.speed + 1e-12
            low[Unknown.AROUND] = -high[Unknown.AROUND]
        return np.array(low), np.array(high)

    def simulable(self, values: Floats) -> Floats:
        """The nearest values that can be simulated, from which the statistics are extrapolated."""
        values = np.clip(values, *self.bounds())
        rounded = round(values[Unknown.ALPHA] / _ALPHA_SPACING) * _ALPHA_SPACING
        values[Unknown.ALPHA] = self.fixed.get("alpha", round(rounded, 6))
        values[Unknown.INWARD] = max(values[Unknown.INWARD], 0)
        return values

    def guess(self) -> Floats:
        statistics, lag = self.statistics, self.statistics.main_lag
        rates, width = statistics.regressions[lag]
        jitter = statistics.jitter_variance * (lag > 1)
        values = np.array([1.6, math.log(width), *rates, 0, jitter, 0, 0])
        if "gamma" in self.fixed:
            gamma = self.fixed["gamma"]
            values[Unknown.INWARD] = rates @ [math.cos(gamma), math.sin(gamma)]
        return self.simulable(values)

    def motion(self, values: Floats) -> Motion:
        fixed, per_time = self.fixed, self.steps_per_time(values)
        alpha, inward, around = values[[Unknown.ALPHA, Unknown.INWARD, Unknown.AROUND]]
        noise = math.exp(alpha * values[Unknown.WIDTH]) / self.statistics.main_lag
        kappa, gamma = math.hypot(inward, around), math.atan2(around, inward)
        if "kappa" in fixed:
            kappa = fixed["kappa"] / per_time
            gamma = math.asin(min(max(around / kappa, -1), 1)) if kappa else 0.0
        elif "gamma" in fixed:
            kappa = inward
        variance = values[Unknown.VARIANCE]
        if "position_error" in fixed:
            variance = (fixed["position_error"] / self.step) ** 2
        return Motion(
            alpha=alpha,
            noise=min(fixed["noise"] / per_time if "noise" in fixed else noise, FASTEST),
            kappa=min(kappa, FASTEST),
            gamma=fixed.get("gamma", min(max(gamma, -_WIDEST_GAMMA), _WIDEST_GAMMA)),
            v0=math.exp(values[Unknown.SPEED]),
            error_variance=variance,
            home=complex(values[Unknown.HOME_X], values[Unknown.HOME_Y]),
        )

    def physical(self, values: Floats) -> dict[str, float]:
        """The parameters in the user's units."""
        motion, per_time = self.motion(values), self.steps_per_time(values)
        home = self.home + motion.home * self.step
        estimates = {
            "alpha": motion.alpha,
            "noise": motion.noise * per_time,
            "kappa": motion.kappa * per_time,
            "gamma": motion.gamma,
            "v0": motion.v0 * self.step * per_time,
            "position_error": math.sqrt(max(motion.error_variance, 0)) * self.step,
            "home_x": home.real,
            "home_y": home.imag,
        }
        return {name: float(value) for name, value in {**estimates, **self.fixed}.items()}

    def steps_per_time(self, values: Floats) -> float:
        """The turns are fitted per length of path, so a fixed v0 only converts them to rates."""
        if "v0" in self.fixed:
            return self.fixed["v0"] / (self.step * math.exp(values[Unknown.SPEED]))
        return self.speed / self.step
