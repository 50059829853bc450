"""The periodic grid in z, and transport along it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import circulant

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.axis import Axis, sinh_steps
from fpsolver.discretization.stencils import flux_weights

# Where the flow converges on a peak narrower than a cell, the speed passes through 0, and plain
# upwinding leaves growing modes. So each face is damped by a multiple of the largest speed near it.
_DAMPING, _NEAR = 3, 4


def wrapped(z: Any) -> Any:
    """The same angle in (-pi, pi]."""
    return np.pi - (np.pi - z) % (2 * np.pi)


class ScaledMatrix(NamedTuple):
    """A matrix in z for each radius i: `matrix`, times rows[i] down it and columns[i] across it."""

    matrix: Array
    rows: Floats | None = None
    columns: Floats | None = None

    def __call__(self, values: Array) -> Array:
        """The product with values[i] at each radius."""
        product = (values if self.columns is None else values * self.columns) @ self.matrix.T
        return product if self.rows is None else product * self.rows

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.matrix.dtype

    def at(self, radii: slice) -> Array:
        matrices = self.matrix if self.rows is None else self.matrix * self.rows[radii, :, None]
        return matrices if self.columns is None else matrices * self.columns[radii, None, :]

    def transposed(self) -> ScaledMatrix:
        return ScaledMatrix(np.ascontiguousarray(self.matrix.T), self.columns, self.rows)

    def scaled(self, factor: complex, precision: type = np.float64) -> ScaledMatrix:
        """precision: a real type, whose complex form a complex matrix takes."""
        matrix = factor * self.matrix
        factors: list[Any] = [None if each is None else each.astype(precision) for each in self[1:]]
        if np.iscomplexobj(matrix):
            precision = np.result_type(precision, np.complex64).type
        return ScaledMatrix(matrix.astype(precision), *factors)


@dataclass(frozen=True, kw_only=True)
class AngularGrid(Axis):
    """Nodes on (-pi, pi), uniform in a weighted mean u(z) of z and of one circle map a cluster.

    The map 2 atan(tan((z - center) / 2) / width) sends half the circle to within about 2 width of
    its centre. Without clusters the nodes are equivalent to `size` Fourier modes. The drift
    has the order 2 reach - 1.
    """

    reach: int = 12
    periodic = True

    @property
    def bounds(self) -> tuple[float, float]:
        return -np.pi, np.pi

    def stretch(self, x: Floats) -> tuple[Floats, Floats]:
        if not self.clusters:
            return x, np.ones_like(x)
        center, width, weight = self._cluster_columns
        half = (x[..., None] - center) / 2
        sin, cos = np.sin(half), np.cos(half)
        # The map minus the identity is periodic, so no branch of the tangent needs choosing.
        shift = 2 * np.arctan2((1 - width) * sin * cos, width * cos**2 + sin**2)
        slope = width / ((width * cos) ** 2 + sin**2)
        total = 1 + weight.sum()
        return x + shift @ weight / total, (1 + slope @ weight) / total

    @cached_property
    def _ends(self) -> Floats:
        # The seam lies at u = +-pi, so that z = +-pi/2, where all clusters are, stays on a face.
        return np.array(self.bounds)

    def _table(self) -> Floats:
        table = np.linspace(-np.pi, np.pi, 65)
        for center, width, _ in self.clusters:
            table = np.append(table, wrapped(center + width * sinh_steps(np.pi / width)))
        return (np.sort(table) + 2 * np.pi * np.arange(-1, 2)[:, None]).ravel()

    @cached_property
    def _flux_weights(self) -> tuple[Floats, Floats]:
        return flux_weights(min(self.reach, self.size // 2))

    def _at_faces(self, weights: Floats) -> Floats:
        """The matrix that applies a stencil at the face after each node."""
        row = np.zeros(self.size)
        row[np.arange(1, weights.size + 1) - weights.size // 2] = weights
        return circulant(row).T

    @cached_property
    def derivative(self) -> Floats:
        """The antisymmetric derivative with respect to the node index.

        It is spectral on a uniform grid. On a stretched one it is local, since a spectral one
        would spread the ringing of a sharp peak into the far tail.
        """
        if not self.clusters:
            return circulant(np.fft.ifft(2j * np.pi * np.fft.fftfreq(self.size)).real)
        flux = self._at_faces(self._flux_weights[0])
        return flux - np.roll(flux, 1, axis=0)

    @cached_property
    def _dissipation(self) -> Floats:
        return _DAMPING * self._at_faces(self._flux_weights[1])

    def transport(self, velocity: Floats, speed: Floats) -> list[ScaledMatrix]:
        """The terms of -d/dz (velocity P), on cell masses, for each row of `velocity`.

        They are the central derivative, and the dissipation that an upwind-biased stencil adds at
        the faces after and before each node.
        speed: what the dissipation is proportional to, about abs(velocity).
        """
        near = (np.arange(self.size) + np.arange(1 - _NEAR, 1 + _NEAR)[:, None]) % self.size
        speed = speed[:, near].max(axis=1)
        central = ScaledMatrix(-self.derivative / self.weights, columns=velocity)
        flux = self._dissipation / self.weights  # through the face after each cell
        gain = ScaledMatrix(np.roll(flux, 1, axis=0), rows=np.roll(speed, 1, axis=1))
        return [central, ScaledMatrix(-flux, rows=speed), gain]
