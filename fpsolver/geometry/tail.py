"""How far the density reaches.

Far from the home the curvature term fades. A density exp(-k r) f(z) then changes at the rate
Lambda(k), the top eigenvalue of v0 k cos z - d/dz b - noise |n|^alpha, with b frozen at its mean
around that r. The stationary density falls at the root k of Lambda other than 0.
"""

from dataclasses import dataclass

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.operator import angular_blocks
from fpsolver.discretization.riesz import riesz_matrix
from fpsolver.model import Model, SearchModel, turning_rate

_ANGLES = AngularGrid(size=24)
_RADII = np.geomspace(1, 1e7, 169)
_SAMPLES = 128  # between two radii


@dataclass(frozen=True, eq=False)
class Tail:
    """depth[i] is about the logarithm of 1 / (the share of <r> that lies beyond radii[i])."""

    radii: Floats
    depth: Floats

    def reach(self, depth: float) -> float | None:
        """The radius beyond which the tail stays below exp(-depth), if there is one."""
        last = np.flatnonzero(self.depth < depth)[-1]
        if last == self.radii.size - 1 or self.depth[-1] <= self.depth[-4]:
            return None
        return float(np.interp(depth, self.depth[last : last + 2], self.radii[last : last + 2]))


def find_tail(model: Model, length: float) -> Tail:
    radii, rate = length * _RADII, model.v0 / length
    steering = _mean_steering(model, radii)
    # Far out a law may overflow. If the density gets that far, the operator reports it.
    tame = int(np.cumprod((np.abs(steering) < 1e9 * rate).all(axis=1)).sum())
    steering[tame:] = steering[tame - 1] if tame else turning_rate(model, length, _ANGLES.nodes)
    changes = np.append(True, np.diff(steering, axis=0).any(axis=1))
    blocks = np.array([*angular_blocks(model, _ANGLES, steering[changes])])
    # A little more noise lets the coarse grid resolve f, at the price of a slightly longer tail.
    blur = riesz_matrix(_ANGLES, 2) / _ANGLES.weights
    blocks += (0.015 * np.ptp(steering[changes], axis=1) + 1e-9 * rate)[:, None, None] * blur
    slopes = np.array([_decay_rate(block) for block in blocks])[np.cumsum(changes) - 1] / model.v0
    potential = np.append(0, np.cumsum(np.diff(radii) * slopes))
    depth = potential - 3 * np.log(radii)
    return Tail(radii, depth - depth.min())


def _mean_steering(model: Model, radii: Floats) -> Floats:
    """Between each two radii. Single points would misjudge a law that oscillates, or has a well."""
    count = 1 if isinstance(model, SearchModel) else _SAMPLES
    shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    r = radii[:-1, None] + np.diff(radii)[:, None] * shares
    with np.errstate(all="ignore"):
        return turning_rate(model, r[..., None], _ANGLES.nodes, finite=False).mean(axis=1)


def _decay_rate(block: Floats) -> float:
    """v0 k at the root of Lambda: positive if the mean drift is inwards."""
    cos = np.cos(_ANGLES.nodes)
    normalised = np.vstack([block[:-1], np.ones(cos.size)])
    drift = cos @ np.linalg.solve(normalised, np.eye(cos.size)[-1])
    if abs(drift) < 1e-11:
        return 0.0
    roots = np.linalg.eigvals(-block / cos[:, None])
    roots = roots[np.argsort(np.abs(roots))[1:]]
    opposed = roots[roots.real * drift < 0]
    return float(np.copysign(np.abs(opposed[0]), -drift)) if opposed.size else 0.0
