"""The stationary density: the null vector of the operator."""

from fpsolver import checks
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.operator import Operator, fokker_planck
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.geometry.layout import Layout, lay_out
from fpsolver.model import Model, checked_model
from fpsolver.numerics.distance import Masses, density_change, truncation
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.null_vector import NullVectors
from fpsolver.numerics.refinement import (
    MEMORY,
    Progress,
    Settings,
    checked_resolution,
    refine,
)
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.density import Density

_SOLVE_SHARE = 0.04  # of the tolerance, for the linear solves
_MATRIX_BYTES = 64  # for each entry of a sparse matrix, while it is built


@isolated
def stationary(
    model: Model,
    *,
    tol: float = 1e-4,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Density:
    """Where the searcher is found in the long run: the `Density` P(r, z) with dP/dt = 0, for

        dP/dt = -d/dr ((v0 cos z - trap r) P) - d/dz ((b - v0 sin z / r) P) - noise |n|^alpha P

    plus the model's tumbles and diffusion. b is the steering, and n the Fourier mode in z.

    model: a `SearchModel` or a `SteeredModel` that is random and confined.
    tol: the error to reach, the larger of the L1 error of P(r) and the relative error of <r>.
    memory: the budget in bytes, which also bounds the time. If `tol` needs more, the best result
        comes with a `ToleranceWarning`; if even 1e-2 does, a `ConvergenceError` is raised.
    resolution: (r nodes, z nodes), to fix the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    landscape, layout = _prepare(model, settings.tol)
    easier = "raise noise or alpha" if landscape.noise < landscape.rate else "lower noise"

    # A fixed grid may be far more accurate than `tol`, and then so is its solve.
    settled = min(_SOLVE_SHARE * settings.tol, 1e-10 if settings.resolution else 1e-6)
    null_vectors = NullVectors(settled, settings.memory, wells=not landscape.equation.is_sine)

    def solve(grid: Grid) -> Masses:
        return null_vectors(fokker_planck(model, grid), landscape.slowest_rate(grid.r.high))

    problem = SuccessiveProblem(
        layout,
        solve=solve,
        change=_change,
        cost=null_vectors.cost,
        work=null_vectors.work,
        remedy=f"{easier}, or use langevin.stationary",
    )
    best = refine(problem, settings)
    grid, mass = best.fine.grid, best.fine.mass
    return Density(
        model=model, grid=grid, values=mass / grid.weights, error=best.error, tol=settings.tol
    )


def discretize(
    model: Model, resolution: tuple[int, int], *, m: int = 0, memory: float = MEMORY
) -> Operator:
    """The operator as a SciPy sparse matrix, on a grid of (r nodes, z nodes) that suits `model`.

    m is the angular number about the home, and memory the budget in bytes.
    """
    sizes = checked_resolution(resolution)
    grid = _prepare(model, 1e-6)[1].at(sizes)
    needed = _MATRIX_BYTES * grid.r.size * grid.z.size**2
    if needed > checks.budget("memory", memory):
        raise ValueError(f"resolution {tuple(sizes)} needs {needed / 1e9:.3g} GB: raise memory")
    return Operator(fokker_planck(model, grid, m=checks.integer("m", m, -1000, 1000)).matrix, grid)


def _change(coarse: Masses, fine: Masses) -> float:
    """A probe of r alone must not see the error in z."""
    left_out = truncation(fine) if fine.grid.z.size > coarse.grid.z.size else 0
    return max(density_change(coarse, fine), left_out)


def _prepare(model: Model, tol: float) -> tuple[Landscape, Layout]:
    landscape, reach = confining_landscape(checked_model(model), tol, ": use langevin.stationary")
    landscape.require_smooth_wall(reach, "use langevin.stationary")
    first, equation = lay_out(landscape, reach, tol), landscape.equation
    limit = min(landscape.limit, equation.edge)
    # A first grid that is already fine enough saves a third grid, and the probe that aims it.
    more = min(max((1e-4 / tol) ** 0.045, 1), 1.25)
    radial = first.r.size * (more**0.5 if first.z.clusters else 1)
    return landscape, Layout(first.resized(Resolution.about(radial, more * first.z.size)), limit)
