"""The statistics as a linear function of the unknowns, and the unknowns that match the data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special
from scipy.optimize import lsq_linear

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.unknowns import Unknowns
from fpsolver.fitting.parameters import PARAMETERS

# A simulation retraces the data only nearly: it starts from a measured heading and, if the speed
# changes, covers measured distances. That errs about as much as chance does in so many turns.
_RELIABLE_TURNS = {True: 300_000, False: 50_000}  # by whether the speed is steady
_GROSS = 1e-4  # a p-value below which the model is plainly wrong
# Shares of each variance that are added to it, so that no fine difference between two statistics
# has much weight: in the end, while the simulations are few and far off, and for a wrong model.
SLACK, ROUGH_SLACK, _WRONG_SLACK = 1e-4, 0.03, 0.1
REACH = 2.0  # spans


@dataclass(frozen=True)
class Match:
    """The statistics near the unknowns `centre`, as a linear function of the free ones.

    misfit: the data less the simulations, for each piece.
    covariance: that of the total misfit if the model is right, from `samples` simulated pieces.
    examples: total misfits of simulated data sets, if these are too small to be normal.
    slack: the share of each variance that is added to it when the statistics are weighted.
    apart: whether each parameter heeds only the statistics of its own topic.
    reach: the spans by which each unknown may move. Beyond them the slopes say nothing.
    settled: whether the estimate is so near the centre that the statistics are linear up to it.
    """

    unknowns: Unknowns
    centre: Floats
    misfit: Floats
    slopes: Floats
    covariance: Floats
    samples: int
    examples: Floats
    used: Array
    slack: float
    apart: bool = False
    reach: Floats | float = REACH
    settled: bool = True

    def only(self, chosen: Array) -> Self:
        """With fewer statistics."""
        return replace(self, used=self.used & chosen)

    def weighted_safely(self) -> Self:
        """If the model is wrong, the best weights let a misfit of the noise move the steering."""
        return replace(self, apart=True, slack=_WRONG_SLACK) if self.p_value < _GROSS else self

    @cached_property
    def whitening(self) -> Floats:
        """Maps the statistics to the combinations whose sum of squares is minimised."""
        if not self.apart:
            return self._independent(self.used)
        rows, unknowns = [], self.unknowns
        topics = [PARAMETERS[name].topic for name in unknowns.names]
        for topic in dict.fromkeys(topics):
            block = self._independent(self.used & (unknowns.statistics.topics == topic))
            slopes = self.slopes[:, unknowns.free & (np.array(topics) == topic)]
            rows.append(np.linalg.qr(block @ slopes)[0].T @ block)
        return np.concatenate(rows)

    def _independent(self, chosen: Array) -> Floats:
        """Maps the chosen statistics to independent ones of unit variance."""
        deviation = np.sqrt(np.diag(self.covariance))
        scaling = np.eye(deviation.size)[chosen] / deviation[chosen, None]
        variances, axes = np.linalg.eigh(scaling @ self.covariance @ scaling.T)
        return (axes / np.sqrt(variances + self.slack)).T @ scaling

    @cached_property
    def gain(self) -> Floats:
        """The change of each unknown for a change of each statistic."""
        return self.gain_for(self.unknowns.free)

    def _design(self, free: Array) -> tuple[Floats, Floats]:
        """The weighted slopes, as columns of unit length, and their lengths."""
        design = self.whitening @ self.slopes[:, free]
        norms = np.linalg.norm(design, axis=0).clip(1e-12)
        return design / norms, norms

    def gain_for(self, free: Array) -> Floats:
        design, norms = self._design(free)
        gain = np.zeros(self.slopes.T.shape)
        gain[free] = np.linalg.pinv(design, rcond=1e-10) / norms[:, None] @ self.whitening
        return gain

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.einsum("us,st,ut->u", self.gain, self.covariance, self.gain))

    @cached_property
    def estimate(self) -> Floats:
        longest, (low, high) = self.reach * self.unknowns.spans(self.centre), self.unknowns.bounds()
        low, high = np.maximum(low, self.centre - longest), np.minimum(high, self.centre + longest)
        free, best = self.unknowns.free, self.centre.copy()
        design, norms = self._design(free)
        bounds = ((low - best)[free] * norms, (high - best)[free] * norms)
        target = self.whitening @ self.misfit.sum(axis=0)
        best[free] += lsq_linear(design, target, bounds, method="bvls").x / norms
        return np.clip(best, low, high)

    @cached_property
    def residuals(self) -> Floats:
        """The misfit of each piece at the estimate."""
        turns = self.unknowns.statistics.turns
        return self.misfit - np.outer(
            turns / turns.sum(), self.slopes @ (self.estimate - self.centre)
        )

    @property
    def allowance(self) -> float:
        """The variance of the method's own approximations, as a share of the statistical one."""
        statistics = self.unknowns.statistics
        return float(statistics.turns.sum()) / _RELIABLE_TURNS[statistics.pieces.steady]

    @cached_property
    def p_value(self) -> float:
        """The chance of so large a misfit if the model is right: by Hotelling's test, or more."""
        if self.apart:
            return replace(self, apart=False, slack=SLACK).p_value
        low, high = self.unknowns.bounds()
        fitted = self.unknowns.free & (self.estimate > low) & (self.estimate < high)
        freedom = int(self.used.sum() - fitted.sum())
        samples = self.samples - freedom + 1
        misfit = np.sum((self.whitening @ self.residuals.sum(axis=0)) ** 2) * samples / self.samples
        left = self.examples - self.examples @ (self.slopes @ self.gain_for(fitted)).T
        larger = np.sum((left @ self.whitening.T) ** 2, axis=1) > misfit
        normal = special.fdtrc(freedom, samples, misfit / freedom / (1 + self.allowance))
        return float(max(normal, larger.mean() if larger.size else 0))
