"""The slowest modes of the operator.

The domain is unbounded and the operator is far from normal, so on a cut grid most of its
eigenvalues are artefacts. The equation is therefore solved for exp(k r) P, with the k that pushes
the continuous spectrum farthest left. What remains to the right of its edge is a true mode, and
is confirmed by its residual and by a second grid with another outer radius.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from fpsolver import checks
from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.resolvent import resolvent_bytes
from fpsolver.errors import ConvergenceError
from fpsolver.geometry.continuum import Continuum, find_continuum
from fpsolver.geometry.landscape import Landscape, confining_landscape
from fpsolver.geometry.layout import Layout, lay_out
from fpsolver.model import Model, checked_model
from fpsolver.results.spectrum import Spectrum
from fpsolver.solvers.modes import Modes, krylov_dimension, slowest_modes
from fpsolver.solvers.refinement import (
    USABLE_ERROR,
    Problem,
    Progress,
    Refined,
    Settings,
    best_effort,
    one_blas_thread,
    warn_if_missed,
)
from fpsolver.solvers.successive import SuccessiveProblem

# Each of the many iterations reads the whole factorisation, so a smaller budget bounds the wait.
MEMORY = 4e8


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

    m: the angular number about the home. For m = 0 the first mode is the stationary density.
    tol: the error to reach in each eigenvalue, relative to its modulus.
    The other arguments are those of `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    k, m = checks.integer("k", k, 1, 30), checks.integer("m", m, -20, 20)
    count = max(k, 1 + (m == 0))  # the relaxation time needs one decaying mode
    landscape, reach = confining_landscape(checked_model(model), 1e-6)
    with one_blas_thread():
        continuum = find_continuum(landscape, reach)
    shift = _shift(landscape, continuum, reach, m)
    itemsize = 16 if m else 8

    def cost(grid: Grid) -> float:
        basis = krylov_dimension(count) * math.prod(grid.shape) * itemsize
        return resolvent_bytes(grid, itemsize=itemsize) + basis

    problem = SuccessiveProblem(
        _layout(landscape, continuum, reach, count + abs(m), settings.tol),
        solve=lambda grid: slowest_modes(model, grid, continuum, shift, count, m),
        change=lambda coarse, fine: _change(coarse, fine, count, m),
        cost=cost,
        remedy="raise noise or alpha, or use evolve",
    )
    best = best_effort(problem, settings)
    result = _confirmed(model, best, continuum, k, m, problem, settings)
    warn_if_missed(result.error, settings, note=result.note if best.error > settings.tol else "")
    return result


def _shift(landscape: Landscape, continuum: Continuum, reach: float, m: int) -> float:
    """About the highest frequency that a slow mode can have. Noise damps the fast ones."""
    model, orbits = landscape.model, landscape.orbits(0, reach)
    rates = [math.sqrt(orbit.stiffness) + abs(m) * model.v0 / orbit.r for orbit in orbits]
    frequency = max(rates, default=landscape.rate * (1 + abs(m)))
    decay = min(-2 * continuum.edge, landscape.rate)
    return max(frequency / (1 + 4 * model.noise / frequency), decay)


def _layout(
    landscape: Landscape, continuum: Continuum, reach: float, count: int, tol: float
) -> Layout:
    # As in the hydrogen atom, the j-th mode below the edge reaches out to about j^2.
    high = (
        2 * reach if math.isinf(continuum.edge) else reach + (30 + 6 * count**2) / continuum.slope
    )
    first = lay_out(landscape, high, tol, bulk=0.1 * reach, repelling=True, blunt=0.3)
    # Far out, small noise makes a peak in z that no grid resolves. Narrower stencils damp it more.
    model = landscape.model
    if math.isinf(continuum.edge) or model.noise < 0.15**model.alpha * landscape.rate:
        first = replace(first, z=replace(first.z, reach=6))
    more = 1 + count / 20
    return Layout(first.resized(Resolution.about(more * first.r.size, 1.2 * more * first.z.size)))


def _errors(coarse: Modes, fine: Modes) -> Floats:
    """How far each fine eigenvalue has moved, plus its residual; infinite if it is new."""
    distances = np.abs(fine.eigenvalues[:, None] - coarse.eigenvalues)
    errors = np.full(fine.eigenvalues.size, np.inf)
    rows, columns = linear_sum_assignment(np.sqrt(distances))
    errors[rows] = distances[rows, columns]
    return errors + fine.residuals


def _change(coarse: Modes, fine: Modes, count: int, m: int) -> float:
    fewer, more = sorted((coarse, fine), key=lambda modes: modes.eigenvalues.size)
    found = min(fewer.eigenvalues.size, count)
    lost = fewer.complete and found < min(more.eigenvalues.size, count)
    if lost or (found <= (m == 0) and not fewer.complete):
        return math.inf
    decaying = slice(int(m == 0), found)
    relative = _errors(coarse, fine)[decaying] / np.abs(fine.eigenvalues[decaying])
    return float(relative.max(initial=0))


def _confirmed(
    model: Model,
    best: Refined[Modes],
    continuum: Continuum,
    k: int,
    m: int,
    problem: Problem[Modes],
    settings: Settings,
) -> Spectrum:
    """The modes up to the first doubtful one: skipping it would hide a slower mode."""
    modes, first = best.fine, int(m == 0)
    eigenvalues, errors = modes.eigenvalues.copy(), best.safety * _errors(best.coarse, modes)
    sure = errors < np.minimum(
        3 * USABLE_ERROR * -eigenvalues.real, eigenvalues.real - continuum.edge
    )
    if m == 0 and eigenvalues.size:  # probability is conserved, so the first is exactly 0
        errors[0], eigenvalues[0] = abs(eigenvalues[0]), 0
        sure[0] = errors[0] < USABLE_ERROR * -np.append(eigenvalues.real, continuum.edge)[1]
    # One number can come out alike on two grids by chance, so no error is claimed far below tol.
    errors = np.maximum(errors, min(settings.tol, 1e-3) / 30 * np.abs(eigenvalues))
    found = int(np.cumprod(sure).sum())
    exhausted = modes.complete and found == eigenvalues.size and math.isfinite(best.error)
    if found < first or (found == first and not exhausted):
        raise ConvergenceError(
            f"the slowest mode cannot be confirmed in {settings.memory / 1e9:.3g} GB: "
            f"raise memory, or {problem.remedy}"
        )
    if found >= k:
        note = ""
    elif exhausted:
        note = f"only {found} of {k} modes were found to the right of the continuum edge"
    elif found == min(eigenvalues.size, best.coarse.eigenvalues.size):
        note = f"only {found} of {k} modes are confirmed: the next crowd too closely to separate"
    else:
        note = f"only {found} of {k} modes are confirmed: the next still moves with the grid"
    slowest = eigenvalues[first].real if found > first else continuum.edge
    keep = slice(min(found, k))
    return Spectrum(
        model=model,
        grid=modes.grid,
        k=k,
        m=m,
        eigenvalues=eigenvalues[keep],
        errors=errors[keep],
        values=_eigenfunctions(modes, continuum.slope, m)[keep],
        weight=continuum.slope,
        continuum_edge=continuum.edge,
        continuum_edge_error=continuum.error,
        relaxation_time=float(-1 / slowest),
        relaxation_time_error=float(
            (errors[first] if found > first else continuum.error) / slowest**2
        ),
        tol=settings.tol,
        note=note,
    )


def _eigenfunctions(modes: Modes, slope: float, m: int) -> Array:
    """P itself, with the integral of |P| equal to 1 and its largest value real and positive."""
    values = modes.values.astype(complex) * np.exp(-slope * modes.grid.r.nodes)[:, None]
    for field in values:
        field /= field.flat[np.abs(field).argmax()]
        field /= (np.abs(field) * modes.grid.weights).sum()
    return values
