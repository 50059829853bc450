"""The estimates with their joint uncertainty, and wide intervals for what the tracks leave open."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.home import Candidate
from fpsolver.fitting.inference.uncertainty import Estimate, Influence, Uncertainty
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.parameters import HOME, LOGARITHM, PARAMETERS, SQUARE

_BLOCKS = 100  # of the route, for the error of the time spent moving


@dataclass(frozen=True)
class Estimates:
    """The `correlation` has a row, and the other arrays have a column, for each entry of `table`.

    influences, shares: for each track, how far it moves the estimate, and its weight in it.
    """

    table: dict[str, Estimate]
    correlation: Floats
    influences: Floats
    shares: Floats

    @classmethod
    def of(
        cls,
        table: dict[str, Estimate],
        influences: list[Influence],
        covariance: Floats,
        track: Array,
        animals: Array,
    ) -> Self:
        """From parts of the data, each in a `track`, and the covariance for like animals.

        `animals` has the animal of each track, whether or not it has a part.
        """
        of_tracks = _summed([each.of_pieces for each in influences], track, animals.size)
        shares = _summed([each.shares for each in influences], track, animals.size)
        # What the errors have beyond `covariance` is correlated as the animals' influences are.
        between = _summed(list(of_tracks.T), animals, animals.max() + 1)
        excess = [each.error(animals[track])[0] ** 2 - each.variance for each in influences]
        between *= np.sqrt(np.maximum(excess, 0)) / _norms(between.T @ between)
        covariance = covariance + between.T @ between
        correlation = covariance / np.outer(_norms(covariance), _norms(covariance))
        np.fill_diagonal(correlation, 1)
        for column, (name, estimate) in enumerate(table.items()):
            if PARAMETERS[name].scale is SQUARE and estimate.error:
                of_tracks[:, column] /= 2 * estimate.value + estimate.error
        return cls(table, correlation, of_tracks, shares)

    @property
    def logarithmic(self) -> tuple[str, ...]:
        """The parameters whose influences are on their logarithms."""
        return tuple(name for name in self.table if PARAMETERS[name].scale is LOGARITHM)

    def updated(self, other: Self) -> Self:
        """With some of the parameters estimated anew, and independently of the rest."""
        columns = [list(self.table).index(name) for name in other.table]
        correlation, influences, shares = map(
            np.copy, (self.correlation, self.influences, self.shares)
        )
        correlation[columns] = correlation[:, columns] = 0
        correlation[np.ix_(columns, columns)] = other.correlation
        influences[:, columns], shares[:, columns] = other.influences, other.shares
        return type(self)(self.table | other.table, correlation, influences, shares)

    def without_homing(self) -> Self:
        """Then gamma may be anything, and kappa may be 0."""
        table = dict(self.table)
        if table["kappa"].error:
            table["kappa"] = table["kappa"]._replace(low=0.0)
        return replace(self, table=table | {"gamma": _any_gamma(table["gamma"])})


def _any_gamma(gamma: Estimate) -> Estimate:
    widest = math.pi / 2
    return Estimate(gamma.value, widest / math.sqrt(3), -widest, widest) if gamma.error else gamma


def _summed(columns: list[Floats], group: Array, groups: int) -> Floats:
    """A row of sums for each group."""
    return np.column_stack([np.bincount(group, each, groups) for each in columns]).astype(float)


def _norms(covariance: Floats) -> Floats:
    return np.sqrt(np.diag(covariance)) + 1e-150


def estimates_of(
    found: Uncertainty, candidate: Candidate | None, route: Route, animals: Array
) -> Estimates:
    """`candidate` is None for a given home."""
    unknowns, pieces = found.match.unknowns, found.match.unknowns.statistics.pieces
    table = {name: found.estimate(name) for name in unknowns.names}
    if table["kappa"].error and table["gamma"].error:
        table["kappa"] = _less_its_bias(table["kappa"], found.sideways_error())
    if candidate:
        table |= _home_estimates(table, candidate, route)
        table["gamma"] = _any_gamma(table["gamma"]) if candidate.box else table["gamma"]
    gradients = [found.gradient(name) for name in table]
    influences = {name: found.influence(*each) for name, each in zip(table, gradients, strict=True)}
    influences["v0"] = replace(influences["v0"], shares=pieces.duration / pieces.duration.sum())
    covariance = found.covariance(np.array([gradient for gradient, _ in gradients]))
    return Estimates.of(table, list(influences.values()), covariance, pieces.track, animals)


def _less_its_bias(kappa: Estimate, sideways: float) -> Estimate:
    """kappa is the length of a vector, which an error to the side can only lengthen.

    This is the estimator that Plaszczynski and others (2014) made for amplitudes of polarisation.
    """
    value, error, low, high = kappa
    bias = -(sideways**2) * math.expm1(-((value / sideways) ** 2)) / (2 * value) if value else 0
    return Estimate(value - bias, error, max(low - bias, 0), high - bias)


def _home_estimates(
    table: Mapping[str, Estimate], candidate: Candidate, route: Route
) -> dict[str, Estimate]:
    """Rival places widen the intervals. If no home was fitted, they span the tracks."""
    widened = {}
    for axis, (name, along) in enumerate(
        zip(HOME, (route.position.real, route.position.imag), strict=True)
    ):
        value, error, low, high = table[name]
        if candidate.box:
            widened[name] = Estimate(value, candidate.spread, *candidate.box[axis])
        elif error:
            factor = max(1, candidate.spread / math.sqrt(2) / error)
            reach = factor * (high - value)
            widened[name] = Estimate(value, factor * error, value - reach, value + reach)
        else:
            low, high = min(along.min(), value), max(along.max(), value)
            widened[name] = Estimate(value, (high - low) / math.sqrt(12), low, high)
    return widened


def moving_share_error(route: Route) -> float:
    moving, standing = np.diff(route.moving_time) * route.joined, np.diff(route.standing_time)
    animal, size = route.animal[1:], math.ceil(moving.size / _BLOCKS)
    first = np.flatnonzero(
        (np.diff(animal, prepend=-1) != 0) | (np.arange(animal.size) % size == 0)
    )
    moving, clock = (np.add.reduceat(each, first) for each in (moving, moving + standing))
    moves = (moving - (1 - route.stopped_share) * clock) / clock.sum()
    return Influence(moves, 0.0, clock / clock.sum()).error(animal[first])[0]
