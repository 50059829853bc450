"""Positions and headings, and the polar coordinates of the model."""

import math
from typing import Any, NamedTuple

import numpy as np

from langevin.model import Floats

MOMENTS = ("mean_r", "mean_r2", "mean_cos_z", "mean_sin_z")
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples, modulo 1, spread as evenly as any
_ABOVE_MINUS_PI = math.nextafter(-math.pi, 0)


class Points(NamedTuple):
    x: Floats
    y: Floats
    theta: Floats

    @classmethod
    def around_home(cls, r: Floats, z: Floats, rng: np.random.Generator) -> Points:
        """The given (r, z), each at a uniform bearing."""
        beta = uniform_angles(r.size, rng)
        return cls(r * np.cos(beta), r * np.sin(beta), beta + z)

    @classmethod
    def at_distances(cls, r: Floats, rng: np.random.Generator) -> Points:
        """The given r, each at a uniform bearing and heading."""
        return cls.around_home(r, uniform_angles(r.size, rng), rng)

    @classmethod
    def at_places(cls, places: Any, rng: np.random.Generator) -> Points:
        """The given x + iy, each with a uniform heading."""
        return cls(places.real, places.imag, uniform_angles(places.size, rng))

    @classmethod
    def from_frames(cls, frames: Floats) -> Points:
        x, y, cos, sin = frames[:4]
        return cls(x, y, np.arctan2(sin, cos))

    def take(self, which: slice | np.ndarray) -> Points:
        return Points(self.x[which], self.y[which], self.theta[which])

    @property
    def places(self) -> Any:
        return self.x + 1j * self.y

    @property
    def r(self) -> Floats:
        return np.hypot(self.x, self.y)

    @property
    def farthest(self) -> float:
        return math.sqrt(np.max(self.x * self.x + self.y * self.y))

    @property
    def z(self) -> Floats:
        """theta - atan2(y, x) in (-pi, pi]. Adding 0.0 gives the home the bearing 0, not pi."""
        z = math.pi - (math.pi - self.theta + np.arctan2(self.y, self.x + 0.0)) % math.tau
        return np.where(z > -math.pi, z, math.pi)


def wrapped(z: Any) -> Floats:
    """Angles in (-pi, pi]. Those that are there already keep their bits."""
    z = np.asarray(z)
    if z.size == 0 or (z.min() > -math.pi and z.max() <= math.pi):
        return z
    return np.clip(z - math.tau * np.rint(z / math.tau), _ABOVE_MINUS_PI, math.pi)


def uniform_angles(n: int, rng: np.random.Generator) -> Floats:
    return rng.uniform(-math.pi, math.pi, n)


def observables(frames: Floats) -> Floats:
    """r, r^2, cos z and sin z, whose means are the MOMENTS, from x, y, cos(theta), sin(theta)."""
    x, y, cos, sin = frames[:4]
    r2 = x * x + y * y
    r = np.sqrt(r2)
    per_r = 1 / np.maximum(r, 1e-300)  # a searcher may rest at the home, or in a corner there
    return np.stack([r, r2, (x * cos + y * sin) * per_r, (x * sin - y * cos) * per_r])


@np.errstate(under="ignore")
def standard_error(samples: Floats, axis: int = 0) -> Floats:
    """Of the mean of independent samples, scaled so that their squares stay in range."""
    scale = np.maximum(np.abs(samples).max(axis=axis, keepdims=True), np.finfo(float).tiny)
    spread = np.std(samples / scale, axis=axis, ddof=1) * scale.squeeze(axis)
    return spread / math.sqrt(samples.shape[axis])
