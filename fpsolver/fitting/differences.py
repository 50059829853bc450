"""Notes on parts of the data that would give other estimates than the whole."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.uncertainty import RARE, Influence, Uncertainty

CLEAR = -special.ndtri(RARE / 2)  # standard errors
NOTABLE = 0.1  # a smaller relative difference is left unsaid


def on_differences(found: Uncertainty, homing: bool) -> Iterator[str]:
    """Between short and long chords, between early and late halves, and between the tracks."""
    unknowns = found.match.unknowns
    pieces, longest = unknowns.statistics.pieces, unknowns.statistics.lags.max()
    steers = homing and found.estimates["kappa"] > 0
    drifts, changes, spreads = [], [], []
    for name in ("noise", "kappa", "gamma", "v0"):
        if name in unknowns.fixed or (name in ("kappa", "gamma") and not steers):
            continue
        unit = found.estimates[name] if name == "kappa" else 1  # so that changes are relative
        gradient, per_speed = found.gradient(name)
        influence = found.influence(gradient / unit, per_speed / unit)
        if longest > 2 and name != "v0" and (drift := _drift(found, gradient / unit)):
            drifts.append(_change(name, drift))
        if change := _early_to_late(influence, pieces.late):
            changes.append(_change(name, change))
        if spread := _between_tracks(influence, pieces.track):
            signs = name == "gamma" and _both_signs(influence, pieces.track, found.estimates[name])
            circling = " (it differs in sign: some circle one way and some the other)"
            spreads.append(f"{name} by {_size(name, spread)}{circling * signs}")
    if drifts:
        yield (
            f"The estimates drift with the step. From chords {longest // 2} to {longest} times as "
            f"long, {' and '.join(drifts)}."
        )
    if changes:
        yield f"The late halves of the tracks differ from the early: {' and '.join(changes)}."
    if spreads:
        yield (
            f"The tracks disagree, in {', '.join(spreads)}, as standard deviations. The estimates "
            "are averages, and their errors include this spread. Consider fitting groups apart."
        )


def _size(name: str, change: float) -> str:
    return f"{abs(change):.2f} rad" if name == "gamma" else f"{abs(change):.0%}"


def _change(name: str, change: float) -> str:
    if name in ("noise", "v0"):  # these change in their logarithms
        change = math.expm1(min(change, 5))
    return f"{name} is about {_size(name, change)} {'higher' if change > 0 else 'lower'}"


def _drift(found: Uncertainty, gradient: Floats) -> float:
    """The change if only the two longest lags were used, if it is clear, or else 0."""
    unknowns, lags = found.match.unknowns, found.match.unknowns.statistics.lags
    turning = unknowns.among("noise", "kappa", "gamma")
    gain = found.match.only(lags > lags.max() / 4).gain_for(unknowns.free & turning)
    drift = found.influence(gradient, gain=gain)
    total = float(drift.of_pieces.sum())
    variance = replace(drift, of_pieces=drift.of_pieces - total * drift.shares).variance_within
    return total if abs(total) > max(CLEAR * math.sqrt(variance), NOTABLE) else 0.0


def _early_to_late(influence: Influence, late: Array) -> float:
    """The change, if it is clear, or else 0."""
    divided = replace(influence, shares=influence.shares * (late != 0))
    if not divided.differs(late):
        return 0.0
    first, second = np.divide(*divided.by(late))
    return float(second - first) if abs(second - first) > NOTABLE else 0.0


def _between_tracks(influence: Influence, tracks: Array) -> float:
    """The standard deviation of the tracks' own values, if it is clear, or else 0."""
    if not influence.differs(tracks):
        return 0.0
    sums, shares = influence.by(tracks)
    excess = np.sum(sums**2 / shares) - (sums.size - 1) * influence.variance
    spread = math.sqrt(max(excess, 0) / (1 - np.sum(shares**2)))
    return spread if spread > NOTABLE else 0.0


def _both_signs(influence: Influence, tracks: Array, mean: float) -> bool:
    sums, shares = influence.by(tracks)
    scores = (mean + sums / shares) / np.sqrt(influence.variance / shares)
    return bool(min(scores.max(), -scores.min()) > -special.ndtri(0.025 / scores.size))
