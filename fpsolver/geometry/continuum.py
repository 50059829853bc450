"""The edge of the continuous spectrum: the minimum over k of Lambda(k), as defined in `tail`."""

import math
from dataclasses import dataclass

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
    """The edge with its error, and the k of the weight exp(k r) that tames the operator."""

    edge: float
    error: float
    slope: float


def find_continuum(landscape: Landscape, reach: float) -> Continuum:
    """Steering that grows without bound leaves no continuum, and the edge is then -infinity."""
    model = landscape.model
    radii = reach * np.array([1.0, 1.37e7, 1e10])
    near, far, farther = turning_rate(model, radii[:, None], PROBE_ANGLES, finite=False)
    size = np.abs(far).max()
    if size > 1e-6 * landscape.rate and np.abs(farther - far).max() <= 1e-3 * size < math.inf:
        return _minimum(model, radii[-1])
    if size > 10 * np.abs(near).max() and not np.abs(farther).max() < 2 * size:
        return Continuum(-math.inf, 0.0, _minimum(model, reach / 2).slope)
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
    return Continuum(edge, error, slope)


def _minimum_on(model: Model, radius: float, grid: AngularGrid) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    steering = turning_rate(model, radius, grid.nodes)
    block, cos = angular_blocks(model, grid, steering[None])[0], np.diag(np.cos(grid.nodes))
    scale = np.abs(steering).max()

    def top_eigenvalue(log_k: float) -> float:
        return np.linalg.eigvals(block + scale * math.exp(log_k) * cos).real.max()

    best = minimize_scalar(top_eigenvalue, bounds=(-9, 3), options={"xatol": 1e-6})
    return float(best.fun), float(scale * math.exp(best.x) / model.v0)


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
