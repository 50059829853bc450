"""The mean of a user's function, which may be rougher than the grid."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.angular import wrapped
from fpsolver.discretization.grid import Grid


def expectation(
    function: Callable[[Any, Any], Any], grid: Grid, values: Floats, error: float | Floats
) -> Floats:
    """The sum over the nodes, plus the mean of the function's distance from its interpolant.

    values: one density, or a stack of them with an `error` each.
    """

    def times_r2(on: Grid) -> Floats:
        """Interpolation divides by r once. The other factor keeps 1 / r smooth too."""
        r = on.r.nodes[:, None]
        return r**2 * checks.field("function", function, r, wrapped(on.angles))

    sampled = times_r2(grid)
    terms = sampled * values * grid.weights / grid.r.nodes[:, None] ** 2
    plain, size = terms.sum(axis=(-2, -1)), np.abs(terms).sum(axis=(-2, -1))
    for sizes in ((4 * grid.r.size + 401, max(2 * grid.z.size, 252)), (4001, 1004)):
        fine, interpolant = grid.resample(sampled, sizes)
        missed = (times_r2(fine) - interpolant) * fine.weights / fine.r.nodes[:, None] ** 2
        correction = np.tensordot(values, grid.gather(missed, fine))
        smooth = np.abs(correction) < np.maximum(error, 3e-6) * size
        if smooth.all():
            break
    return np.where(smooth, plain, plain + correction)
