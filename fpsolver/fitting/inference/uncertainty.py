"""Standard errors, intervals and tests, from the last linear model of the statistics."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.linear import Match
from fpsolver.fitting.parameters import LOGARITHM, PARAMETERS, SQUARE, TERMS

# Errors that more data do not shrink. The unseen motion between frames affects v0, and it looks
# like a position error that makes a small share of the turns' variance.
_UNSEEN_SPEED, _UNSEEN_VARIANCE = 1e-3, 0.04
# Dividers measure a path to about 1%, and less well the larger the position error is to the step.
_MEASURED_LENGTH, _MEASURED_PER_ERROR, _MEASURED_VARIANCE = 0.01, 0.1, 0.2
RARE = 1e-3  # the chance at which a difference is reported: many are looked for
_EXCESS = 1.5  # of the variance between groups; less may come from their different starts
_FEWEST_SPARE = 4  # pieces, beyond one a group, from which a spread is worth estimating


class Estimate(NamedTuple):
    """A value with its standard error and its 95% interval."""

    value: float
    error: float
    low: float
    high: float

    @classmethod
    def of(cls, name: str, value: float, error: float, width: float) -> Self:
        """From an error on the parameter's own scale, and the number of those to either end."""
        scale, (least, most) = PARAMETERS[name].scale, PARAMETERS[name].allowed
        reach, middle = width * error, scale.forward(value)
        if name == "gamma":  # the angle under which an uncertain vector is seen
            reach = math.asin(reach) if reach < 1 else math.pi
        if scale is SQUARE:
            error = float(scale.back(middle + error)) - value
        low, high = (float(scale.back(middle + side)) for side in (-reach, reach))
        error *= value if scale is LOGARITHM else 1
        return cls(value, error, max(low, least), min(high, most))


@dataclass(frozen=True)
class Influence:
    """How each piece of the data moves the estimate of one quantity.

    `variance` is that of the estimate if the model is right and all animals are alike.
    """

    of_pieces: Floats
    variance: float
    shares: Floats  # of the turns, in each piece

    def by(self, groups: Array) -> tuple[Array, Array]:
        """The influences and the shares of those groups of pieces that have turns."""
        index = np.unique(groups, return_inverse=True)[1]
        sums, shares = (np.bincount(index, values) for values in (self.of_pieces, self.shares))
        return sums[shares > 0], shares[shares > 0]

    def variance_between(self, groups: Array) -> tuple[float, int]:
        """The jackknife variance from the spread between groups, and its degrees of freedom."""
        sums, shares = self.by(groups)
        if sums.size < 2:
            return 0.0, 1
        return float(np.sum(sums**2 / (1 - shares))), sums.size - 1

    def differs(self, groups: Array) -> bool:
        """Whether the groups differ by more than the model, and the pieces within each, explain."""
        sums, shares = self.by(groups)
        if sums.size < 2 or not self.variance:
            return False
        counted, squares = self.shares > 0, np.sum(sums**2 / shares)
        between = squares - sums.sum() ** 2 / shares.sum()
        inside = np.sum(self.of_pieces[counted] ** 2 / self.shares[counted]) - squares
        chance = special.chdtrc(sums.size - 1, between / self.variance)
        if (freedom := counted.sum() - sums.size) >= _FEWEST_SPARE and inside > 0:
            ratio = between / (sums.size - 1) / (inside / freedom)
            if special.fdtrc(sums.size - 1, freedom, ratio) > 5 * RARE:
                return False
        return bool(chance < RARE and between > _EXCESS * (sums.size - 1) * self.variance)

    @property
    def variance_within(self) -> float:
        """Without differences between animals, but with what the data show beyond the model."""
        return max(self.variance, self.variance_between(np.arange(self.shares.size))[0])

    def error(self, animals: Array, level: float = 0.025) -> tuple[float, float]:
        """The standard error, and the number of them that is exceeded with the chance `level`."""
        between, freedom = self.variance_between(animals)
        variance = max(self.variance_within, between)
        # Satterthwaite's rule: only the excess over the known variance is uncertain.
        excess = max(1 - self.variance_within / variance, 1e-3) if variance else 1e-3
        return math.sqrt(variance), float(special.stdtrit(freedom / excess**2, 1 - level))


