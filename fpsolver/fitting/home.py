"""Where an unknown home may lie, and whether free walkers would seem to have one as clear.

Any wandering path seems drawn to its own centre, and the best of many places looks better than it
is. So the best score is compared with those of the same turns, given random signs.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.measuring.turns import Turns, bounded, correlation, steering_regression

_CELLS = 12  # along each axis, with equal numbers of turns
_FAR = np.outer(
    [1.5, 3, 9], np.exp(2j * np.pi * np.arange(16) / 16)
).ravel()  # of the tracks' radius
_WALKS, _ENOUGH_BETTER = 999, 12  # stopping once this many walks score higher keeps p exact
_WALK_TURNS = 3000  # the best score of a free walk hardly depends on its length
_BEYOND_CHANCE = 8.0  # a score that no free walk reaches, and that leaves the place no rival
_REFINING_TURNS = 20_000


class Candidate(NamedTuple):
    """The best place, the rms distance of its rivals, and the chance of so clear a one."""

    home: complex
    spread: float
    p_value: float


def search_home(turns: Turns, seed: int) -> Candidate:
    places, inward, around = _scores(turns)
    evidence = np.where(inward > 0, inward**2 + around**2, 0)
    best = complex(places[evidence.argmax()])
    weights = np.exp((evidence - evidence.max()) / 2)
    spread = math.sqrt(np.average(np.abs(places - best) ** 2, weights=weights))
    if (score := float(inward.max())) > _BEYOND_CHANCE:
        return Candidate(_refined(turns, best), 0.0, 1 / (_WALKS + 1))
    return Candidate(_refined(turns, best), spread, _p_value(turns, score, seed))


def _scores(turns: Turns) -> tuple[Array, Floats, Floats]:
    """Places, and in standard errors the turning towards each and the turning around it.

    A turn is set against the heading from before its first chord, which shares none of its noise.
    """
    turn = bounded(turns.angle)
    memory = 1 + 2 * max(correlation(turn, turns.run) + correlation(turn, turns.run, 2), 0)
    turn = turn[1:] * (np.diff(turns.run) == 0)
    direction = np.exp(1j * turns.heading[:-1])
    x, y = turns.vertex.real[:-1], turns.vertex.imag[:-1]
    ranks = np.linspace(0, x.size - 1, _CELLS + 1).astype(int)
    x_edges, y_edges = np.sort(x)[ranks], np.sort(y)[ranks]
    cell = _CELLS * np.searchsorted(x_edges[1:-1], x) + np.searchsorted(y_edges[1:-1], y)
    counts = np.bincount(cell)

    def total(values: Array) -> Array:
        return (np.bincount(cell, values.real) + 1j * np.bincount(cell, values.imag))[counts > 0]

    centre = turns.vertex.mean()
    beyond = centre + np.abs(turns.vertex - centre).max() * _FAR
    places = np.append(x_edges[:, None] + 1j * y_edges, beyond)
    outward = total(turns.vertex[:-1]) / counts[counts > 0] - places[:, None]
    inverse = outward.conj() / (np.abs(outward) + 1e-300)
    waves = inverse @ total(turn * direction)  # the sum of turn exp(i z)
    power, uneven = np.sum(turn**2), (inverse**2 @ total((turn * direction) ** 2)).real
    sin, cos = (np.sqrt(memory * (power + sign * uneven).clip(1e-300) / 2) for sign in (-1, 1))
    return places, waves.imag / sin, waves.real / cos


def _p_value(turns: Turns, score: float, seed: int) -> float:
    """By the sequential test of Besag and Clifford."""
    rng, better = np.random.default_rng(seed), 0
    angle, length, run = (v[:_WALK_TURNS] for v in (turns.angle, turns.length, turns.run))
    first = np.searchsorted(run, run)

    def along_runs(start: Array, changes: Array) -> Array:
        before = np.cumsum(changes) - changes
        return start[first] + before - before[first]

    for walk in range(1, _WALKS + 1):
        flipped = angle * rng.choice([-1, 1], angle.size)
        heading = along_runs(turns.heading, flipped)
        vertex = along_runs(turns.vertex, length * np.exp(1j * (heading + flipped)))
        better += _scores(Turns(flipped, vertex, heading, length, run, run))[1].max() >= score
        if better == _ENOUGH_BETTER:
            return better / walk
    return float(better + 1) / (_WALKS + 1)


def _refined(turns: Turns, home: complex) -> complex:
    """A robust regression of the turns with the home free, within the tracks' width of them."""
    rows = np.flatnonzero(np.diff(turns.run) == 0)[:: 1 + turns.angle.size // _REFINING_TURNS]
    angle, length = turns.angle[rows + 1], turns.length[rows + 1] / turns.length.mean()
    size = float(np.abs(turns.vertex - home).max())
    heading, vertex = turns.heading[rows], (turns.vertex[rows] - home) / size
    (inward, around), residuals = steering_regression(angle, heading - np.angle(vertex), length)

    def misfit(values: Floats) -> Floats:
        z = heading - np.angle(vertex - complex(*values[2:]))
        return angle - (values[0] * np.sin(z) + values[1] * np.cos(z)) * length

    best = least_squares(
        misfit,
        [max(inward, 1e-6), around, 0, 0],
        bounds=([0, -np.inf, -2, -2], [np.inf, np.inf, 2, 2]),
        loss="cauchy",
        f_scale=4 * max(np.median(np.abs(residuals)), 1e-6),
        max_nfev=40,
    ).x
    return home + size * complex(*best[2:])
