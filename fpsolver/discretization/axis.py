"""What the radial and the angular grid share: nodes uniform in a stretched coordinate."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fpsolver.arrays import Array, Floats, read_only
from fpsolver.discretization.stencils import interpolation_weights


def sinh_steps(limit: float) -> Floats:
    """Points from about -limit to limit that resolve every scale from 1 up."""
    return np.sinh(np.arange(-np.arcsinh(limit), np.arcsinh(limit), 0.1))


class Cluster(NamedTuple):
    """Extra nodes within `width` of `center`, in proportion to `weight`."""

    center: float
    width: float
    weight: float


@dataclass(frozen=True, kw_only=True)
class Axis(ABC):
    """`size` cell centres, uniform in a smooth increasing function `stretch` of the coordinate."""

    size: int
    clusters: tuple[Cluster, ...] = ()
    periodic: ClassVar[bool]

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float]: ...

    @abstractmethod
    def stretch(self, x: Floats) -> tuple[Floats, Floats]:
        """The stretched coordinate and its derivative."""

    def resized(self, size: int) -> Self:
        return replace(self, size=size)

    @cached_property
    def _ends(self) -> Floats:
        return self.stretch(np.array(self.bounds))[0]

    @property
    def span(self) -> float:
        """The length of the axis in the stretched coordinate."""
        return float(self._ends[1] - self._ends[0])

    def index(self, x: Floats) -> Floats:
        """The fractional node index at x."""
        return (self.stretch(x)[0] - self._ends[0]) * (self.size / self.span) - 0.5

    @cached_property
    def nodes(self) -> Floats:
        return self.at_index(np.arange(self.size))

    def at_index(self, index: Array) -> Floats:
        """The inverse of `index`."""
        target = self._ends[0] + (index + 0.5) * (self.span / self.size)
        table = self._table()
        x = np.interp(target, self.stretch(table)[0], table)
        for _ in range(3):  # the table starts Newton's method three digits in
            value, slope = self.stretch(x)
            x = x - (value - target) / slope
        return read_only(x)

    @abstractmethod
    def _table(self) -> Floats:
        """Increasing points that cover the axis and resolve every cluster."""

    @cached_property
    def weights(self) -> Floats:
        """Quadrature weights: the midpoint rule in the stretched coordinate."""
        return read_only(self.spacing(self.nodes))

    def spacing(self, x: Floats) -> Floats:
        """The distance between nodes, near x."""
        return self.span / self.size / self.stretch(x)[1]

    def stencil(self, x: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The nodes and weights that interpolate to x."""
        return interpolation_weights(self.index(x), self.size, periodic=self.periodic)

    def interpolate(self, values: Array, x: Floats) -> Array:
        """Interpolate along the first axis of `values`, which the shape of x replaces."""
        nodes, weights = self.stencil(x.ravel())
        result = np.einsum("xs,xs...->x...", weights, values[nodes])
        return result.reshape(x.shape + values.shape[1:])

    def interpolation(self, x: Floats) -> sparse.csr_array:
        """The same as a matrix, with a row for each x."""
        nodes, weights = self.stencil(x)
        starts = np.arange(x.size + 1) * nodes.shape[1]
        return sparse.csr_array((weights.ravel(), nodes.ravel(), starts), (x.size, self.size))

    def gather(self, masses: Array, x: Floats) -> Array:
        """The transpose of interpolation: share out masses at x, along the last axis, to nodes."""
        return masses @ self.interpolation(x).toarray()

    @cached_property
    def _cluster_columns(self) -> Floats:
        return np.array(self.clusters, dtype=float).reshape(-1, 3).T
