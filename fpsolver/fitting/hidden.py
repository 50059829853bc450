"""Signs of a trap or of diffusion. The turns alone do not show these, but predictions feel them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.uncertainty import RARE
from fpsolver.fitting.measuring.route import Route
from fpsolver.fitting.measuring.wall import Wall

_NOTABLE_DRIFT = 0.03  # of the speed, at the usual distance from the home
_NOTABLE_DIFFUSION = 0.02  # of the mean square of a step, along each axis
_BLOCKS, _FEWEST = 30, 150  # into which the steps are cut for an error, and the fewest steps


class Sign(NamedTuple):
    """The missing `term`, the chance of so clear a sign without it, and the sign in words."""

    term: str
    p_value: float
    words: str


def signs(route: Route, frames: Route, home: complex, wall: Wall | None) -> Iterator[Sign]:
    """Those that are clear and notable. `frames` has a point for each step's time."""
    drift, chance = _drift(route, home, wall)
    if drift > _NOTABLE_DRIFT and chance < RARE:
        words = (
            f"The tracks are about {drift:.0%} faster towards the home and as much slower away "
            "from it, as if a trap or a current pulled them in."
        )
        yield Sign("trap", chance, words)
    shares, chances = zip(*_random_steps(frames, wall), strict=True)
    if min(shares) > _NOTABLE_DIFFUSION and max(chances) < RARE:
        words = (
            "The tracks also move at random, along their heading as much as across it, and unlike "
            "position errors these moves add up, as in diffusion. They pass for noise in the turns."
        )
        yield Sign("diffusion", max(chances), words)


def _clear(route: Route, wall: Wall | None) -> Array:
    """The steps that have not touched the wall."""
    if not wall:
        return route.joined
    return route.joined & (wall.depth(route.position[:-1]) > np.diff(route.distance))


def _drift(route: Route, home: complex, wall: Wall | None) -> tuple[float, float]:
    """A trap makes the speed v0 - trap r cos z."""
    clear = _clear(route, wall)
    chords, durations = np.diff(route.position)[clear], np.diff(route.moving_time)[clear]
    middle = route.position[:-1][clear] + chords / 2 - home
    if chords.size < _FEWEST:
        return 0.0, 1.0
    speed = np.abs(chords) / durations
    speed = speed / np.average(speed, weights=durations) - 1
    outward = (middle * np.exp(-1j * np.angle(chords))).real
    outward -= np.average(outward, weights=durations)
    drift, chance = _tested(-durations * speed * outward / np.mean(durations * outward**2))
    return drift * float(np.abs(middle).mean()), chance


def _random_steps(frames: Route, wall: Wall | None) -> Iterator[tuple[float, float]]:
    """Along the path and across it, the share of a step's mean square that is a random walk.

    The mean square V(k) of the difference between steps that are k apart grows in proportion to k
    as the heading and the speed wander. A position error adds a constant, and half as much again
    at k = 1. Diffusion adds only a constant, which is what 7 V(2) - 4 V(3) - 2 V(1) leaves.
    """
    steps = np.where(_clear(frames, wall), np.diff(frames.position), np.nan)
    fours = np.stack([steps[:-3], steps[1:-2], steps[2:-1], steps[3:]])
    fours = fours[:, np.isfinite(fours.sum(axis=0))]
    fours = fours * np.exp(-1j * np.angle(fours.sum(axis=0)))
    for part in (fours.real, fours.imag):
        if fours.shape[1] < _FEWEST:
            yield 0.0, 1.0
            continue
        first, second, third = (((part[k:] - part[:-k]) ** 2).mean(axis=0) for k in (1, 2, 3))
        yield _tested((7 * second - 4 * third - 2 * first) / (2 * np.mean(np.abs(fours) ** 2)))


def _tested(values: Floats) -> tuple[float, float]:
    """The mean, and the chance of one so large if it is truly 0, from blocks of the values."""
    means = np.array([block.mean() for block in np.array_split(values, _BLOCKS)])
    error = means.std(ddof=1) / np.sqrt(_BLOCKS) + 1e-300
    return float(means.mean()), float(special.stdtr(_BLOCKS - 1, -means.mean() / error))
