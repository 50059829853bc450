"""Simulated copies of the pieces, observed as the data were."""

import math
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array
from fpsolver.fitting.measuring.pieces import Pieces
from fpsolver.model import SearchModel

_SUBSTEPS = 12  # to a step: the variance of a turn is then right to 0.3%
_ON_TIME = 0.03  # steps: a point this close to a recorded one needs no interpolation


class Motion(NamedTuple):
    """A model with its observation, in the units of the pieces."""

    alpha: float
    noise: float
    kappa: float
    gamma: float
    v0: float
    error_variance: float
    home: complex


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
        true, direction = self._true(motion._replace(error_variance=0))
        error = math.sqrt(max(motion.error_variance - pixel**2 / 12, 0)) * self.jitter
        if pixel:
            seen = true + error + self.lattice
            error = pixel * np.round(seen / pixel) - self.lattice - true
        if not self.pieces.steady:  # the measured distances hold the error along the path already
            error = 1j * direction * (error * direction.conj()).imag
        return true + error

    def _true(self, motion: Motion) -> tuple[Array, Array]:
        from langevin import simulate

        if self._last is None or self._last[0] != motion:
            start = self.pieces.position[0, self.columns] - motion.home
            paths = simulate(
                SearchModel(
                    alpha=motion.alpha,
                    noise=motion.noise,
                    kappa=motion.kappa,
                    gamma=motion.gamma,
                    v0=motion.v0,
                ),
                times=self.times,
                dt=max(self.pieces.straight / max(motion.kappa, motion.noise, 1), 1 / _SUBSTEPS),
                initial=(start.real, start.imag, self.pieces.heading[self.columns]),
                seed=self.seed,
                threads=1,
            )
            # From each start, single precision is enough however far away the home is.
            moved = np.empty(paths.x.shape, np.complex64)
            moved.real, moved.imag = paths.x - start.real, paths.y - start.imag
            true = direction = moved.take(self.index)
            if self.share is not None:
                direction = moved.take(self.index + self.columns.size) - true
                true = true + self.share * direction
                direction /= np.abs(direction) + np.float32(1e-12)
            self._last = motion, true, direction
        return self._last[1:]
