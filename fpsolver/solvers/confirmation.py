"""Which eigenvalues to believe: those that two grids agree on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from fpsolver.arrays import Array, Floats
from fpsolver.geometry.continuum import Continuum
from fpsolver.solvers.modes import Modes
from fpsolver.solvers.refinement import Refined

_DOUBTFUL = 0.03  # an error of this share of a mode's decay rate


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


def spectrum_change(coarse: Modes, fine: Modes, count: int, m: int) -> float:
    """The largest relative change among the `count` slowest eigenvalues."""
    first = int(m == 0)
    fewer, more = sorted((coarse, fine), key=lambda modes: modes.eigenvalues.size)
    found = min(fewer.eigenvalues.size, count)
    lost = fewer.complete and found < min(more.eigenvalues.size, count)
    if lost or (found <= first and not fewer.complete):
        return math.inf
    relative = _moves(coarse, fine)[first:found] / np.abs(fine.eigenvalues[first:found])
    return float(relative.max(initial=0))


def confirm(best: Refined[Modes], continuum: Continuum, m: int, tol: float) -> Confirmed:
    first, values = int(m == 0), best.fine.eigenvalues.copy()
    errors = best.safety * _moves(best.coarse, best.fine)
    sure = errors < np.minimum(_DOUBTFUL * -values.real, values.real - continuum.edge)
    if m == 0 and values.size:  # probability is conserved, so the first is exactly 0
        errors[0], values[0] = abs(values[0]), 0
        sure[0] = errors[0] < _DOUBTFUL * -np.append(values.real, continuum.edge)[1]
    # One number can come out alike on two grids by chance, so no error is claimed far below tol.
    errors = np.maximum(errors, min(tol, 1e-3) / 30 * np.abs(values))
    found = int(np.cumprod(sure).sum())

    rate = (float(-values[first].real), float(errors[first])) if found > first else None
    if best.fine.complete and first <= found == values.size and math.isfinite(best.error):
        obstacle = "no others were found to the right of the continuum edge"
        rate = rate or (-continuum.edge, continuum.error)
    elif found == min(values.size, best.coarse.eigenvalues.size):
        obstacle = "the next ones crowd too closely to separate"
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
