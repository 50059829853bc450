"""The slowest modes of the operator.

The domain is unbounded and the operator is far from normal, so on a cut grid most of its
eigenvalues are artefacts. The equation is therefore solved for exp(k r) P, with the k that pushes
the continuous spectrum farthest left. What remains to the right of its edge is a true mode, and
is confirmed by its residual and by a second grid with another outer radius.
"""

import math
from dataclasses import replace

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Array
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.continuum import Continuum, find_continuum
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.geometry.layout import Layout, lay_out
from fpsolver.model import Model, checked_model
from fpsolver.numerics.elimination import elimination_bytes
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.ladder import SECONDS_PER_BYTE
from fpsolver.numerics.refinement import (
    Progress,
    Settings,
    best_effort,
    warn_if_missed,
)
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.spectrum import Spectrum
from fpsolver.solvers.spectrum.confirmation import confirm, spectrum_change
from fpsolver.solvers.spectrum.modes import Modes, krylov_dimension, occupied, slowest_modes
from fpsolver.solvers.spectrum.weighting import log_weight
from fpsolver.solvers.spectrum.windows import search_windows

# Each Krylov vector reads the factors and the basis. A budget below the usual one bounds the wait.
MEMORY = 4e8
_SECONDS_PER_BYTE_READ = 7e-11
_PATIENCE = 0.12  # the share of the budget that may go into looking for further modes
# Modes right of the tumblers' edge have smooth observables, so a singular peak needs few nodes.
_TRAP_TIMES = 1.5


@isolated
def spectrum(
    model: Model,
    *,
    k: int = 4,
    m: int = 0,
    tol: float = 1e-4,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Spectrum:
    """The k slowest modes P(r, z) exp(i m beta + eigenvalue t), slowest by real part first.

    The `Spectrum` holds the eigenvalues with their errors, the eigenfunctions and the relaxation
    time. It has fewer than k modes, and a `note`, if no more can be confirmed.

    model: a `SearchModel` or a `SteeredModel` that has a stationary density.
    k: the number of modes, from 1 to 30.
    m: the angular number about the home. For m = 0 the first mode is the stationary density.
    tol: the error to reach in each eigenvalue, relative to its modulus.
    memory: the budget in bytes, which also bounds the time.
    resolution: (r nodes, z nodes), to fix the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    k, m = checks.integer("k", k, 1, 30), checks.integer("m", m, -20, 20)
    count = max(k, 1 + (m == 0))  # the relaxation time needs one decaying mode
    landscape, reach = confining_landscape(checked_model(model), 1e-6, ": use langevin.correlation")
    continuum = find_continuum(landscape, reach)
    window, *faster = windows = search_windows(landscape, continuum, reach, m)
    itemsize = 16 if m else 8

    dimension = 0

    def solve(grid: Grid) -> Modes:
        nonlocal dimension, windows
        if dimension == 0:  # the first grid tells which of the faster windows are empty
            windows = [window, *occupied(model, grid, continuum.slope, faster, m)]
        modes = slowest_modes(model, grid, continuum.slope, windows, count, m)
        dimension = modes.dimension
        return modes

    def cost(grid: Grid) -> float:
        basis = krylov_dimension(count) * math.prod(grid.shape) * itemsize
        return elimination_bytes(grid, itemsize) + basis

    def work(grid: Grid) -> float:
        return _SECONDS_PER_BYTE_READ * cost(grid) * dimension

    def change(coarse: Modes, fine: Modes) -> float:
        spent = max(cost(fine.grid), work(fine.grid) / SECONDS_PER_BYTE)
        patient = spent < _PATIENCE * settings.memory
        return spectrum_change(coarse, fine, window, count, m, tol=settings.tol, patient=patient)

    problem = SuccessiveProblem(
        _layout(landscape, continuum, reach, count + abs(m), settings.tol),
        solve=solve,
        change=change,
        cost=cost,
        work=work,
        remedy="raise noise or alpha, or use evolve",
    )
    best = best_effort(problem, settings)
    modes = confirm(best, continuum, window, m, settings.tol)
    if modes.relaxation_rate is None:
        raise ConvergenceError(
            f"the slowest mode cannot be confirmed in {settings.memory / 1e9:.3g} GB: "
            f"raise memory, or {problem.remedy}"
        )
    found, (rate, rate_error) = modes.eigenvalues.size, modes.relaxation_rate
    result = Spectrum(
        model=model,
        grid=best.fine.grid,
        k=k,
        m=m,
        eigenvalues=modes.eigenvalues[:k],
        errors=modes.errors[:k],
        values=_eigenfunctions(model, best.fine, continuum.slope)[: min(found, k)],
        weight=continuum.slope,
        continuum_edge=continuum.edge,
        continuum_edge_error=continuum.error,
        relaxation_time=1 / rate,
        relaxation_time_error=rate_error / rate**2,
        tol=settings.tol,
        note=f"only {found} of {k} modes are confirmed: {modes.obstacle}" if found < k else "",
    )
    error = best.error if k < count else result.error
    warn_if_missed(error, settings, note=result.note if best.error > settings.tol else "")
    return result


def _layout(
    landscape: Landscape, continuum: Continuum, reach: float, count: int, tol: float
) -> Layout:
    # As in the hydrogen atom, the j-th mode below the edge reaches out to about j^2.
    equation, farthest_mode = landscape.equation, (30 + 6 * count**2) / continuum.slope
    high = reach + farthest_mode
    if not continuum.is_far and math.isinf(equation.wall.radius):
        high = 2 * reach
    high = min(high, landscape.limit, 2 * max(equation.farthest, reach))
    landscape.require_smooth_wall(high, "use langevin.correlation")
    time = _TRAP_TIMES / equation.pull if equation.pull and continuum.edge > -math.inf else math.inf
    first = lay_out(
        landscape, high, tol, bulk=0.1 * reach, time=time, repelling=True, fourier_width=0.2
    )
    # Far out, small noise makes a peak in z that no grid resolves. Narrower stencils damp it more.
    if math.isinf(continuum.edge) or landscape.noise < 0.15**landscape.model.alpha * landscape.rate:
        first = replace(first, z=replace(first.z, reach=6))
    more = 1 + count / 20
    radial, angular = Resolution.about(more * first.r.size, 1.2 * more * first.z.size)
    # Grids that misplace the edge could agree that a mode near it does not exist.
    while angular < 64 and continuum.is_far:
        if abs(continuum.edge_on(equation, first.z.resized(angular)) / continuum.edge - 1) < 1e-3:
            break
        angular += 4
    return Layout(first.resized((radial, angular)), landscape.limit)


def _eigenfunctions(model: Model, modes: Modes, slope: float) -> Array:
    """P itself, with the integral of |P| equal to 1 and its largest value real and positive."""
    values = modes.values.astype(complex) * np.exp(-log_weight(model, modes.grid, slope))
    for field in values:
        field /= field.flat[np.abs(field).argmax()]
        field /= (np.abs(field) * modes.grid.weights).sum()
    return values
