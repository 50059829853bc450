"""Which eigenvalues to believe: those that two grids agree on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from fpsolver.arrays import Array, Floats
from fpsolver.geometry.continuum import Continuum
from fpsolver.numerics.refinement import Refined
from fpsolver.solvers.spectrum.arnoldi import Window
from fpsolver.solvers.spectrum.modes import Modes

_DOUBTFUL = 0.03  # an error of this share of a mode's decay rate
_CLINGING = 0.05  # a distance from the edge of this share of it


@dataclass(frozen=True, eq=False)
class Confirmed:
    """The modes up to the first doubtful one: skipping it would hide a slower mode.

    relaxation_rate: the slowest decay and its error, or None if that is in doubt.
    obstacle: why the list ends.
    """

    eigenvalues: Array
    errors: Floats
    relaxation_rate: tuple[float, float] | None
    obstacle: str


def _clear_of_edge(modes: Modes, window: Window, m: int) -> int:
    """How many modes stand clear of the edge. The slowest decaying one counts wherever it is."""
    return max(int((modes.eigenvalues.real > (1 - _CLINGING) * window.edge).sum()), 1 + (m == 0))


def spectrum_change(
    coarse: Modes, fine: Modes, window: Window, count: int, m: int, *, tol: float, patient: bool
) -> float:
    """The largest relative change among the `count` slowest eigenvalues.

    Unless `patient`, modes that cling to the edge are left out: they converge slowly.
    """
    count = count if patient else min(count, _clear_of_edge(fine, window, m))
    first = int(m == 0)
    fewer, more = sorted((coarse, fine), key=lambda modes: modes.eigenvalues.size)
    found = min(fewer.eigenvalues.size, count)
    # A mode that only one grid shows, or none confirms, matters if it is right of the limit.
    limit = window.edge * (1 if patient else 1 - _CLINGING)
    stray = np.append(more.eigenvalues.real, more.frontier)[found] if found < count else -math.inf
    if found <= first:
        stray = max(stray, fewer.frontier)
    elif fewer.frontier > window.edge:  # Arnoldi's method gave up, and a finer grid is no help
        stray = -math.inf
    if found < first or stray > limit:
        return math.inf
    # A mode that barely decays must also settle well enough to be confirmed, whatever `tol` is.
    values = fine.eigenvalues[first:found]
    scales = np.minimum(np.abs(values), 0.5 * _DOUBTFUL * np.abs(values.real) / tol)
    return float((_moves(coarse, fine)[first:found] / scales).max(initial=0))


def confirm(
    best: Refined[Modes], continuum: Continuum, window: Window, m: int, tol: float
) -> Confirmed:
    first, values = int(m == 0), best.fine.eigenvalues.copy()
    errors = best.safety * _moves(best.coarse, best.fine) + best.state_error * np.abs(values)
    sure = errors < np.minimum(_DOUBTFUL * -values.real, values.real - continuum.edge)
    if m == 0 and values.size:  # probability is conserved, so the first is exactly 0
        errors[0], values[0] = abs(values[0]), 0
        sure[0] = errors[0] < _DOUBTFUL * -np.append(values.real, continuum.edge)[1]
    # One number can come out alike on two grids by chance, so no error is claimed far below tol.
    errors = np.maximum(errors, min(tol, 1e-3) / 30 * np.abs(values))
    clinging = slice(_clear_of_edge(best.fine, window, m), None)
    sure[clinging] &= errors[clinging] <= tol * np.abs(values[clinging])
    found = int(np.cumprod(sure).sum())

    rate = (float(-values[first].real), float(errors[first])) if found > first else None
    following = np.append(values.real, best.fine.frontier)[found]
    if found == first and following < (1 - _CLINGING) * window.edge:
        # The edge stands in for modes too near it to be confirmed, or even seen.
        unseen = min(0.01 * (window.shift - window.edge), -_CLINGING * window.edge)
        rate = -continuum.edge, float(2 * (following - continuum.edge) + unseen)
    if following <= window.edge:
        obstacle = "no others were found to the right of the continuum edge"
    elif found == min(values.size, best.coarse.eigenvalues.size):
        obstacle = "the eigensolver cannot separate the next one from the rest"
    else:
        obstacle = "the next one still moves with the grid"
    return Confirmed(values[:found], errors[:found], rate, obstacle)


def _moves(coarse: Modes, fine: Modes) -> Floats:
    """How far each fine eigenvalue has moved, plus its residual; infinite if it is new."""
    distances = np.abs(fine.eigenvalues[:, None] - coarse.eigenvalues)
    moves = np.full(fine.eigenvalues.size, np.inf)
    rows, columns = linear_sum_assignment(np.sqrt(distances))
    moves[rows] = distances[rows, columns]
    return moves + fine.residuals
