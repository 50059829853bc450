"""What a fit's picture shows: the data, beside simulations that are measured in the same way."""

import math
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.linear import Match
from fpsolver.fitting.inference.replicas import Replicas, home_of
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.parameters import FASTEST, Motion
from fpsolver.prediction.copies import Copier
from fpsolver.prediction.frames import Frames
from fpsolver.prediction.placing import PlacedModel
from fpsolver.results.fit import Fit
from fpsolver.tracks import Tracks

_SHOWN_POINTS, _SAMPLE = 20_000, 200_000
_Z_BINS, _R_BINS, _DENSITY_BINS, _ANGLES = 12, 8, 30, 40
_FEWEST_IN_A_BIN = 5
_COPIED_POINTS = 100_000


class Copies(NamedTuple):
    """Points of the tracks, the time that each stands for, and rows of simulated copies of them."""

    observed: Array
    weight: Floats
    simulated: Array

    @classmethod
    def of(cls, fit: Fit, tracks: Tracks, speed: float, seed: int) -> Self:
        """They skip long gaps, and move at the tracks' own `speed` even if v0 was fixed."""
        tracks = tracks[:: 1 + tracks.t.size // _SAMPLE]
        frames, pace = Frames.of(tracks), 1 if fit.errors["v0"] else speed / fit.model.v0
        columns = np.cumsum(frames.weight) - frames.weight, tracks.x, tracks.y, frames.track
        tracks = Tracks(*(column[:_SAMPLE] for column in columns), keep_filled=True)
        placed = PlacedModel.of(fit, {"moving_share": fit.moving_share * pace})
        copier, count = Copier(tracks, placed.position_error), _COPIED_POINTS // tracks.t.size + 1
        simulated = copier.positions(placed, count, seed)
        return cls(tracks.x + 1j * tracks.y, copier.frames.weight, simulated)


def shown_tracks(route: Route) -> dict[str, Floats]:
    """The first points, with NaN between the runs."""
    shown = route.take(slice(_SHOWN_POINTS))
    points = np.insert(shown.position, np.flatnonzero(~shown.joined) + 1, complex(np.nan, np.nan))
    return {"track_x": points.real.copy(), "track_y": points.imag.copy()}


def turning_curves(match: Match, estimates: Mapping[str, float], seed: int) -> dict[str, Floats]:
    """The turning rate against z, its strength against r, and the share of turns above an angle."""
    unknowns, pieces = match.unknowns, match.unknowns.statistics.pieces
    motion = unknowns.motion_of(estimates, match.estimate)
    motion |= {name: min(motion[name], FASTEST) for name in ("noise", "kappa")}
    copies = _SAMPLE / pieces.position.size
    columns = np.arange(0, pieces.count, math.ceil(1 / copies))
    copied = np.tile(columns, math.ceil(copies))
    samples = {
        "": _turns(match, motion, pieces.moved(columns), columns),
        "_model": _turns(match, motion, Replicas(pieces, copied, seed).observed(motion), copied),
    }
    angle, _, _, r = samples[""]
    z_edges = np.linspace(-np.pi, np.pi, _Z_BINS + 1)
    r_edges = np.quantile(r, np.linspace(0, 1, _R_BINS + 1))
    smallest = max(np.quantile(np.abs(angle), 0.2), 1e-6)
    curves = {
        "z": (z_edges[1:] + z_edges[:-1]) / 2,
        "r": np.quantile(r, (np.arange(_R_BINS) + 0.5) / _R_BINS),
        "angle": np.geomspace(smallest, np.pi, _ANGLES, endpoint=False),
    }
    for suffix, (angle, rate, z, r) in samples.items():
        wave = np.sin(z + motion["gamma"])
        for name, binned in (
            ("z_turning", _slopes(rate, np.ones_like(z), z, z_edges)),
            ("r_turning", _slopes(rate, wave, r, r_edges)),
        ):
            curves[name + suffix] = binned[0]
            curves.setdefault(f"{name}_error", binned[1])
        below = np.searchsorted(np.sort(np.abs(angle)), curves["angle"])
        curves[f"angle_share{suffix}"] = 1 - below / angle.size
    return curves


def _turns(match: Match, motion: Motion, moved: Array, columns: Array) -> tuple[Floats, ...]:
    """The angle, the rate of turning, z and r of each turn at the main lag, in the user's units."""
    unknowns = match.unknowns
    _, chords = next(unknowns.statistics.chords(moved, columns, (unknowns.statistics.main_lag,)))
    parts = (chords.angle, chords.z, chords.vertex, chords.span)
    angle, z, vertex, span = (each[chords.counted > 0] for each in parts)
    z = np.angle(np.exp(1j * z) * vertex * np.conj(vertex - home_of(motion)))
    rate = angle.astype(float) / span * unknowns.steps_per_time(match.estimate)
    return (
        angle.astype(float),
        rate,
        z,
        np.abs(vertex - home_of(motion)).astype(float) * unknowns.step,
    )


def _slopes(rate: Floats, wave: Floats, place: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """In each bin, the factor by which `wave` best gives `rate`, and its standard error."""
    count, squares, products, powers = (
        np.histogram(place, edges, weights=weights)[0]
        for weights in (None, wave**2, rate * wave, rate**2)
    )
    squares = np.where((count >= _FEWEST_IN_A_BIN) & (squares > 0), squares, np.nan)
    scatter = (powers - products**2 / squares).clip(0) / np.maximum(count - 1, 1)
    return products / squares, np.sqrt(scatter / squares)


def radial_densities(copies: Copies, home: complex) -> dict[str, Floats]:
    """P(r) of the tracks and of their copies."""
    edges = np.linspace(
        0, 1.2 * np.quantile(np.abs(copies.observed - home), 0.999), _DENSITY_BINS + 1
    )
    curves = {"distance": (edges[1:] + edges[:-1]) / 2}
    for suffix, points in (("", copies.observed), ("_model", copies.simulated)):
        weight = np.broadcast_to(copies.weight, points.shape)
        times = np.histogram(np.abs(points - home), edges, weights=weight)[0]
        curves[f"distance_density{suffix}"] = times / weight.sum() / edges[1]
    return curves
