"""What a searcher senses: sums over the disc about it, of a density that goes as exp(i k beta).

The ring r' lies within the disc over the bearings |beta' - beta| < f, so the sum over it of
exp(i k (beta' - beta)) is 2 sin(k f) / k.
"""

import numpy as np
from scipy.special import roots_legendre

from fpsolver.arrays import Floats
from fpsolver.discretization.radial import RadialGrid

_NO_RADIUS = 1e-5  # of the first node's; a smaller disc would drown in round-off, and is a point
_POINTS_PER_NODE = 2


def disc_means(axis: RadialGrid, radius: float, orders: list[int]) -> Floats:
    """For each order k, the matrix from the rings' masses to the mean density in each node's disc.

    The density is that in the plane, times 2 pi and a factor that is the same for all nodes.
    """
    per_area = 1 / (axis.weights * axis.nodes)
    if radius < _NO_RADIUS * axis.nodes[0]:
        return np.array([np.diag(per_area)] * len(orders))
    radius = min(radius, 2 * axis.high)
    r = axis.nodes[:, None]
    means = np.zeros((len(orders), axis.size, axis.size))
    # The rings that lie wholly within the disc, and then those that cross its edge.
    for low, high in ((0 * r, np.maximum(radius - r, 0)), (np.abs(r - radius), r + radius)):
        rings, widths = _quadrature(axis, low, high)
        sine_squared = (radius**2 - (r - rings) ** 2) / (4 * r * rings)  # of f / 2
        f = 2 * np.arcsin(np.sqrt(sine_squared.clip(0, 1)))
        nodes, shares = axis.stencil(rings.ravel())
        entries = (np.arange(axis.size).repeat(rings.shape[1])[:, None] * axis.size + nodes).ravel()
        for matrix, k in zip(means, orders, strict=True):
            areas = 2 * f * np.sinc(k * f / np.pi) * rings * widths
            weights = (areas.reshape(-1, 1) * shares).ravel()
            matrix += np.bincount(entries, weights, matrix.size).reshape(matrix.shape)
    return means * per_area / (np.pi * radius**2)


def _quadrature(axis: RadialGrid, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Points and weights between each two radii, which are as dense as the nodes or more so.

    They crowd towards both ends, where f goes as a square root.
    """
    first, last = (axis.index(np.minimum(end, axis.high)) for end in (low, high))
    t, weights = roots_legendre(int(_POINTS_PER_NODE * (last - first).max()) + 16)
    middle, half = (first + last) / 2, (last - first) / 2
    points = axis.at_index(middle + half * np.sin(np.pi / 2 * t))
    points = np.maximum(points, 1e-12 * axis.nodes[0])  # an empty interval at the home
    return points, axis.spacing(points) * half * np.pi / 2 * np.cos(np.pi / 2 * t) * weights
