"""Cell masses from one grid to another."""

import numpy as np
from scipy.special import diric

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid


class Transfer:
    """Interpolation between two grids with the same shear, as one matrix for each axis."""

    def __init__(self, old: Grid, new: Grid) -> None:
        self.new = new
        self.along_r, self._along_z = _along_r(old.r, new.r), _along_z(old.z, new.z)

    def __call__(self, mass: Array) -> Array:
        return self.along_r @ mass @ self._along_z.T


def _along_r(old: RadialGrid, new: RadialGrid) -> Floats:
    """P / r is smooth at the home, and beyond the last node extrapolation would amplify errors."""
    sizes = new.weights * new.nodes * (new.nodes < old.high)
    matrix = old.gather(np.diag(sizes), np.minimum(new.nodes, old.nodes[-1]))
    return matrix / (old.weights * old.nodes)


def _along_z(old: AngularGrid, new: AngularGrid) -> Floats:
    """Even nodes stand for Fourier modes. Each radius keeps its mass exactly."""
    if old.clusters:
        matrix = old.gather(np.diag(new.weights), new.nodes)
    else:
        apart = new.nodes[:, None] - old.nodes
        matrix = new.weights[:, None] * diric(apart, old.size) * np.cos(apart / 2)
    matrix /= old.weights
    return matrix + (1 - matrix.sum(axis=0)) / new.size
