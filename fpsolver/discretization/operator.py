"""The Fokker-Planck operator on a grid.

    dP/dt = -d/dr (v0 cos z P) - d/dz ((b - v0 sin z / r) P) - i m (v0 sin z / r) P
            - noise |n|^alpha P

b is the steering, n the Fourier mode in z, and m the angular number of a perturbation exp(i m beta)
about the home.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.radial import transport_bands
from fpsolver.discretization.riesz import riesz_matrix
from fpsolver.model import Model, turning_rate


@dataclass(frozen=True, eq=False)
class Operator:
    """d(mass)/dt = matrix @ mass, where mass = (P * grid.weights).ravel().

    Between closed walls, and for m = 0, the columns sum to zero: probability is conserved.
    """

    matrix: sparse.csc_array
    grid: Grid

    def plus_diagonal(self, rate: Array) -> "Operator":
        diagonal = sparse.diags_array(np.broadcast_to(rate, self.grid.shape).ravel())
        return Operator((self.matrix + diagonal).tocsc(), self.grid)


def fokker_planck(
    model: Model,
    grid: Grid,
    *,
    m: int = 0,
    absorb_inner: bool = False,
    absorb_outer: bool = False,
    steering: Floats | None = None,
) -> Operator:
    """The operator of `model` on `grid`. Walls reflect or absorb.

    steering: values at the nodes, to use instead of the model's own.
    """
    r, z = grid.r.nodes[:, None], grid.angles
    outward, orbital = model.v0 * np.cos(z), model.v0 * np.sin(z) / r
    steering = turning_rate(model, r, z) if steering is None else steering
    turning = steering - orbital - grid.shear.slope(r) * outward
    blocks = angular_blocks(model, grid.z, turning)
    bands = transport_bands(grid.r, outward, absorb_inner=absorb_inner, absorb_outer=absorb_outer)
    operator = Operator(_assemble(grid, blocks, bands), grid)
    return operator.plus_diagonal(-1j * m * orbital) if m else operator


def angular_blocks(model: Model, grid: AngularGrid, velocity: Floats) -> Floats:
    """Drift and noise in z, acting on cell masses: one matrix for each row of `velocity`."""
    blocks = grid.transport(velocity)
    blocks += model.noise * riesz_matrix(grid, model.alpha)
    blocks /= grid.weights
    return blocks


def _assemble(grid: Grid, blocks: Floats, bands: Floats) -> sparse.csc_array:
    """blocks[i] couples the angles at one radius, and bands[i, :, j] the radii at one angle."""
    radial, angular = grid.shape
    reach = bands.shape[1] // 2
    steps = np.arange(-reach, reach + 1)
    # The diagonal format stores each entry under its column.
    by_column = np.stack([np.roll(bands[:, reach + k], k, axis=0) for k in steps])
    by_column /= grid.r.weights[:, None]
    size = radial * angular
    along_r = sparse.dia_array((by_column.reshape(-1, size), steps * angular), shape=(size, size))
    along_z = sparse.bsr_array((blocks, np.arange(radial), np.arange(radial + 1)))
    return along_z.tocsc() + along_r.tocsc()
