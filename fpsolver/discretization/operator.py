"""The Fokker-Planck operator on a grid.

    dP/dt = -d/dr (v0 cos z P) - d/dz ((b - v0 sin z / r) P) - i m (v0 sin z / r) P
            - noise |n|^alpha P

b is the steering, n the Fourier mode in z, and m the angular number of a perturbation exp(i m beta)
about the home.
"""

from collections.abc import Iterator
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
    bands = transport_bands(grid.r, outward, absorb_inner=absorb_inner, absorb_outer=absorb_outer)
    operator = Operator(_assemble(grid, angular_blocks(model, grid.z, turning), bands), grid)
    return operator.plus_diagonal(-1j * m * orbital) if m else operator


def angular_blocks(model: Model, grid: AngularGrid, velocity: Floats) -> Iterator[Floats]:
    """Drift and noise in z, acting on cell masses: one matrix for each row of `velocity`."""
    noise = model.noise * riesz_matrix(grid, model.alpha)
    # Batches that fit the cache are several times faster than one large array.
    for rows in np.array_split(velocity, -(-velocity.size * grid.size // 30_000)):
        yield from (grid.transport(rows) + noise) / grid.weights


def _assemble(grid: Grid, blocks: Iterator[Floats], bands: Floats) -> sparse.csc_array:
    """Each block couples the angles at one radius, and bands[i, :, j] the radii at one angle."""
    radial, angular = grid.shape
    reach, size = bands.shape[1] // 2, radial * angular
    # Every column has the same pattern: cells farther in, its own radius, cells farther out.
    data = np.empty((radial, angular, angular + 2 * reach))
    for own, block in zip(data[:, :, reach:-reach], blocks, strict=True):
        own[:] = block.T
    node, shift = np.arange(angular), np.arange(-reach, reach + 1)
    along_r = np.stack([np.roll(bands[:, reach - k], -k, axis=0) for k in shift], axis=-1)
    along_r /= grid.r.weights[:, None, None]
    data[:, :, :reach], data[:, :, -reach:] = along_r[:, :, :reach], along_r[:, :, -reach:]
    data[:, node, reach + node] += along_r[:, :, reach]
    others = node[:, None] + angular * shift
    pattern = np.c_[others[:, :reach], np.tile(node, (angular, 1)), others[:, -reach:]]
    index = np.int32 if data.size < 2**31 else np.int64
    rows = pattern.astype(index) + angular * np.arange(radial, dtype=index)[:, None, None]
    starts = np.arange(size + 1, dtype=index) * data.shape[-1]
    matrix = sparse.csc_array((data.ravel(), rows.ravel(), starts), shape=(size, size))
    matrix.eliminate_zeros()  # these include the entries beyond the walls
    return matrix
