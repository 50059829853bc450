"""The table of estimates, with wide intervals for what the tracks leave open."""

import math
from collections.abc import Mapping

import numpy as np

from fpsolver.fitting.home import Candidate
from fpsolver.fitting.inference.uncertainty import Estimate, Uncertainty
from fpsolver.fitting.inference.unknowns import FIXABLE, Unknown
from fpsolver.fitting.measuring.route import Route
from fpsolver.results.fit import PARAMETERS


def estimate_table(
    found: Uncertainty,
    steered: Uncertainty,
    fixed: Mapping[str, float],
    candidate: Candidate | None,
    route: Route,
) -> dict[str, Estimate]:
    """`steered` is the fit in which kappa was free, and `candidate` is None for a given home."""
    table = {name: found.estimate(name) for name in (PARAMETERS if candidate else FIXABLE)}
    if not table["kappa"].value:
        table |= _undetermined(steered, fixed)
    return table | (_home_estimates(table, candidate, route) if candidate else {})


def _undetermined(steered: Uncertainty, fixed: Mapping[str, float]) -> dict[str, Estimate]:
    """Without steering gamma may be anything, and kappa anything too weak to show."""
    match, unknowns = steered.match, steered.match.unknowns
    rate = unknowns.steps_per_time(match.estimate)
    influence = steered.influence(np.eye(match.centre.size)[Unknown.INWARD] * rate)
    error, width = influence.error(unknowns.statistics.pieces.track)
    around = match.estimate[Unknown.AROUND] * unknowns.free[Unknown.AROUND]
    seen = rate * math.hypot(max(match.estimate[Unknown.INWARD], 0), around)
    table = {
        "kappa": Estimate(0, error, 0, seen + width * error),
        "gamma": Estimate(0, math.pi / math.sqrt(12), -math.pi / 2, math.pi / 2),
    }
    return {name: estimate for name, estimate in table.items() if name not in fixed}


def _home_estimates(
    table: Mapping[str, Estimate], candidate: Candidate, route: Route
) -> dict[str, Estimate]:
    """Rival places widen the intervals. If no home was fitted, they span the tracks."""
    widened = {}
    for name, along in (("home_x", route.position.real), ("home_y", route.position.imag)):
        value, error, low, high = table[name]
        if error:
            factor = max(1, candidate.spread / math.sqrt(2) / error)
            reach = factor * (high - value)
            widened[name] = Estimate(value, factor * error, value - reach, value + reach)
        else:
            low, high = min(along.min(), value), max(along.max(), value)
            widened[name] = Estimate(value, (high - low) / math.sqrt(12), low, high)
    return widened
