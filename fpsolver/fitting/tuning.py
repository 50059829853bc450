"""match="curves": move the rates until copies of whole tracks give the curves of the data.

Gauss-Newton steps minimise the sum of the squared scores for the occupancy, the displacement and
the heading's correlation. A model that is wrong in detail then still spreads as the animals do.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.optimize import lsq_linear

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.estimates import Estimates
from fpsolver.fitting.inference.uncertainty import Estimate, Influence
from fpsolver.fitting.measuring.route import animals_of
from fpsolver.fitting.parameters import LOGARITHM, PARAMETERS
from fpsolver.numerics.progress import stage
from fpsolver.prediction.copies import Copier
from fpsolver.prediction.curves import Curves, Ratio
from fpsolver.prediction.placing import PlacedModel
from fpsolver.results.fit import Fit
from fpsolver.tracks import Tracks

# For the first steps and the last: the most rounds, the simulated points and the fewest copies.
_PLANS = ((8, 60_000, 2), (3, 240_000, 6))
_SPAN, _LONGEST = 0.25, 3.0  # a relative change that gives the slopes, and the spans to a step
_ANCHOR = 0.004  # the score that a span costs, so that what the curves leave open stays as it was
_TURN = 0.25  # radians: the most that a simulated step turns by any one rate


@dataclass(frozen=True)
class _Copies:
    """The curves of a fit's copies, for other values of some parameters on their own scales."""

    fit: Fit
    names: list[str]
    copier: Copier
    curves: Curves

    def values(self, unknowns: Floats) -> dict[str, float]:
        pairs = zip(self.names, unknowns, strict=True)
        return {name: float(PARAMETERS[name].scale.back(each)) for name, each in pairs}

    def time_step(self, unknowns: Floats) -> float:
        model = PlacedModel.of(self.fit, self.values(unknowns)).model
        rates = (getattr(model, name, 0) for name, row in PARAMETERS.items() if row.unit == (0, -1))
        return min(_TURN / max(map(abs, rates)), self.copier.frames.frame)

    def sums(self, unknowns: Floats, count: int, seed: int, dt: float) -> dict[str, Ratio]:
        placed = PlacedModel.of(self.fit, self.values(unknowns))
        return self.curves.sums(self.copier.positions(placed, count, seed, dt))


def _scored(sums: Mapping[str, Ratio]) -> Floats:
    """The curves in a row, on scales where the length of a difference is about its score."""
    parts = [
        _weight(name, ratio) * (np.log(ratio.value + 1e-300) if name == "msd" else ratio.value)
        for name, ratio in sums.items()
    ]
    return np.nan_to_num(np.hstack(parts))


def _weight(name: str, ratio: Ratio) -> float:
    """The occupancy's score is half a sum over its bins, and the others are means."""
    bins = ratio.top.shape[1]
    return (bins / 2 if name == "occupancy" else 1) / math.sqrt(bins)


def tuned(fit: Fit, tracks: Tracks, seed: int) -> tuple[Estimates | None, bool]:
    """New estimates of the tuned parameters, if any is free, and whether they settled."""
    idle = ("kappa",) if "home_x" in fit.parameters and not fit.homing else ()
    names = [n for n in fit.parameters if PARAMETERS[n].tuned and fit.errors[n] and n not in idle]
    if not names:
        return None, True
    copier = Copier(tracks, fit.estimates["position_error"])
    copies = _Copies(fit, names, copier, Curves(tracks, complex(*fit.home)))
    rows, errors = [PARAMETERS[name] for name in names], [fit.errors[name] for name in names]
    relative = np.array([row.scale is LOGARITHM for row in rows])
    least = np.where(relative, -np.inf, [row.allowed[0] for row in rows])
    start = np.array([PARAMETERS[name].scale.forward(fit.estimates[name]) for name in names])
    centre, observed = start, _scored(copies.curves.observed)
    for phase, (rounds, points, fewest) in enumerate(_PLANS):
        count = max(math.ceil(points / tracks.t.size), fewest)
        for done in range(rounds):
            spans = np.where(relative, _SPAN, np.maximum(_SPAN * np.abs(centre), errors))
            with stage(*((phase + 1 - 0.5**each) / 2 for each in (done, done + 1))):
                sums, slopes = _linearised(copies, centre, spans, least, count, 2 * seed + phase)
            design = np.vstack([slopes, _ANCHOR * np.eye(len(names))])
            target = np.append(observed - _scored(sums), _ANCHOR * (start - centre) / spans)
            bounds = np.maximum((least - centre) / spans, -_LONGEST), _LONGEST
            move = lsq_linear(design, target, bounds, method="bvls").x
            centre = np.maximum(centre + move * spans, least)
            if settled := bool(np.abs(move).max() < 1):
                break
    gain = spans[:, None] * np.linalg.pinv(design)[:, : len(slopes)]
    return _with_errors(copies, centre, gain, sums, animals_of(tracks)), settled


def _linearised(
    copies: _Copies, centre: Floats, spans: Floats, least: Floats, count: int, seed: int
) -> tuple[dict[str, Ratio], Floats]:
    """The copies' sums at the centre, and how their curves change over a span of each unknown."""
    dt, slopes = copies.time_step(centre + spans), []
    for index, change in enumerate(np.diag(spans)):
        with stage(index / (spans.size + 1), (index + 1) / (spans.size + 1)):
            above, below = centre + change, np.maximum(centre - change, least)
            upper, lower = (_scored(copies.sums(side, count, seed, dt)) for side in (above, below))
        slopes.append((upper - lower) * spans[index] / (above - below)[index])
    with stage(spans.size / (spans.size + 1), 1):
        return copies.sums(centre, count, seed, dt), np.transpose(slopes)


def _with_errors(
    copies: _Copies, centre: Floats, gain: Floats, sums: Mapping[str, Ratio], animals: Array
) -> Estimates:
    """From how the estimates move with the weight of each animal, or each block of a lone track."""
    track, observed = copies.curves.track, copies.curves.observed
    moves = (_influences(observed) - _influences(sums)) @ gain.T
    shares = observed["occupancy"].bottom[:, 0] / observed["occupancy"].bottom[:, 0].sum()
    groups = animals[track] if animals.any() else np.arange(track.size)
    table, influences = {}, []
    for (name, value), column in zip(copies.values(centre).items(), moves.T, strict=True):
        influences.append(influence := Influence(column, column @ column, shares))
        variance, freedom = influence.variance_between(groups)
        error = math.sqrt(max(variance, influence.variance_within))
        table[name] = Estimate.of(name, value, error, float(special.stdtrit(freedom, 0.975)))
    return Estimates.of(table, influences, moves.T @ moves, track, animals)


def _influences(sums: Mapping[str, Ratio]) -> Floats:
    """The derivative of the curves by the weight of each part."""
    rows = []
    for name, ratio in sums.items():
        share = (ratio.top - ratio.value * ratio.bottom) / (ratio.bottom.sum(axis=0) + 1e-300)
        rows.append(_weight(name, ratio) * (share / ratio.value if name == "msd" else share))
    return np.nan_to_num(np.hstack(rows))
