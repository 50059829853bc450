"""`correlation`: its arguments, its grids and its errors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Resolution
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.geometry.layout import Layout, lay_out
from fpsolver.model import Model, checked_model
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import Progress, Settings, refine
from fpsolver.numerics.resolvent import resolvent_bytes
from fpsolver.numerics.stepping import stepping_bytes, stepping_seconds
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.correlation import Correlation
from fpsolver.solvers.correlation.curves import Correlator

MEMORY = 1e9
_FORGOTTEN = 1e12  # in units of 1 / rate: later lags are no different
_STEEPEST_FALL = 8  # the error changes its sign as the nodes in z pass over a ridge
_FEWER_ANGLES = 0.6  # means converge long before the peaks that the nodes in z are laid out for


@isolated
def correlation(
    model: Model,
    times: ArrayLike,
    *,
    tol: float = 1e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Correlation:
    """How long the searcher remembers: the `Correlation`, in the stationary state, with

        msd = <|x(t) - x(0)|^2>,  position = <x(t) . x(0)>,  heading = <cos(theta(t) - theta(0))>.

    model: a `SearchModel` or a `SteeredModel` that is random and confined.
    times: the lags t, increasing from 0 or later.
    tol: the error to reach at every lag. It is relative for msd, however short the lag, a share of
        <r^2> for position, and absolute for heading.
    memory: the budget in bytes, which also bounds the time. If `tol` needs more, the best result
        comes with a `ToleranceWarning`; if even 1e-2 does, a `ConvergenceError` is raised.
    resolution: (r nodes, z nodes), to fix the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings, instants = Settings(tol, memory, resolution, progress), checks.times("times", times)
    landscape, reach = confining_landscape(
        checked_model(model), settings.tol, ": use langevin.correlation"
    )
    landscape.require_smooth_wall(reach, "use langevin.correlation")
    lags, rows = np.unique(np.minimum(instants, _FORGOTTEN / landscape.rate), return_inverse=True)
    solver = Correlator(landscape, lags, settings.tol)
    problem = SuccessiveProblem(
        _layout(landscape, reach, lags, settings.tol),
        solver.solve,
        cost=lambda grid: max(resolvent_bytes(grid), stepping_bytes(grid, itemsize=16)),
        work=lambda grid: solver.solves * stepping_seconds(grid, itemsize=16),
        change=lambda coarse, fine: float(fine.changes(coarse).max()),
        remedy="raise noise or alpha, or use langevin.correlation",
        steepest_fall=_STEEPEST_FALL,
    )
    best = refine(problem, settings)
    # One lag's change may be small by chance, so each curve takes its largest.
    errors = best.safety * best.fine.changes(best.coarse)[:, None] * best.fine.scales[:, rows]
    msd, position, heading = best.fine.values[:, rows]
    return Correlation(
        model=model,
        times=instants,
        msd=msd,
        msd_error=errors[0],
        position=position,
        position_error=errors[1],
        heading=heading,
        heading_error=errors[2],
        error=best.error,
        tol=settings.tol,
        resolution=tuple(best.fine.grid.shape),
    )


def _layout(landscape: Landscape, reach: float, lags: Floats, tol: float) -> Layout:
    equation, radial = landscape.equation, []
    # Over a short lag, the wall is felt only within the distance that is flown in it.
    flown = equation.speed * lags[lags > 0].min(initial=math.inf)
    if reach >= equation.wall.radius and flown < landscape.length:
        radial = [Cluster(reach, max(0.1 * flown, tol * landscape.length), 0.5)]
    first = lay_out(landscape, reach, tol, radial=tuple(radial))
    angular = first.z.size * (_FEWER_ANGLES if first.z.clusters else 1)
    limit = min(landscape.limit, equation.edge)
    return Layout(first.resized(Resolution.about(first.r.size, angular)), limit)
