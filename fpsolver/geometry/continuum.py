"""The edge of the continuous spectrum: the minimum over k of Lambda(k), as defined in `tail`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.operator import angular_blocks
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import graded_clusters
from fpsolver.geometry.scales import PROBE_ANGLES
from fpsolver.model import Model, turning_rate


@dataclass(frozen=True)
class Continuum:
    """The edge with its error, and the k of the weight exp(k r) that tames the operator.

    radius: where the steering stands for its far limit.
    """

    edge: float
    error: float
    slope: float
    radius: float

    def edge_on(self, model: Model, grid: AngularGrid) -> float:
        """The edge as this grid sees it."""
        return _top_eigenvalue(model, self.radius, grid)(model.v0 * self.slope)


def find_continuum(landscape: Landscape, reach: float) -> Continuum:
    """Steering that grows without bound leaves no continuum, and the edge is then -infinity."""
    model = landscape.model
    radii = reach * np.array([1.0, 1.37e7, 1e10])
    near, far, farther = turning_rate(model, radii[:, None], PROBE_ANGLES, finite=False)
    size = np.abs(far).max()
    if size > 1e-6 * landscape.rate and np.abs(farther - far).max() <= 1e-3 * size < math.inf:
        return _minimum(model, radii[-1])
    if size > 10 * np.abs(near).max() and not np.abs(farther).max() < 2 * size:
        return replace(_minimum(model, reach / 2), edge=-math.inf, error=0.0)
    raise ValueError(
        "steering must settle to a limit other than 0, or grow, as r grows: "
        "otherwise the spectrum has no known gap; use evolve instead"
    )


def _minimum(model: Model, radius: float) -> Continuum:
    clusters = _clusters(model, radius)
    previous = math.inf
    for size in (64, 96, 144, 216) if clusters else (24, 36, 56, 84, 128):
        edge, slope = _minimum_on(model, radius, AngularGrid(size=size, clusters=clusters))
        error, previous = abs(edge - previous), edge
        if error < 1e-7 * abs(edge):
            break
    return Continuum(edge, error, slope, radius)


def _minimum_on(model: Model, radius: float, grid: AngularGrid) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    top = _top_eigenvalue(model, radius, grid)
    scale = np.abs(turning_rate(model, radius, grid.nodes)).max()
    best = minimize_scalar(
        lambda x: top(scale * math.exp(x)), bounds=(-9, 3), options={"xatol": 1e-6}
    )
    return float(best.fun), float(scale * math.exp(best.x) / model.v0)


def _top_eigenvalue(model: Model, radius: float, grid: AngularGrid) -> Callable[[float], float]:
    """Lambda as a function of v0 k."""
    (block,) = angular_blocks(model, grid, turning_rate(model, radius, grid.nodes)[None])
    cos = np.diag(np.cos(grid.nodes))
    return lambda rate: float(np.linalg.eigvals(block + rate * cos).real.max())


def _clusters(model: Model, radius: float) -> tuple[Cluster, ...]:
    """Small noise leaves the eigenfunction singular at each heading that the steering keeps."""
    z: Floats = np.linspace(-np.pi, np.pi, 4001) + 1e-4
    steering = turning_rate(model, radius, z)
    clusters: tuple[Cluster, ...] = ()
    for i in np.flatnonzero(np.diff(steering > 0)):
        slope = (steering[i + 1] - steering[i]) / (z[1] - z[0])
        width = min(model.noise / abs(slope), 1) ** (1 / model.alpha)
        clusters += graded_clusters(z[i] - steering[i] / slope, 2 * width)
    return clusters
