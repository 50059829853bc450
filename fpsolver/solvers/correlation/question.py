"""`correlation`: its arguments, its grids and its errors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Resolution
from fpsolver.geometry.layout import Domain, Features, Layout, first_grid
from fpsolver.geometry.lengths import is_free
from fpsolver.geometry.scales import Scales, confined_scales
from fpsolver.model import Model, checked_model
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import Progress, Settings, refine, warn_if_missed
from fpsolver.numerics.stepping import stepping_bytes
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.correlation import Correlation
from fpsolver.solvers.correlation.curves import Correlator
from fpsolver.solvers.correlation.free import free_curves
from langevin import checks

MEMORY = 1e9
_LAG_BYTES = 1e4  # each lag costs about one linear solve, so the budget bounds their number too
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

    model: one that is random and confined, or else free, whose position is then infinite.
    times: the lags t, increasing from 0 or later.
    tol: the error to reach at every lag. It is relative for msd, however short the lag, a share of
        <r^2> for position, and absolute for heading.
    memory: the budget in bytes, which also bounds the time. If `tol` needs more, the best result
        comes with a `ToleranceWarning`; if even 1e-2 does, a `ConvergenceError` is raised.
    resolution: (r nodes, z nodes), to fix the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings, instants = Settings(tol, memory, resolution, progress), checks.times("times", times)
    if instants.size * _LAG_BYTES > settings.memory:
        raise ValueError(
            f"times must hold at most {max(settings.memory / _LAG_BYTES, 1):.0f} lags, got "
            f"{instants.size}: the curves are smooth, so interpolate between fewer, or raise memory"
        )
    if is_free(checked_model(model).equation):
        return _of_free_searcher(model, instants, settings)
    scales, extent = confined_scales(model, settings.tol, ": use langevin.correlation")
    scales.require_smooth_wall(extent, "use langevin.correlation")
    lags, rows = np.unique(np.minimum(instants, _FORGOTTEN / scales.rate), return_inverse=True)
    solver = Correlator(scales, lags, settings.tol)
    problem = SuccessiveProblem(
        _layout(scales, extent, lags, settings.tol),
        solver.solve,
        cost=lambda grid: stepping_bytes(grid, itemsize=16),
        work=lambda grid: solver.solves * stepping_bytes(grid, itemsize=16),
        change=lambda coarse, fine: float(fine.changes(coarse).max()),
        plain_change=lambda first, second: float(second.distances(first).max()),
        remedy="raise noise or alpha, or use langevin.correlation",
        steepest_fall=_STEEPEST_FALL,
    )
    best = refine(problem, settings)
    # One lag's change may be small by chance, so each curve takes its largest.
    errors = best.safety * best.fine.changes(best.coarse) + best.state_error
    errors = errors[:, None] * best.fine.sizes[:, rows]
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
        resolution=tuple(best.fine.grid.resolution),
    )


def _of_free_searcher(model: Model, lags: Floats, settings: Settings) -> Correlation:
    (msd, heading), error = free_curves(model.equation, lags, settings.tol)
    warn_if_missed(error, settings)
    return Correlation(
        model=model,
        times=lags,
        msd=msd,
        msd_error=error * msd,
        position=np.full(lags.size, np.inf),
        position_error=np.zeros(lags.size),
        heading=heading,
        heading_error=np.full(lags.size, error),
        error=error,
        tol=settings.tol,
        resolution=(),
    )


def _layout(scales: Scales, extent: float, lags: Floats, tol: float) -> Layout:
    equation, radial = scales.equation, []
    # Over a short lag, the wall is felt only within the distance that is flown in it.
    flown = scales.speed * lags[lags > 0].min(initial=math.inf)
    if extent >= equation.radius and flown < scales.length:
        radial = [Cluster(extent, max(0.1 * flown, tol * scales.length), 0.5)]
    features = Features(tuple(radial), reach=3 if equation.inner else 5)
    first = first_grid(scales, Domain(extent), tol, features).with_states(equation)
    angular = first.z.size * (_FEWER_ANGLES if first.z.clusters else 1)
    limit = min(scales.limit, equation.edge)
    return Layout(first.resized(Resolution.about(first.r.size, angular)), limit)
