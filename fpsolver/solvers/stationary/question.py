"""The stationary density: the null vector of the operator."""

from dataclasses import replace

from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.operator import Operator, fokker_planck
from fpsolver.geometry.layout import Domain, Layout, first_grid
from fpsolver.geometry.scales import Scales, confined_scales
from fpsolver.geometry.start import Initial
from fpsolver.model import Model, checked_model
from fpsolver.model.starts import Spot
from fpsolver.numerics.distance import (
    Masses,
    density_change,
    moment_change,
    radial_change,
    truncation,
)
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import (
    MEMORY,
    Progress,
    Settings,
    checked_resolution,
    refine,
)
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.density import Density
from fpsolver.results.fields import named_states
from fpsolver.solvers.stationary.null_vector import NullVectors
from langevin import checks

_FOR_MOMENTS = 0.75  # the size of the first grid, against that for the whole density
_FEW_ANGLES = 24  # fewer save nothing, since a third grid then follows
_MOMENTS_AHEAD = 30
_NODES = 8  # of each continuous inner variable, in `discretize`
_MATRIX_BYTES = 64  # for each entry of a sparse matrix, while it is built


@isolated
def stationary(
    model: Model,
    *,
    restart_rate: float = 0.0,
    initial: Initial | Spot | None = None,
    tol: float = 1e-4,
    moments_only: bool = False,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Density:
    """Where the searcher is found in the long run: the `Density` P(r, z) with dP/dt = 0, for

        dP/dt = -d/dr ((v0 cos z - trap r) P) - d/dz ((b - v0 sin z / r) P) - noise |n|^alpha P

    plus the model's tumbles and diffusion. b is the steering, and n the Fourier mode in z.

    model: one that is random and confined, unless it restarts. The density is summed over any inner
        state, and `state(name)` gives that of one state of a `SwitchingModel`.
    restart_rate, initial: at this rate, the searcher is put back to a fresh draw of `initial`,
        which is a start as in `evolve`.
    tol: the error to reach, the larger of the L1 error of P(r) and the relative error of <r>.
    moments_only: let `tol` and `error` bound the `moments` alone, which takes coarser grids. The
        usual estimate is then `radial_error`. It has no effect with restarts.
    memory: the budget in bytes, which also bounds the time. If `tol` needs more, the best result
        comes with a `ToleranceWarning`; if even 1e-2 does, a `ConvergenceError` is raised.
    resolution: (r nodes, z nodes), to fix the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    moments_only = checks.flag("moments_only", moments_only)
    if rate := checks.non_negative("restart_rate", restart_rate):
        return _with_restarts(checked_model(model), rate, initial, settings)
    scales, layout = prepare(model, settings.tol)
    if moments_only:
        radial, angular = layout.first.resolution
        fewer = max(_FOR_MOMENTS * angular, min(angular, _FEW_ANGLES))
        sizes = Resolution.about(_FOR_MOMENTS * radial, fewer)
        layout = replace(layout, first=layout.first.resized(sizes))
    easier = "raise noise or alpha" if scales.noise < scales.rate else "lower noise"
    null_vectors = NullVectors.within(settings, wells=scales.equation.has_functions)

    def solve(grid: Grid) -> Masses:
        _, mass, defect = null_vectors(fokker_planck(model, grid), scales.slowest_rate(grid.r.high))
        return Masses(grid.named, grid.by_name(mass), defect)

    problem = SuccessiveProblem(
        layout,
        solve=solve,
        change=_change_of_moments if moments_only else _change,
        plain_change=radial_change,
        cost=null_vectors.cost,
        work=null_vectors.work,
        remedy=f"{easier}, or use langevin.stationary",
    )
    best = refine(problem, settings)
    radial_error = None
    if moments_only:
        radial_error = best.safety * _change(best.coarse, best.fine) + best.state_error
    return Density(
        model=model,
        **named_states(best.fine.grid, best.fine.mass),
        error=best.error,
        radial_error=radial_error,
        tol=settings.tol,
    )


def _with_restarts(
    model: Model, rate: float, initial: Initial | Spot | None, settings: Settings
) -> Density:
    from fpsolver.solvers.stationary.restarts import Restarts  # late: it brings much of SciPy

    if initial is None:
        raise ValueError(
            "initial must say where the searcher restarts, as in Spot(x=0, y=0, width=0.3): no "
            "grid can hold a single point"
        )
    best = refine(Restarts.of(model, rate, initial, settings).problem(), settings)
    grid, mass, _, modes = best.fine
    return Density(
        model=model,
        **named_states(grid, mass),
        bearing_modes=None if modes is None else modes / grid.r.weights,
        restart_rate=rate,
        initial=initial,
        error=best.error,
        tol=settings.tol,
    )


def discretize(
    model: Model, resolution: tuple[int, int], *, m: int = 0, memory: float = MEMORY
) -> Operator:
    """The operator as a SciPy sparse matrix, on a grid of (r nodes, z nodes) that suits `model`.

    m is the angular number about the home, and memory the budget in bytes. With an inner state,
    each radius holds the headings of one state after another, as `grid.angles` shows.
    """
    sizes = checked_resolution(resolution)
    grid = prepare(model, 1e-6)[1].at(sizes).with_states(model.equation, _NODES)
    needed = _MATRIX_BYTES * grid.r.size * grid.width**2
    if needed > checks.budget("memory", memory):
        raise ValueError(f"resolution {tuple(sizes)} needs {needed / 1e9:.3g} GB: raise memory")
    return Operator(fokker_planck(model, grid, m=checks.integer("m", m, -1000, 1000)).matrix, grid)


def _change(coarse: Masses, fine: Masses) -> float:
    """A probe of r alone must not see the error in z."""
    left_out = truncation(fine) if fine.grid.z.size > coarse.grid.z.size else 0
    return max(density_change(coarse, fine), left_out)


def _change_of_moments(coarse: Masses, fine: Masses) -> float:
    """A few numbers can agree by chance, so they are not believed far beyond the density."""
    return max(moment_change(coarse, fine) + fine.defect, _change(coarse, fine) / _MOMENTS_AHEAD)


def prepare(model: Model, tol: float) -> tuple[Scales, Layout]:
    """The scales of a confined model, and the grids for its stationary density."""
    scales, extent = confined_scales(checked_model(model), tol, ": use langevin.stationary")
    scales.require_smooth_wall(extent, "use langevin.stationary")
    equation = scales.equation
    first = first_grid(scales, Domain(extent), tol).with_states(equation)
    limit = min(scales.limit, equation.edge)
    # A first grid that is already fine enough saves a third grid, and the probe that aims it.
    more = min(max((1e-4 / tol) ** 0.045, 1), 1.25)
    radial = first.r.size * (more**0.5 if first.z.clusters else 1)
    return scales, Layout(first.resized(Resolution.about(radial, more * first.z.size)), limit)
