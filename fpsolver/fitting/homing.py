"""Whether animals in an arena steer to a home, whatever they do at its wall.

Their turns are regressed on sin z, beside free functions of the distance from the wall and of the
heading to it. Those can stand for any response to a round wall, since that is symmetric about the
centre, but not for steering to a place off the centre.
"""

from collections.abc import Iterator
from enum import StrEnum

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.fitting.inference.uncertainty import Influence
from fpsolver.fitting.measuring.turns import Turns, bounded
from fpsolver.fitting.measuring.wall import Wall
from fpsolver.model.arena import is_polygon

CENTRAL = 1 / 3  # of the arena's radius: a home this near the centre is almost symmetric itself
_KNOTS = 8  # of the free functions, which are straight in the square root of the distance
_BLOCK = 50  # turns, far more than the memory of one
_ROUND_OFF = 1e-9


class Doubt(StrEnum):
    """Why the verdict is against homing, in words for the user."""

    CHANCE = ""
    WALL = (
        "The tracks do turn that way, but this cannot be told from the wall: avoiding or following "
        "it would have the same effect."
    )
    ANIMALS = (
        "Some of the tracks do steer that way, but the animals are too few or too unlike to show "
        "that they do so on average."
    )


def is_central(home: complex, wall: Wall) -> bool:
    return abs(home - wall.centre) < CENTRAL * wall.radius


def steers_beyond_the_wall(turns: Turns, wall: Wall, home: complex, level: float) -> bool:
    """A one-sided test. For a central home, it takes the wall not to be felt in the middle."""
    z, turn = turns.heading - np.angle(turns.vertex - home), bounded(turns.angle)
    others = np.array(
        [np.ones_like(z), np.cos(z), *_responses(turns, wall, is_central(home, wall))]
    )
    others, both = others * turns.length, np.stack([np.sin(z) * turns.length, turn])
    # What is left of each, after all that the others explain, gives the slope of the regression.
    wave, turn = both - np.linalg.lstsq(others.T, both.T, rcond=1e-6)[0].T @ others
    if (power := wave @ wave) <= _ROUND_OFF * (both[0] @ both[0]):
        return False
    slope = wave @ turn / power
    moves = wave * (turn - slope * wave) / power
    block = np.cumsum((np.diff(turns.animal, prepend=-1) != 0) | (np.arange(z.size) % _BLOCK == 0))
    first = np.flatnonzero(np.diff(block, prepend=0))
    # Successive turns share a chord, and so some of their noise.
    variance = moves @ moves + 2 * max(moves[1:] @ moves[:-1], 0)
    of_blocks, shares = (np.add.reduceat(each, first) for each in (moves, wave**2 / power))
    error, width = Influence(of_blocks, variance, shares).error(turns.animal[first], level)
    return bool(slope > width * error)


def _responses(turns: Turns, wall: Wall, central: bool) -> Iterator[Floats]:
    """The ways to turn that a wall explains."""
    felt = (1 - CENTRAL * central) * wall.radius
    direction = np.exp(1j * turns.heading)

    def to_side(distance: Floats, normal: Array, reach: float) -> Floats:
        place, wave = (_KNOTS - 1) * np.sqrt(distance.clip(0) / reach), direction * normal.conj()
        hats = (1 - np.abs(place - np.arange(_KNOTS - central)[:, None])).clip(0)
        return np.concatenate([hats * wave.imag, hats * (wave * wave).imag])

    yield from to_side(*wall.nearest(turns.vertex), felt)
    if is_polygon(wall.shape):  # an animal may also heed all sides at once, or the middle
        yield from np.asarray(sum(to_side(*side, felt) for side in wall.sides(turns.vertex)))
        if not central:
            offset = turns.vertex - wall.centre
            r = np.abs(offset)
            yield from to_side(r.max() - r, np.exp(1j * np.angle(offset)), r.max())
