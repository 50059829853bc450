"""How far the density reaches.

Far from the home the curvature term fades. A density exp(-k r) f(z) then changes at the rate
Lambda(k), the top eigenvalue of k outward + diffusion k^2 + the drift and the kicks in z, with each
frozen at its mean around that r. The stationary density falls at the root k of Lambda other than 0.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.kicks import riesz_matrix
from fpsolver.discretization.operator import angular_blocks
from fpsolver.model.terms import Equation

_ANGLES = AngularGrid(size=24)
_RADII = np.geomspace(1, 1e7, 169)
_SAMPLES = 128  # between two radii
_DEEP = 60  # past this depth no tolerance sees the tail, and a plain sine has no well to come
_FAINT_DIFFUSION = 1e-7  # in speed * length; less would only spoil the roots by round-off
_INSIDE_EDGE = 0.9  # nearer to a trap's edge, too few of the angles lead outward


@dataclass(frozen=True, eq=False)
class Tail:
    """depth[i] is about the logarithm of 1 / (the share of <r> that lies beyond radii[i]).

    complete: whether the radii reach so far that only a rising depth shows confinement.
    """

    radii: Floats
    depth: Floats
    complete: bool

    def reach(self, depth: float) -> float:
        """The radius beyond which the tail stays below exp(-depth): infinite if there is none."""
        last = np.flatnonzero(self.depth < depth)[-1]
        if last == self.radii.size - 1 or (self.complete and self.depth[-1] <= self.depth[-4]):
            return math.inf
        return float(np.interp(depth, self.depth[last : last + 2], self.radii[last : last + 2]))


def find_tail(equation: Equation, length: float) -> Tail:
    radii = length * _RADII
    radii = radii[
        : np.searchsorted(radii, min(_INSIDE_EDGE * equation.farthest, equation.wall.radius))
    ]
    if radii.size < 2:
        return Tail(np.array([length]), np.zeros(1), complete=False)
    blocks, which = _far_blocks(equation, radii)
    diffusion = equation.diffusion * (
        equation.diffusion > _FAINT_DIFFUSION * equation.speed * length
    )
    slopes, potential = np.empty(radii.size - 1), np.zeros(radii.size)
    for i in range(slopes.size):
        same = i > 0 and which[i] == which[i - 1] and not equation.pull
        if same or (equation.is_sine and potential[i] > _DEEP):
            slopes[i] = slopes[i - 1]
        else:
            outward = equation.outward(radii[i], _ANGLES.nodes)
            slopes[i] = _decay_rate(blocks[which[i]], outward, diffusion)
        potential[i + 1] = potential[i] + slopes[i] * (radii[i + 1] - radii[i])
    depth = potential - 3 * np.log(radii)
    return Tail(radii, depth - depth.min(), complete=radii.size == _RADII.size)


def _far_blocks(equation: Equation, radii: Floats) -> tuple[Floats, Floats]:
    """The distinct operators in z, and the number of that for each interval between the radii."""
    means = partial(_interval_means, radii, 1 if equation.is_sine else _SAMPLES)
    steering = means(equation.turning)
    fields = np.array([steering, *(means(kicks.rate_at) for kicks in equation.kicks)])
    # Far out a law may overflow, or its table end. If the density gets there, the operator says so.
    rate = equation.speed / radii[0]
    usable = (np.abs(steering) < 1e9 * rate).all(axis=1) & np.isfinite(fields).all(axis=(0, 2))
    if not (tame := int(np.cumprod(usable).sum())):
        at_start = [
            equation.turning(radii[0], _ANGLES.nodes),
            *equation.rates(radii[0], _ANGLES.nodes),
        ]
        fields[:, 0], tame = np.broadcast_arrays(*at_start), 1
    fields[:, tame:] = fields[:, [tame - 1]]
    changes = np.append(True, np.diff(fields, axis=1).any(axis=(0, 2)))
    steering, *rates = fields[:, changes]
    blocks = angular_blocks(equation, _ANGLES, steering, rates)
    # A little more noise lets the coarse grid resolve f, at the price of a slightly longer tail.
    blur = riesz_matrix(_ANGLES, 2) / _ANGLES.weights
    blocks += (0.015 * np.ptp(steering, axis=1) + 1e-9 * rate)[:, None, None] * blur
    return blocks, np.cumsum(changes) - 1


def _interval_means(radii: Floats, count: int, field: Callable[..., Floats | float]) -> Floats:
    """Between each two radii. Single points would misjudge a law that oscillates, or has a well."""
    shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    r = (radii[:-1, None] + np.diff(radii)[:, None] * shares)[..., None]
    with np.errstate(all="ignore"):
        values = field(r, _ANGLES.nodes, finite=False)
        means = np.mean(values, axis=1) if np.ndim(values) else values
    return np.broadcast_to(means, (len(r), _ANGLES.size))


def _decay_rate(block: Floats, outward: Floats, diffusion: float) -> float:
    """The root k of Lambda: positive if the mean drift is inwards."""
    same = np.eye(outward.size)
    drift = outward @ np.linalg.solve(np.vstack([block[:-1], np.ones(outward.size)]), same[-1])
    if abs(drift) < 1e-11 * np.abs(outward).max():
        return 0.0
    if diffusion:  # the equation is quadratic in k
        pencil = np.block([[0 * same, same], [-block / diffusion, -np.diag(outward) / diffusion]])
    else:
        pencil = -block / outward[:, None]
    roots = np.linalg.eigvals(pencil)
    roots = roots[np.argsort(np.abs(roots))[1:]]
    opposed = roots[roots.real * drift < 0]
    return float(np.copysign(np.abs(opposed[0]), -drift)) if opposed.size else 0.0
