"""How far the density reaches.

Far from the home the curvature term fades. A density exp(-k r) f(z) then changes at the rate
Lambda(k), the top eigenvalue of k outward + diffusion k^2 + the drift and the kicks in z, with each
frozen at its mean around that r. The stationary density falls at the root k of Lambda other than 0,
or with restarts where Lambda is their rate. An inner state makes f one function for each state.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.kicks import riesz_matrix
from fpsolver.discretization.operator import angular_blocks
from fpsolver.discretization.states import States
from fpsolver.model.terms import Equation

_ANGLES = AngularGrid(size=24)
_RADII = np.geomspace(1, 1e7, 169)
_SAMPLES = 128  # between two radii
_DEEP = 60  # past this depth no tolerance sees the tail, and a plain sine has no well to come
_FAINT_DIFFUSION = 1e-7  # in speed * length; less would only spoil the roots by round-off
_LEAST_SPEED = 1e-6  # as a share of the typical one; a state at rest would have infinite roots
_LONG_MEMORY = 30  # in the times that it takes to cross the typical length
_INSIDE_EDGE = 0.9  # nearer to a trap's edge, too few of the angles lead outward


@dataclass(frozen=True, eq=False)
class Tail:
    """depth[i] is about the logarithm of 1 / (the share of <r> that lies beyond radii[i]).

    complete: whether the radii reach so far that only a rising depth shows confinement.
    """

    radii: Floats
    depth: Floats
    complete: bool

    def extent(self, depth: float) -> float:
        """The radius beyond which the tail stays below exp(-depth): infinite if there is none."""
        last = np.flatnonzero(self.depth < depth)[-1]
        if last == self.radii.size - 1 or (self.complete and self.depth[-1] <= self.depth[-4]):
            return math.inf
        return float(np.interp(depth, self.depth[last : last + 2], self.radii[last : last + 2]))


class FarField(NamedTuple):
    """The equation at one frozen r, on the masses of all states and headings."""

    turns: Floats
    outward: Floats
    diffusion: Floats

    @classmethod
    def of(cls, states: States, blocks: Any, outward: Any, diffusion: Any) -> FarField:
        """From each state's own operator in z, velocities and diffusion."""
        same = np.eye(len(blocks[0]))
        turns = states.generator[:, None, :, None] * same[:, None]
        for state, block in enumerate(blocks):
            turns[state, :, state] += block
        return cls(
            turns.reshape(states.size * len(same), -1),
            np.ravel(outward),
            np.repeat(diffusion, len(same)),
        )

    def growth(self, k: float) -> float:
        """Lambda(k)."""
        matrix = self.turns + np.diag(k * self.outward + k**2 * self.diffusion)
        return float(np.linalg.eigvals(matrix).real.max())

    def decay(self, restart_rate: float) -> float:
        """The k at which the stationary density falls: negative if the mean drift is outwards."""
        (turns, outward, diffusion), same = self, np.eye(self.outward.size)
        if diffusion.any():  # the equation is quadratic in k
            lower = np.hstack([restart_rate * same - turns, -np.diag(outward)]) / diffusion[:, None]
            matrix = np.vstack([np.hstack([0 * same, same]), lower])
        else:
            matrix = (restart_rate * same - turns) / outward[:, None]
        roots = np.linalg.eigvals(matrix)
        if restart_rate:
            return float(roots.real[roots.real > 0].min(initial=np.abs(roots).max()))
        drift = outward @ np.linalg.solve(np.vstack([turns[:-1], np.ones(outward.size)]), same[-1])
        roots = roots[np.argsort(np.abs(roots))[1:]]
        opposed = roots[roots.real * drift < 0]
        if abs(drift) < 1e-11 * np.abs(outward).max() or not opposed.size:
            return 0.0
        return float(np.copysign(np.abs(opposed[0]), -drift))


