"""Simulated copies of the pieces, observed as the data were."""

import math

import numpy as np

from fpsolver.arrays import Array
from fpsolver.fitting.measuring.pieces import Pieces
from fpsolver.fitting.parameters import Motion, of_the_model
from fpsolver.model import SearchModel
from fpsolver.prediction.placing import drawn_inside

_SUBSTEPS = 12  # to a step: the variance of a turn is then right to 0.3%
_ON_TIME = 0.03  # steps: a point this close to a recorded one needs no interpolation


def home_of(motion: Motion) -> complex:
    return complex(motion.get("home_x", 0), motion.get("home_y", 0))


def _longest_step(model: SearchModel) -> float:
    """One that still follows a sharp turn at the wall, as the simulator demands."""
    strength = abs(model.wall_avoidance) + 2 * abs(model.wall_following)
    crossing = model.v0 / model.wall_range if model.wall_range else 0.0
    return 1 / math.sqrt(strength * (strength + crossing)) if strength else math.inf


class Replicas:
    """Simulates the pieces numbered `columns`, with the same random numbers for any motion."""

    def __init__(self, pieces: Pieces, columns: Array, seed: int) -> None:
        self.pieces, self.columns, self.seed = pieces, columns, seed
        distance = pieces.distance[:, columns]
        for records in (1, 2, 3, 4):  # to a step
            place = distance * records
            exact = pieces.steady and np.abs(place - np.rint(place)).max() < _ON_TIME * records
            if exact:
                place = np.rint(place)
                break
        self.times = np.arange(int(place.max()) + 2) / records
        self.index = place.astype(int) * columns.size + np.arange(columns.size)
        self.share = None if exact else (place % 1).astype(np.float32)
        rng = np.random.default_rng(seed)
        self.jitter = rng.standard_normal((*place.shape, 2), np.float32).view(np.complex64)[..., 0]
        self.lattice = (pieces.pixel * rng.random((columns.size, 2))).view(complex)[:, 0]
        self._last: tuple[Motion, Array, Array] | None = None

    def observed(self, motion: Motion) -> Array:
        """The positions from the start of each piece, with their errors and rounding."""
        pixel = self.pieces.pixel
        true, direction = self._true({**motion, "position_error": 0})
        error = math.sqrt(max(motion["position_error"] ** 2 - pixel**2 / 12, 0)) * self.jitter
        if pixel:
            seen = true + error + self.lattice
            error = pixel * np.round(seen / pixel) - self.lattice - true
        if not self.pieces.steady:  # the measured distances hold the error along the path already
            error = 1j * direction * (error * direction.conj()).imag
        return true + error

    def _true(self, motion: Motion) -> tuple[Array, Array]:
        from langevin import simulate

        if self._last is None or self._last[0] != motion:
            home, wall = home_of(motion), self.pieces.wall
            arena = wall and wall.seen_from(home).shape
            first = self.pieces.position[0, self.columns] - home
            start = drawn_inside(arena, first)
            fastest = max(motion["kappa"], motion["noise"], 1)
            model = SearchModel(**of_the_model(motion), arena=arena)
            paths = simulate(
                model,
                times=self.times,
                dt=min(max(self.pieces.straight / fastest, 1 / _SUBSTEPS), _longest_step(model)),
                initial=(start.real, start.imag, self.pieces.heading[self.columns]),
                seed=self.seed,
                threads=1,
            )
            # From each start, single precision is enough however far away the home is.
            moved = np.empty(paths.x.shape, np.complex64)
            moved.real, moved.imag = paths.x - first.real, paths.y - first.imag
            true = direction = moved.take(self.index)
            if self.share is not None:
                direction = moved.take(self.index + self.columns.size) - true
                true = true + self.share * direction
                direction /= np.abs(direction) + np.float32(1e-12)
            self._last = motion, true, direction
        return self._last[1:]
