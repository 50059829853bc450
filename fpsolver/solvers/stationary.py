"""The stationary density: the null vector of the operator."""

import numpy as np

from fpsolver import checks
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.operator import Operator, fokker_planck
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.geometry.layout import Layout, lay_out
from fpsolver.model import Model, checked_model
from fpsolver.numerics.distance import Masses, density_change
from fpsolver.numerics.refinement import (
    MEMORY,
    Progress,
    Settings,
    checked_resolution,
    refine,
)
from fpsolver.numerics.resolvent import Resolvent, resolvent_bytes
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.density import Density


def stationary(
    model: Model,
    *,
    tol: float = 1e-4,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Density:
    """Solve dP/dt = 0 for the density P(r, z).

    tol: the error to reach, the larger of the L1 error of P(r) and the relative error of <r>.
    memory: the budget in bytes. If `tol` needs more, the best result comes with a
        `ToleranceWarning`; if even 1e-2 does, a `ConvergenceError` is raised.
    resolution: (r nodes, z nodes), to fix the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    landscape, layout = _prepare(model, settings.tol)
    easier = "raise noise or alpha" if model.noise < landscape.rate else "lower noise"
    problem = SuccessiveProblem(
        layout,
        solve=lambda grid: _null_vector(landscape, grid, min(0.01 * settings.tol, 1e-7)),
        change=density_change,
        cost=resolvent_bytes,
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
    needed = 2 * resolvent_bytes(grid, count=0)
    if needed > checks.positive("memory", memory):
        raise ValueError(f"resolution {tuple(sizes)} needs {needed / 1e9:.3g} GB: raise memory")
    return fokker_planck(model, grid, m=checks.integer("m", m, -1000, 1000))


def _prepare(model: Model, tol: float) -> tuple[Landscape, Layout]:
    landscape, reach = confining_landscape(checked_model(model), tol)
    first = lay_out(landscape, reach, tol)
    # A first grid that is already fine enough saves a third grid, and the probe that aims it.
    more = min(max((1e-4 / tol) ** 0.045, 1), 1.25)
    radial = first.r.size * (more**0.5 if first.z.clusters else 1)
    return landscape, Layout(first.resized(Resolution.about(radial, more * first.z.size)))


def _null_vector(landscape: Landscape, grid: Grid, settled: float) -> Masses:
    """Single precision halves the time of the factorisation, where it converges."""
    model, operator = landscape.model, fokker_planck(landscape.model, grid)
    slow_rate = min(model.noise, (model.v0 / grid.r.high) ** 2 / model.noise, landscape.rate)
    quick = _inverse_iteration(operator, Resolvent(operator, 1e-4 * slow_rate, np.float32), settled)
    if quick.defect < settled:
        return quick
    return _inverse_iteration(operator, Resolvent(operator, 1e-7 * slow_rate), settled)


def _inverse_iteration(operator: Operator, resolvent: Resolvent, settled: float) -> Masses:
    """Driven by the residual, so that it also corrects the factorisation's round-off.

    Two unlike starts must meet. They do not if the searcher is trapped in separate wells.
    """
    grid = operator.grid
    outer = np.linspace(0, 1, grid.r.size)[:, None] ** 2
    starts = [(1 - outer) * (1 + np.sin(grid.angles)), outer * (1 - np.sin(grid.angles))]
    mass = np.stack([start.ravel() / start.sum() for start in starts], axis=1)
    for _ in range(8):
        previous, mass = mass, mass + resolvent(operator.matrix @ mass)
        mass /= mass.sum(axis=0)
        defect = np.abs(mass - previous).sum() + np.abs(mass[:, 0] - mass[:, 1]).sum()
        if not defect >= settled:
            break
    return Masses(grid, mass[:, 0].reshape(grid.shape), float(defect))
