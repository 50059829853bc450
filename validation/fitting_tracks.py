"""Tracks with a known truth, recorded with the flaws of real ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.signal import lfilter

import langevin
from fpsolver import SearchModel
from fpsolver.arrays import Array, Floats
from fpsolver.tracks import Tracks

_FINE = 20  # simulated points to a frame
_SETTLING = 20.0  # time before the first frame
_SPEED_MEMORY, _STOP_LENGTH = 20, 15  # frames, on average


@dataclass(frozen=True)
class Experiment:
    """A model with v0 = 1, and how it is filmed.

    error, pixel: the position error and the rounding, in lengths of a frame.
    missing, stopped: shares of the frames. `varying` is the speed's relative standard deviation.
    uneven: by what share of a frame each time may be early or late.
    arena: a reflecting wall, as the model takes it. `terms` are more of the model's keywords.
    unlike: the relative standard deviation between animals of each rate and each term's strength.
    memory: if not 0, the noise is a Gaussian turning rate that lasts this long, made without the
        simulator.
    """

    alpha: float
    noise: float
    gamma: float = 0.0
    frame: float = 0.1
    error: float = 0.0
    kappa: float = 1.0
    tracks: int = 10
    frames: int = 1000
    missing: float = 0.0
    pixel: float = 0.0
    stopped: float = 0.0
    varying: float = 0.0
    uneven: float = 0.0
    memory: float = 0.0
    arena: Any = None
    terms: Mapping[str, float] = field(default_factory=dict)
    unlike: float = 0.0

    @property
    def truth(self) -> dict[str, float]:
        rates = {name: getattr(self, name) for name in ("alpha", "noise", "kappa", "gamma")}
        error = self.frame * float(np.sqrt(self.error**2 + self.pixel**2 / 12))
        recorded = {"position_error": error, "home_x": 0.0, "home_y": 0.0}
        return {**rates, "v0": 1.0, **self.terms, **recorded}

    def record(self, seed: int) -> Tracks:
        rng, shape = np.random.default_rng([seed, 1]), (self.tracks, self.frames)
        frames = np.arange(self.frames) + self.uneven * rng.uniform(-1, 1, shape)
        distance = np.cumsum(self._speeds(rng) * np.diff(frames, prepend=-1), axis=1) * _FINE
        paths = self._paths(int(distance.max()) + 2, seed)
        fine = np.arange(paths.shape[1])
        position = np.array(
            [np.interp(at, fine, path) for at, path in zip(distance, paths, strict=True)]
        )
        points = position[..., None].view(float) + self.error * self.frame * rng.normal(
            size=(*shape, 2)
        )
        if self.pixel:
            points = self.pixel * self.frame * np.rint(points / (self.pixel * self.frame))
        points[rng.random(shape) < self.missing] = np.nan
        x, y = points.reshape(-1, 2).T
        return Tracks(
            self.frame * frames.ravel(), x, y, np.repeat(np.arange(self.tracks), self.frames)
        )

    def _speeds(self, rng: np.random.Generator) -> Floats:
        shape = (self.tracks, self.frames)
        width = np.sqrt(np.log1p(self.varying**2))
        speeds = np.exp(width * _lasting_noise(rng, shape, _SPEED_MEMORY) - width**2 / 2)
        for track in speeds:
            while np.mean(track == 0) < self.stopped:
                track[rng.integers(self.frames) :][: rng.geometric(1 / _STOP_LENGTH)] = 0
        return speeds

    def _paths(self, points: int, seed: int) -> Array:
        dt = self.frame / _FINE
        if self.memory:
            return self._paths_with_memory(points, dt, np.random.default_rng([seed, 2]))
        times, rng = _SETTLING + dt * np.arange(points), np.random.default_rng([seed, 3])
        shared = {"alpha": self.alpha, "gamma": self.gamma, "arena": self.arena}
        own = {"noise": self.noise, "kappa": self.kappa, **self.terms}
        shared |= {"wall_range": own.pop("wall_range", None)}
        parts, animals = [], self.tracks if self.unlike else 1
        for animal in range(animals):
            factors = (1 + self.unlike * rng.normal(size=len(own))).clip(0.1, 1.9)
            values: dict[str, Any] = dict(zip(own, factors * list(own.values()), strict=True))
            paths = langevin.simulate(
                SearchModel(**shared, **values),
                self.tracks // animals,
                times=times,
                dt=dt,
                seed=seed * animals + animal,
                threads=1,
            )
            parts.append((paths.x + 1j * paths.y).T)
        return np.vstack(parts)

    def _paths_with_memory(self, points: int, dt: float, rng: np.random.Generator) -> Array:
        """Over long times the heading diffuses as it would with white noise."""
        rates = _lasting_noise(rng, (self.tracks, points), self.memory / dt)
        rates *= np.sqrt(self.noise / self.memory)
        heading, position = rng.uniform(0, 2 * np.pi, self.tracks), np.ones(self.tracks, complex)
        paths = np.empty((self.tracks, points), complex)
        for point in range(points):
            steering = self.kappa * np.sin(heading - np.angle(position) + self.gamma)
            heading += dt * (steering + rates[:, point])
            paths[:, point] = position = position + dt * np.exp(1j * heading)
        return paths


def _lasting_noise(rng: np.random.Generator, shape: tuple[int, int], memory: float) -> Floats:
    """Gaussian rows of unit variance, whose correlation falls by e in `memory` places."""
    kept, kicks = np.exp(-1 / memory), rng.normal(size=shape)
    kicks[:, 1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], kicks)


# The four settings of the coverage study, from mild to harsh.
SETTINGS = {
    "gaussian": Experiment(2.0, 0.3, 0.0),
    "levy": Experiment(1.5, 0.1, 0.6, error=0.1),
    "blurred": Experiment(1.0, 0.3, 0.3, error=0.3),
    "slow": Experiment(1.7, 0.3, 0.3, frame=0.5, error=0.05),
}

# The further terms, in animals that differ by 20% in each rate, with the options of their fits.
POOL, BOX = (-1.5, 0.5, 3.0), ((-1.0, -1.0), (4.0, -1.0), (4.0, 3.0), (-1.0, 3.0))
_UNLIKE = Experiment(1.7, 0.3, 0.2, error=0.05, kappa=0.6, unlike=0.2)
_AVOIDING = {"wall_avoidance": 2.0, "wall_following": 1.0, "wall_range": 0.4}
_FOLLOWING = {"wall_avoidance": -1.0, "wall_following": 3.0, "wall_range": 0.4}
TERMS: dict[str, list[tuple[Experiment, dict[str, Any]]]] = {
    "wall": [
        (replace(_UNLIKE, arena=arena, terms=terms), {"arena": arena, "terms": ["wall"]})
        for arena, terms in ((POOL, _AVOIDING), (BOX, _FOLLOWING))
    ],
    "trap and diffusion": [
        (
            replace(_UNLIKE, terms={"trap": trap, "diffusion": rate}),
            {"terms": ["trap", "diffusion"]},
        )
        for trap, rate in ((0.15, 0.01), (0.08, 0.05))
    ],
    "turning memory": [
        (
            replace(_UNLIKE, alpha=alpha, terms={"turning_memory": time}),
            {"terms": ["turning_memory"]},
        )
        for alpha, time in ((2.0, 0.3), (1.7, 0.6))
    ],
    "curves": [(_UNLIKE, {"match": "curves"})],
}
# Animals without a home, in arenas about the origin.
_HOMELESS = Experiment(1.7, 0.4, frame=0.2, error=0.05, kappa=0, tracks=8, frames=500, unlike=0.25)
WALL_FOLLOWERS = {
    "following a circle": replace(_HOMELESS, arena=(0, 0, 3.0), terms=_FOLLOWING),
    "avoiding a circle": replace(
        _HOMELESS, arena=(0, 0, 3.0), terms={"wall_avoidance": 3.0, "wall_range": 0.6}, tracks=3
    ),
    "following a rectangle": replace(
        _HOMELESS,
        arena=((-3, -2), (3, -2), (3, 2), (-3, 2)),
        terms=_FOLLOWING | {"wall_avoidance": 1.0},
    ),
}