@dataclass(frozen=True)
class Uncertainty:
    match: Match

    @cached_property
    def estimates(self) -> dict[str, float]:
        return self.match.unknowns.physical(self.match.estimate)

    def influence(
        self, gradient: Floats, per_speed: float = 0, gain: Array | None = None
    ) -> Influence:
        """For a quantity with this gradient in the unknowns, and in the logarithm of the speed."""
        match, statistics = self.match, self.match.unknowns.statistics
        weights = gradient @ (match.gain if gain is None else gain)
        lengths, durations = statistics.pieces.distance[-1], statistics.pieces.duration
        faster = lengths / lengths.sum() - durations / durations.sum()
        return Influence(
            of_pieces=match.residuals @ weights + per_speed * faster,
            variance=float(weights @ match.covariance @ weights * self._inflation),
            shares=statistics.turns / statistics.turns.sum(),
        )

    def covariance(self, gradients: Floats) -> Floats:
        """That of the quantities with these rows of gradients, if all animals are alike."""
        weights = gradients @ self.match.gain
        return weights @ self.match.covariance @ weights.T * self._inflation

    @property
    def _inflation(self) -> float:
        # The weights are fitted to the simulations that give the variance, and few turns make
        # their sums less than normal. Each costs about one sample for each statistic.
        match, turns = self.match, self.match.unknowns.statistics.turns.sum()
        cost = match.used.sum() * (1 / match.samples + 1 / turns)
        return float((1 + cost) ** 2 * (1 + match.allowance))

    def gradient(self, name: str) -> tuple[Floats, float]:
        """That of a parameter on its own scale, as `influence` takes it."""
        unknowns, values, small = self.match.unknowns, self.match.estimate, 1e-7
        if name in ("kappa", "gamma") and unknowns.free[unknowns.index(name)] and self._outward:
            return unknowns.among(name) * self._per_unknown(name), 0.0
        moved = [unknowns.physical(values + change) for change in small * np.eye(values.size)]
        moved.append(replace(unknowns, speed=unknowns.speed * (1 + small)).physical(values))
        linear = PARAMETERS[name].scale.forward
        slopes = (linear([each[name] for each in moved]) - linear(self.estimates[name])) / small
        return slopes[:-1], float(slopes[-1])

    @property
    def _outward(self) -> bool:
        """Whether the tracks turn away from the home. Then kappa and gamma rest at their bounds."""
        unknowns = self.match.unknowns
        return "kappa" not in unknowns.fixed and self.match.estimate[unknowns.index("kappa")] <= 0

    def _per_unknown(self, name: str) -> float:
        return self.match.unknowns.unit(name, self.match.estimate)

    def sideways_error(self) -> float:
        """That of the steering's vector (kappa, gamma) at right angles to itself, as a rate."""
        unknowns, gamma = self.match.unknowns, self.estimates["gamma"]
        across = math.cos(gamma) * unknowns.among("gamma") - math.sin(gamma) * unknowns.among(
            "kappa"
        )
        return math.sqrt(self.influence(across * self._per_unknown("kappa")).variance_within)

    def estimate(self, name: str) -> Estimate:
        unknowns, value = self.match.unknowns, self.estimates[name]
        if name in unknowns.fixed:
            return Estimate(value, 0.0, value, value)
        gradient, per_speed = self.gradient(name)
        influence, animals = self.influence(gradient, per_speed), unknowns.statistics.pieces.animal
        error, width = influence.error(animals)
        if PARAMETERS[name].term in TERMS:
            # An animal's own terms decide how often it shows them: one that avoids the wall is
            # seldom near it. So the estimate is not the plain mean of unlike animals.
            error = math.sqrt(influence.variance_within + influence.variance_between(animals)[0])
        error = math.hypot(error, self._systematic(gradient, per_speed))
        if name == "gamma" and unknowns.fixed.get("kappa") == 0:
            error = math.pi  # it has no effect
        linear = Estimate.of(name, value, error, width)
        ends = [linear.low, linear.high, *self._curved_ends(name, gradient, width * error)]
        return linear._replace(low=min(ends), high=max(ends))

    def _curved_ends(self, name: str, gradient: Floats, reach: float) -> list[float]:
        """The parameter at the likeliest unknowns that change it by `reach`, to first order.

        A wall's strength is a ratio of two unknowns, so its interval is far from symmetric.
        """
        unknowns = self.match.unknowns
        along = self.covariance(np.eye(gradient.size)) @ gradient
        if not (variance := gradient @ along):
            return []
        ends = (self.match.estimate + side * along / variance for side in (-reach, reach))
        return [unknowns.physical(np.clip(end, *unknowns.bounds()))[name] for end in ends]

    def _systematic(self, gradient: Floats, per_speed: float) -> float:
        unknowns, statistics = self.match.unknowns, self.match.unknowns.statistics
        variance = self.match.estimate[unknowns.index("position_error")]
        unseen, length = _UNSEEN_VARIANCE * statistics.jitter_variance, 0.0
        if not statistics.pieces.steady:
            unseen += _MEASURED_VARIANCE * variance
            length = _MEASURED_LENGTH + _MEASURED_PER_ERROR * math.sqrt(variance)
        return math.hypot(
            gradient @ unknowns.among("position_error", "diffusion") * unseen,
            gradient[unknowns.index("v0")] * _UNSEEN_SPEED,
            per_speed * length,
        )

    def score(self, name: str) -> float:
        """An unknown in standard errors, to test for 0, in which animals could not differ."""
        unknowns = self.match.unknowns
        variance = self.influence(unknowns.among(name).astype(float)).variance_within
        return self.match.estimate[unknowns.index(name)] / math.sqrt(variance) if variance else 0.0
