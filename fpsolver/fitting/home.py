"""Where an unknown home may lie, and whether free walkers would seem to have one as clear.

Any wandering path seems drawn to its own centre, and the best of many places looks better than it
is. So the best score is compared with those of the same turns, given random signs.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.measuring.turns import Turns, bounded, correlation, steering_regression
from fpsolver.results.fit import LEVEL

_CELLS = 12  # along each axis, with equal numbers of turns
# Rings of places beyond the tracks, in units of their radius. The last stands for infinity.
_RINGS, _DIRECTIONS = (1.5, 2.5, 5.0, 30.0), 32
# The squared score by which a place may trail the best and still be possible. Infinity may trail
# only by the second if the best lies among the tracks, where a fit finds its error well.
_RIVAL, _CLOSE_RIVAL = 12.0, 4.0
_WALKS, _ENOUGH_BETTER = 999, 12  # stopping once this many walks score higher keeps p exact
_WALK_TURNS = 3000  # the best score of a free walk hardly depends on its length
_BEYOND_CHANCE = 8.0  # a score that no free walk reaches, and that leaves the place no rival
_REFINING_TURNS = 20_000


class Candidate(NamedTuple):
    """The best place, the rms distance of its rivals, and the chance of so clear a one.

    box: if it might be infinitely far, the ranges of x and of y that hold the rivals.
    """

    home: complex
    spread: float
    p_value: float
    box: tuple[tuple[float, float], ...] | None = None


def search_home(turns: Turns, seed: int, gamma: float | None = None) -> Candidate:
    """`gamma` is given if it is known."""
    turns = replace(turns, heading=turns.heading + (gamma or 0))
    places, inward, evidence = _scores(turns)
    evidence = evidence if gamma is None else inward.clip(0) ** 2
    clear = inward.max() > _BEYOND_CHANCE
    p_value = 1 / (_WALKS + 1) if clear else _p_value(turns, float(inward.max()), seed)
    rivals = evidence > max(evidence.max() - _RIVAL, _RIVAL)
    among = evidence.argmax() < places.size - len(_RINGS) * _DIRECTIONS
    close = evidence > evidence.max() - (_CLOSE_RIVAL if among else _RIVAL)
    if p_value <= LEVEL and (rivals & close)[-_DIRECTIONS:].any():
        return _distant(places, inward, rivals, p_value)
    near = slice(-_DIRECTIONS * (1 if p_value <= LEVEL else len(_RINGS)))
    places, evidence = places[near], evidence[near]
    best = complex(places[evidence.argmax()])
    weights = np.exp((evidence - evidence.max()) / 2)
    spread = 0.0 if clear else math.sqrt(np.average(np.abs(places - best) ** 2, weights=weights))
    return Candidate(_refined(turns, best) if p_value <= LEVEL else best, spread, p_value)


def _distant(places: Array, inward: Floats, rivals: Array, p_value: float) -> Candidate:
    """From afar, gamma and the home's direction have one effect, so gamma is taken to be small."""
    best = complex(places[np.where(rivals, inward, -np.inf).argmax()])
    farthest = places[-_DIRECTIONS:]
    ends = np.append(places[rivals], places[: -len(_RINGS) * _DIRECTIONS].mean())
    outward, box = (farthest - farthest.mean())[rivals[-_DIRECTIONS:]], []
    for along, away in ((ends.real, outward.real), (ends.imag, outward.imag)):
        low = -math.inf if away.min() < 0 else float(along.min())
        box.append((low, math.inf if away.max() > 0 else float(along.max())))
    spread = math.sqrt(np.mean(np.abs(places[rivals] - best) ** 2 + np.abs(best - ends[-1]) ** 2))
    return Candidate(best, spread, p_value, tuple(box))


def _scores(turns: Turns) -> tuple[Array, Floats, Floats]:
    """Places, the turning towards each in standard errors, and its square at the best gamma.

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
    rings = np.outer(_RINGS, np.exp(2j * np.pi * (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS))
    beyond = centre + np.abs(turns.vertex - centre).max() * rings
    places = np.append(x_edges[:, None] + 1j * y_edges, beyond)
    outward = total(turns.vertex[:-1]) / counts[counts > 0] - places[:, None]
    inverse = outward.conj() / (np.abs(outward) + 1e-300)
    waves = inverse @ total(turn * direction)  # the sum of turn exp(i z)
    power, uneven = np.sum(turn**2), inverse**2 @ total((turn * direction) ** 2)
    sin, cos = (np.sqrt((power + sign * uneven.real).clip(1e-300) / 2) for sign in (-1, 1))
    inward, around = waves.imag / sin / math.sqrt(memory), waves.real / cos / math.sqrt(memory)
    alike = (uneven.imag / (2 * sin * cos)).clip(-0.99, 0.99)  # the correlation of those two
    own = inward - alike * around
    return places, inward, np.where(own > 0, around**2 + own**2 / (1 - alike**2), 0)


def _p_value(turns: Turns, score: float, seed: int) -> float:
    """By the sequential test of Besag and Clifford."""
    rng, better = np.random.default_rng(seed), 0
    angle, length, run = (v[:_WALK_TURNS] for v in (turns.angle, turns.length, turns.run))
    first = np.searchsorted(run, run)

    def along_runs(start: Array, changes: Array) -> Array:
        before = np.cumsum(changes) - changes
        return start[first] + before - before[first]

    for walk in range(1, _WALKS + 1):
        flipped = np.where(rng.integers(2, size=angle.size), angle, -angle)
        heading = along_runs(turns.heading, flipped)
        vertex = along_runs(turns.vertex, length * np.exp(1j * (heading + flipped)))
        better += int(_scores(Turns(flipped, vertex, heading, length, run, run))[1].max() >= score)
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
