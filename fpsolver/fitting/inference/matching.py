"""Indirect inference: move the parameters until simulations give the statistics of the data."""

import math
from dataclasses import replace

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.fitting.inference.linear import REACH, ROUGH_SLACK, SLACK, Match
from fpsolver.fitting.inference.replicas import Replicas
from fpsolver.fitting.inference.unknowns import Unknowns
from fpsolver.numerics.progress import advance, stage

_ROUGH_POINTS, _SLOPE_POINTS, _FINAL_POINTS = 30_000, 100_000, 300_000  # simulated in a round
_FEWEST_COPIES, _MOST_COPIES = 6, 1000  # in a final round; six add 8% to the errors
_ROUGH_ROUNDS, _FINAL_ROUNDS = 15, 3
_EXAMPLES, _FEW_PIECES = 1000, 100  # data sets drawn from the simulated pieces, if these are few
_SETTLED = 2.5  # standard errors: over such a move the statistics are linear
_SHORTEST_REACH = 0.5  # spans


def match(unknowns: Unknowns, start: Floats, seed: int) -> Match:
    """Take Gauss-Newton steps on few simulations, and then on many."""
    points = unknowns.statistics.pieces.position.size
    rough = math.ceil(_ROUGH_POINTS / points)
    copies = min(max(math.ceil(_FINAL_POINTS / points), _FEWEST_COPIES), _MOST_COPIES)
    plans = (
        (_ROUGH_ROUNDS, max(rough, 2), rough, ROUGH_SLACK),
        (_FINAL_ROUNDS, copies, min(math.ceil(_SLOPE_POINTS / points), copies), SLACK),
    )
    centre, errors = unknowns.simulable(start), np.zeros(start.size)
    reach, last = np.full(start.size, REACH), np.zeros(start.size)
    for phase, (rounds, copies, for_slopes, slack) in enumerate(plans):
        for done in range(rounds):
            # The number of rounds is not known, so each takes a share of what is left.
            with stage(*((phase + 1 - 0.5**each) / 2 for each in (done, done + 1))):
                found = _linearised(
                    unknowns, centre, errors, 2 * seed + phase, copies, for_slopes, slack
                )
            found, spans = replace(found, reach=reach), unknowns.spans(centre)
            following, errors = unknowns.simulable(found.estimate), found.errors
            move = (following - centre) / spans
            # The tracks may leave a parameter open, as the range of a wall that they do not heed.
            small = np.clip(_SETTLED * errors / spans, 1 / 15, np.maximum(errors / spans, 1))
            settled = bool(np.all((np.abs(move) <= small) | (reach <= _SHORTEST_REACH)))
            # One that swings to and fro is bracketed, as closely as the noisy slopes allow.
            swings = (
                (move * last < 0) & (np.abs(move) > _SHORTEST_REACH) & (reach > _SHORTEST_REACH)
            )
            centre, last, reach = following, move, np.where(swings, reach / 2, reach)
            if settled:
                break
    return replace(found, settled=settled)


def _linearised(
    unknowns: Unknowns,
    centre: Floats,
    errors: Floats,
    seed: int,
    copies: int,
    for_slopes: int,
    slack: float,
) -> Match:
    """Simulate `copies` of the data at the centre, and `for_slopes` on either side of it."""
    statistics, pieces = unknowns.statistics, unknowns.statistics.pieces
    spans, error = unknowns.spans(centre), unknowns.index("position_error")
    changes = np.diag(np.clip(4 * errors, spans / 4, spans / 2))
    sides = {
        unknown: [unknowns.simulable(centre + sign * changes[unknown]) for sign in (1, -1)]
        # The position error comes first, since it needs no paths but those of the centre.
        for unknown in sorted(np.flatnonzero(unknowns.free), key=lambda each: each != error)
    }
    rows, slopes, done = [], np.zeros((statistics.means.size, centre.size)), 0
    counts = np.zeros(statistics.means.size)
    for number, columns in enumerate(statistics.batches(copies)):
        replicas = Replicas(pieces, columns, seed * 2**32 + number)
        sums, counted = statistics.of(replicas.observed(unknowns.motion(centre)), columns)
        rows.append(sums)
        counts += counted
        if done >= for_slopes * pieces.count:
            continue
        done += columns.size
        advance(done / (for_slopes * pieces.count))
        for unknown, (above, below) in sides.items():
            upper, lower = (
                sums
                if side[unknown] == centre[unknown]
                else statistics.of(replicas.observed(unknowns.motion(side)), columns)[0]
                for side in (above, below)
            )
            slopes[:, unknown] += (upper - lower).sum(axis=0) / (above - below)[unknown]
    simulated = np.concatenate(rows).reshape(copies, pieces.count, -1)
    mean = simulated.mean(axis=0)
    # Copies that reach the wall sooner than the animals have fewer turns, and must count for more.
    scale = statistics.counts * copies / counts.clip(1)
    simulated = (simulated - mean) * np.sqrt(scale)
    flat = simulated.reshape(copies * pieces.count, -1)
    covariance = flat.T @ flat / (copies - 1) * (1 + scale[0] / copies) + np.diag(
        statistics.floors**2
    )
    draws = _EXAMPLES * (pieces.count <= _FEW_PIECES)
    chosen = np.random.default_rng(seed).integers(copies, size=(draws, pieces.count))
    return Match(
        unknowns=unknowns,
        centre=centre,
        misfit=statistics.data - scale * mean,
        slopes=scale[:, None] * slopes * pieces.count / done,
        covariance=covariance,
        samples=(copies - 1) * pieces.count,
        examples=simulated[chosen, np.arange(pieces.count)].sum(axis=1),
        used=np.diag(covariance) > 0,
        slack=slack,
    ).weighted_safely()
