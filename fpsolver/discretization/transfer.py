"""From one grid to another with the same shear, by one matrix for r and one for the rest."""

import numpy as np
from scipy import sparse
from scipy.special import diric

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import RadialGrid


class Transfer:
    """Called on the cell masses of `old`, it gives those of `new`."""

    def __init__(self, old: Grid, new: Grid) -> None:
        self.old, self.new, self.along_r = old, new, along_r(old.r, new.r)
        self._across = np.kron(old.states.transfer(new.states), _along_z(old.z, new.z))

    def __call__(self, mass: Array) -> Array:
        return self.along_r @ (mass @ self._across.T)

    def transposed(self, weights: Array) -> Array:
        """Weights for the masses of `new` become weights for those of `old`."""
        return self.along_r.T @ weights @ self._across

    def smooth(self, values: Array) -> Array:
        """For a function that is no density, such as a mean time, in the shape (r, ..., width)."""
        old, new = self.old, self.new
        by_r = old.r.interpolate(values, np.clip(new.r.nodes, *old.r.nodes[[0, -1]]))
        by_state = old.states.transfer(new.states) * old.states.shares / new.states.shares[:, None]
        return by_r @ np.kron(by_state, old.z.interpolation(new.z.nodes).toarray()).T


def along_r(old: RadialGrid, new: RadialGrid) -> sparse.csr_array:
    """P / r is smooth at the home, and beyond the last node extrapolation would amplify errors."""
    matrix = old.interpolation(np.minimum(new.nodes, old.nodes[-1]))
    sizes = new.weights * new.nodes * (new.nodes < old.high)
    matrix.data *= sizes.repeat(np.diff(matrix.indptr)) / (old.weights * old.nodes)[matrix.indices]
    return matrix


def _along_z(old: AngularGrid, new: AngularGrid) -> Floats:
    """Even nodes stand for Fourier modes. Each radius keeps its mass exactly."""
    if old.clusters:
        matrix = old.interpolation(new.nodes).toarray()
    else:
        apart = new.nodes[:, None] - old.nodes
        matrix = diric(apart, old.size) * np.cos(apart / 2)
    matrix *= new.weights[:, None] / old.weights
    return matrix + (1 - matrix.sum(axis=0)) / new.size