def find_tail(equation: Equation, length: float, speed: float, restart_rate: float) -> Tail:
    """length, speed: the typical ones."""
    # Rare values of an inner variable make the tail if they last. Many states afford fewer radii.
    lasts = any(each.memory * speed > _LONG_MEMORY * length for each in equation.fluctuations)
    states = States.of(equation.inner, (13 if lasts else 6) // max(len(equation.fluctuations), 1))
    every = length * _RADII[:: 4 if equation.inner else 1]
    farthest = max(each.farthest for each in equation.regimes)
    radii = every[: np.searchsorted(every, min(_INSIDE_EDGE * farthest, equation.radius))]
    if radii.size < 2:
        return Tail(np.array([length]), np.zeros(1), complete=False)
    samples, equations = _SAMPLES if equation.has_functions else 1, equation.states(states.sizes)
    parts = [_frozen(each, radii, samples, speed) for each in equations]
    blocks, outward = (np.stack(each, axis=1) for each in zip(*parts, strict=True))
    diffusion, faint = np.array([e.diffusion for e in equations]), _FAINT_DIFFUSION * speed * length
    diffusion = np.maximum(diffusion, faint) * (diffusion.max() > faint)
    changes: Any = np.diff(blocks, axis=0).any(axis=(1, 2, 3)) | np.diff(outward, axis=0).any(
        axis=(1, 2)
    )
    slopes, potential = np.empty(radii.size - 1), np.zeros(radii.size)
    for i in range(slopes.size):
        if (i and not changes[i - 1]) or (potential[i] > _DEEP and not equation.has_functions):
            slopes[i] = slopes[i - 1]
        else:
            slopes[i] = FarField.of(states, blocks[i], outward[i], diffusion).decay(restart_rate)
        potential[i + 1] = potential[i] + slopes[i] * (radii[i + 1] - radii[i])
    depth = potential - 3 * np.log(radii)
    return Tail(radii, depth - depth.min(), complete=radii.size == every.size)


def _frozen(equation: Equation, radii: Floats, samples: int, speed: float) -> tuple[Floats, Floats]:
    """One state's operator in z and its outward velocity, for each interval between the radii."""
    means = partial(_interval_means, radii, samples)
    steering, speeds = (
        means(equation.turning),
        means(lambda r, z, finite: equation.speed_at(r, finite=finite)),
    )
    fields = np.array([speeds, steering, *(means(kicks.rate_at) for kicks in equation.kicks)])
    # Far out a law may overflow, or its table end. If the density gets there, the operator says so.
    rate = speed / radii[0]
    usable = (np.abs(steering) < 1e9 * rate).all(axis=1) & np.isfinite(fields).all(axis=(0, 2))
    if not (tame := int(np.cumprod(usable).sum())):
        at_start = [
            equation.speed_at(radii[0]),
            equation.turning(radii[0], _ANGLES.nodes),
            *equation.rates(radii[0], _ANGLES.nodes),
        ]
        fields[:, 0], tame = np.broadcast_arrays(*at_start), 1
    fields[:, tame:] = fields[:, [tame - 1]]
    changes = np.append(True, np.diff(fields[1:], axis=1).any(axis=(0, 2)))
    steering, *rates = fields[1:, changes]
    blocks = angular_blocks(equation, _ANGLES, steering, rates)
    # A little more noise lets the coarse grid resolve f, at the price of a slightly longer tail.
    blur = riesz_matrix(_ANGLES, 2) / _ANGLES.weights
    blocks += (0.015 * np.ptp(steering, axis=1) + 1e-9 * rate)[:, None, None] * blur
    swimming = np.maximum(fields[0], _LEAST_SPEED * speed) * np.cos(_ANGLES.nodes)
    return blocks[np.cumsum(changes) - 1], swimming - equation.pull * radii[:-1, None]


def _interval_means(radii: Floats, count: int, field: Callable[..., Floats | float]) -> Floats:
    """Between each two radii. Single points would misjudge a law that oscillates, or has a well."""
    shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    r = (radii[:-1, None] + np.diff(radii)[:, None] * shares)[..., None]
    with np.errstate(all="ignore"):
        values = field(r, _ANGLES.nodes, finite=False)
        means = np.mean(values, axis=1) if np.ndim(values) else values
    return np.broadcast_to(means, (len(r), _ANGLES.size))
