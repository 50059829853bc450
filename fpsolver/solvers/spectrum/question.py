"""The slowest modes of the operator.

The domain is unbounded and the operator is far from normal, so on a cut grid most of its
eigenvalues are artefacts. The equation is therefore solved for exp(k r) P, with the k that pushes
the continuous spectrum farthest left. What remains to the right of its edge is a true mode, and
is confirmed by its residual and by a second grid with another outer radius.
"""

import math
from dataclasses import replace

import numpy as np

from fpsolver.arrays import Array
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.weighting import log_weight
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.continuum import Continuum, find_continuum
from fpsolver.geometry.layout import Domain, Features, Layout, first_grid
from fpsolver.geometry.scales import Scales, confined_scales
from fpsolver.model import Model, checked_model
from fpsolver.numerics.budget import PASSES
from fpsolver.numerics.factors.elimination import elimination_bytes
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import (
    Progress,
    Settings,
    best_effort,
    warn_if_missed,
)
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.spectrum import Spectrum
from fpsolver.solvers.spectrum.arnoldi import BLOCK
from fpsolver.solvers.spectrum.confirmation import confirm, spectrum_change
from fpsolver.solvers.spectrum.modes import Modes, krylov_dimension, occupied, slowest_modes
from fpsolver.solvers.spectrum.windows import search_windows
from langevin import checks

MEMORY = 4e8  # below the usual budget, which bounds the wait
_PATIENCE = 0.12  # the share of the budget that may go into looking for further modes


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

    model: one that has a stationary density. The eigenfunctions are summed over any inner state.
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
    scales, extent = confined_scales(checked_model(model), 1e-6, ": use langevin.correlation")
    continuum = find_continuum(scales, extent)
    window, *faster = windows = search_windows(scales, continuum, extent, m)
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
        return cost(grid) * dimension / BLOCK

    def change(coarse: Modes, fine: Modes) -> float:
        spent = max(cost(fine.grid), work(fine.grid) / PASSES)
        patient = spent < _PATIENCE * settings.memory
        return spectrum_change(coarse, fine, window, count, m, tol=settings.tol, patient=patient)

    problem = SuccessiveProblem(
        _layout(scales, continuum, extent, count + abs(m), settings.tol),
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
        grid=best.fine.grid.plane,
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


def _layout(scales: Scales, continuum: Continuum, extent: float, count: int, tol: float) -> Layout:
    # As in the hydrogen atom, the j-th mode below the edge reaches out to about j^2.
    equation, farthest_mode = scales.equation, (30 + 6 * count**2) / continuum.slope
    high = extent + farthest_mode
    if not continuum.is_far and math.isinf(equation.radius):
        high = 2 * extent
    high = min(high, scales.limit, 2 * max(extent, *(each.farthest for each in equation.regimes)))
    scales.require_smooth_wall(high, "use langevin.correlation")
    features = Features(
        time=continuum.settling_time(equation),
        fourier_width=0.2,
        repelling=True,
        reach=3 if equation.inner else 5,
    )
    first = first_grid(scales, Domain(high, bulk=0.1 * extent), tol, features).with_states(equation)
    # Far out, small noise makes a peak in z that no grid resolves. Narrower stencils damp it more.
    if math.isinf(continuum.edge) or scales.noise < 0.15 ** equation.kicks[0].alpha * scales.rate:
        first = replace(first, z=replace(first.z, reach=6))
    more = 1 + count / 20
    radial, angular = Resolution.about(more * first.r.size, 1.2 * more * first.z.size)
    # Grids that misplace the edge could agree that a mode near it does not exist.
    while angular < 64 and continuum.is_far and not equation.inner:
        if abs(continuum.edge_on(equation, first.z.resized(angular)) / continuum.edge - 1) < 1e-3:
            break
        angular += 4
    return Layout(first.resized((radial, angular)), scales.limit)


def _eigenfunctions(model: Model, modes: Modes, slope: float) -> Array:
    """P itself, with the integral of |P| equal to 1 and its largest value real and positive.

    A mode that only shifts probability between inner states has a sum of 0, which stays 0.
    """
    grid = modes.grid
    masses = modes.values * grid.weights * np.exp(-log_weight(model, grid, slope))
    values = grid.density(masses.astype(complex))
    for field, mass in zip(values, masses, strict=True):
        size = (np.abs(field) * grid.plane.weights).sum()
        phase = np.exp(-1j * np.angle(field.flat[np.abs(field).argmax()]))
        field *= phase / size if size > 1e-6 * np.abs(mass).sum() else 0
    return values
