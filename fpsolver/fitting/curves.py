"""What a fit's picture shows: the data, beside simulations that are measured in the same way."""

import math

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.linear import Match
from fpsolver.fitting.inference.replicas import Motion, Replicas
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.measuring.turns import Arena
from fpsolver.model import SearchModel

_SHOWN_POINTS, _SAMPLE = 20_000, 200_000
_Z_BINS, _R_BINS, _DENSITY_BINS, _ANGLES = 12, 8, 30, 40
_FEWEST_IN_A_BIN = 5
_RECORDS, _WORK = 64, 2e7  # of the simulation of whole tracks: its output times and its steps


def shown_tracks(route: Route) -> dict[str, Floats]:
    """The first points, with NaN between the runs."""
    shown = route.take(slice(_SHOWN_POINTS))
    points = np.insert(shown.position, np.flatnonzero(~shown.joined) + 1, complex(np.nan, np.nan))
    return {"track_x": points.real.copy(), "track_y": points.imag.copy()}


def turning_curves(match: Match, seed: int) -> dict[str, Floats]:
    """The turning rate against z, its strength against r, and the share of turns above an angle."""
    unknowns, pieces = match.unknowns, match.unknowns.statistics.pieces
    motion = unknowns.motion(unknowns.simulable(match.estimate))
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
        wave = np.sin(z + motion.gamma)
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
    angle, z, vertex, span = (v[chords.counted > 0] for v in chords[:4])
    z = np.angle(np.exp(1j * z) * vertex * np.conj(vertex - motion.home))
    rate = angle.astype(float) / span * unknowns.steps_per_time(match.estimate)
    return angle.astype(float), rate, z, np.abs(vertex - motion.home).astype(float) * unknowns.step


def _slopes(rate: Floats, wave: Floats, place: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """In each bin, the factor by which `wave` best gives `rate`, and its standard error."""
    count, squares, products, powers = (
        np.histogram(place, edges, weights=weights)[0]
        for weights in (None, wave**2, rate * wave, rate**2)
    )
    squares = np.where((count >= _FEWEST_IN_A_BIN) & (squares > 0), squares, np.nan)
    scatter = (powers - products**2 / squares).clip(0) / np.maximum(count - 1, 1)
    return products / squares, np.sqrt(scatter / squares)


def radial_densities(
    route: Route, model: SearchModel, home: complex, arena: Arena | None, seed: int
) -> dict[str, Floats]:
    """P(r) of the tracks, and of searchers that set out as they did and move for as long.

    Those have no wall, and count only while they are inside the arena. For gamma = 0 that gives
    the stationary density within a reflecting wall.
    """
    from langevin import simulate

    first = np.flatnonzero(np.diff(route.track, prepend=-1))
    last = np.append(first[1:], route.track.size) - 1
    elapsed = route.moving_time - np.repeat(route.moving_time[first], last - first + 1)
    times = np.quantile(elapsed, (np.arange(_RECORDS) + 0.5) / _RECORDS)
    dt = 0.2 / max(model.kappa, model.noise, 1 / elapsed.max())
    count = int(np.clip(_WORK * dt / elapsed.max(), 32, 2048))
    # Long tracks are chosen as often as they weigh in the observed density.
    chosen = np.searchsorted(last, np.linspace(0, elapsed.size - 1, count))
    start = route.position[first[chosen]] - home
    heading = np.angle(route.position[np.minimum(first + 1, last)[chosen]] - home - start)
    paths = simulate(
        model, times=times, dt=dt, initial=(start.real, start.imag, heading), seed=seed, threads=1
    )
    weights = (times[:, None] <= elapsed[last[chosen]]) / (last - first + 1)[chosen]
    if arena:
        weights *= np.abs(paths.x + 1j * paths.y + home - arena.centre) < arena.radius
    weights /= weights.sum(axis=1, keepdims=True) + 1e-300
    r = np.abs(route.position - home)
    edges = np.linspace(0, 1.2 * np.quantile(r, 0.999), _DENSITY_BINS + 1)
    predicted = np.histogram(paths.r, edges, weights=weights)[0] / (weights.sum() + 1e-300)
    return {
        "distance": (edges[1:] + edges[:-1]) / 2,
        "distance_density": np.histogram(r, edges)[0] / r.size / edges[1],
        "distance_density_model": predicted / edges[1],
    }
