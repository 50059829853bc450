"""The delay: the time in excess of the fastest flight from the present radius.

Without diffusion nobody arrives before the fastest flight could, and many may arrive soon after.
A grid in r would smear that front. The delay grows at a rate from 0, for the heading that leads
straight to the goal, up to 2. Dividing the operator by that rate makes the front stand still.
"""

import math

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import ScaledMatrix, through_faces
from fpsolver.discretization.grid import Grid
from fpsolver.model.terms import StableKicks
from fpsolver.solvers.passage.region import Region

# In multiples of the drift, and in nodes. Half as much leaves fast growth where steering jumps.
_DAMPING, _DAMPED_NODES = 2.0, 4.0
_KICK_WORTH = 7.0  # so that kicks of a third of the drift already need no help
_WIDEST_DAMPED = 0.05  # in radians; in wider cells upwinding would spoil the curve


def fastest_flight(region: Region, r: Floats | float) -> Floats:
    """The least time from r to the region's one absorbing circle. With diffusion it is 0."""
    equation, goal = region.landscape.equation, region.inner or region.outer
    gap = np.abs(np.asarray(r) - goal) * (not equation.diffusion)
    if equation.diffusion or not equation.pull:
        return gap / equation.speed
    at_goal = equation.speed + equation.pull * (goal if region.inner else -goal)
    return np.log1p(equation.pull * gap / at_goal) / equation.pull


def delay_rate(region: Region, grid: Grid) -> Floats:
    """How fast the delay grows at each node."""
    equation, best = region.landscape.equation, math.pi if region.inner else 0.0
    if equation.diffusion:
        return np.ones(grid.shape)
    top_speed = np.abs(equation.outward(grid.r.nodes[:, None], best))
    return 2 * equation.speed * np.sin((grid.z.nodes - best) / 2) ** 2 / top_speed


def damping(region: Region, grid: Grid) -> list[ScaledMatrix]:
    """Upwinding in z for the few nodes about the best heading, as far as small kicks lack it.

    The delay all but stands still there. Dividing by its rate would turn the ringing of a
    high-order stencil into fast growth. These nodes cover ever less as the grid gets finer.
    """
    equation, size = region.landscape.equation, grid.z.size
    if equation.diffusion:
        return []
    r, z, node = grid.r.nodes[:, None], grid.z.nodes, np.arange(size)
    best = grid.z.index(np.array(math.pi if region.inner else 0.0))
    apart = (node + 0.5 - best + size / 2) % size - size / 2  # from the face after each node
    drift = np.abs(equation.turning(r, z) - equation.orbital(r, z))
    speed = _DAMPING * np.maximum(drift, np.roll(drift, -1, axis=1))
    for kicks in equation.kicks:
        if isinstance(kicks, StableKicks):
            speed = speed - _KICK_WORTH * kicks.rate_at(r, z) * grid.z.weights ** (1 - kicks.alpha)
    speed = np.maximum(speed, 0) * np.exp(-((apart / _DAMPED_NODES) ** 4))
    speed *= np.exp(-((grid.z.weights / _WIDEST_DAMPED) ** 4))
    downhill = np.eye(size) - np.roll(np.eye(size), 1, axis=1)
    return through_faces(downhill / grid.z.weights, speed)
