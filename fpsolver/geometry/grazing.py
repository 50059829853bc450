"""The headings that graze an absorbing circle, and their place among the nodes.

The flux into the circle has a kink there. On a face between two nodes it leaves an error of second
order, which extrapolation removes. Anywhere else the error changes erratically from grid to grid.
"""

from dataclasses import replace

import numpy as np

from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.axis import Cluster

_ON_FACE = 1e-9  # in radians
_WIDTH = 0.5  # of the clusters that move the nodes, as a share of the grazing heading
_ERRATIC = 0.3  # the relative error for each squared spacing, as measured on trapped searchers


def aligned(grid: AngularGrid, level: float) -> AngularGrid:
    """The grid with broad clusters added, so that z = +-`level` is on a face at every size."""
    z, faces = np.array([-level, level]), np.array([-np.pi, np.pi]) / 2
    if np.abs(lacking := faces - grid.stretch(z)[0]).max() < _ON_FACE:
        return grid
    from scipy.optimize import nnls  # late: it is slow to import

    # The stretched coordinate is a weighted mean of z and of one map for each cluster.
    options = [Cluster(center, _WIDTH * level, 1.0) for center in (0, -level / 2, level / 2, np.pi)]
    maps = [2 * AngularGrid(size=1, clusters=(each,)).stretch(z)[0] - z for each in options]
    total = 1 + sum(cluster.weight for cluster in grid.clusters)
    weights = nnls(np.transpose(maps) - faces[:, None], total * lacking)[0].tolist()
    added = (each._replace(weight=w) for each, w in zip(options, weights, strict=True) if w)
    return replace(grid, clusters=(*grid.clusters, *added))


def grazing_error(grid: AngularGrid, level: float) -> float:
    """The relative error that z = +-`level` adds where it is not on a face at every size."""
    z = np.array([-level, level])
    off_face = np.abs(np.abs(grid.stretch(z)[0]) - np.pi / 2) > _ON_FACE
    return _ERRATIC * bool(level) * float((off_face * grid.spacing(z) ** 2).max())
