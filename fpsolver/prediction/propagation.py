"""From the joint uncertainty of a fit to that of anything computed from it.

The parameters' errors are split into independent parts, the columns of the Cholesky factor of their
correlation. The question is asked again at both ends of each part's 95% interval, and the rises
and the falls of the answer are each added in squares. For a linear answer that is the delta method.
Unlike it, this follows a curved answer, and intervals that are lopsided or end at a bound.
"""

import math

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.results.experiment.prediction import NORMAL_WIDTH
from fpsolver.results.fit import Fit

_WIDEST_GAMMA = math.pi / 2 - 1e-6
_NEGLIGIBLE = 1e-9  # added to the correlation's diagonal, so that it has a factor


def variations(fit: Fit) -> list[tuple[dict[str, float], dict[str, float]]]:
    """For each independent part of the errors, the parameters at its two ends."""
    names = [name for name in fit.parameters if fit.errors[name] and name != "position_error"]
    places = [fit.parameters.index(name) for name in names]
    correlation = np.eye(len(names))
    if fit.correlation is not None:
        correlation = fit.correlation[np.ix_(places, places)] + _NEGLIGIBLE * correlation
    ends = [
        (_moved(fit, names, part), _moved(fit, names, -part))
        for part in np.linalg.cholesky(correlation).T
    ]
    if reach := NORMAL_WIDTH * fit.moving_share_error:
        more, less = (
            min(fit.moving_share + reach, 1),
            fit.moving_share**2 / (fit.moving_share + reach),
        )
        ends.append(({"moving_share": more}, {"moving_share": less}))
    return ends


def _moved(fit: Fit, names: list[str], shares: Floats) -> dict[str, float]:
    """Each parameter, moved by a share of the way to the upper or the lower end of its interval."""
    values = {}
    for name, share in zip(names, shares.clip(-1, 1).tolist(), strict=True):
        value, end = fit.estimates[name], fit.intervals[name][share > 0]
        if not math.isfinite(end):
            end = value + math.copysign(NORMAL_WIDTH * fit.errors[name], share)
        if name == "gamma":
            end = min(max(end, -_WIDEST_GAMMA), _WIDEST_GAMMA)
        values[name] = value + abs(share) * (end - value)
    return values


def interval(centre: Floats, ends: Floats, error: Floats, limits: Floats) -> Floats:
    """The lower and the upper ends of the intervals of some quantities.

    ends: their values by part, end and quantity. NaN stands for a model that has no answer.
    error: the standard errors of the calculation of `centre`.
    limits: the least and the greatest possible values. Sizes, from 0 up, vary in their logarithm.
    """
    is_size = (limits[0] == 0) & (limits[1] == math.inf)
    in_logs = is_size & (centre > 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        changes = np.where(in_logs, np.log(ends / centre), ends - centre)
        own = NORMAL_WIDTH * np.where(in_logs, error / centre, error)
        # A size has no answer once it is infinite, and anything else may then be anything.
        falls = np.where(np.isnan(changes), np.where(is_size, 0, math.inf), -changes)
        rises = np.where(np.isnan(changes), math.inf, changes)
        fall, rise = (
            np.sqrt(own**2 + np.sum(each.max(axis=1, initial=0) ** 2, axis=0))
            for each in (falls, rises)
        )
        reach = np.array([-fall, rise])
        return np.where(in_logs, centre * np.exp(reach), centre + reach).clip(*limits)
