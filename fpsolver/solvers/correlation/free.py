"""The correlations of a searcher for which all places and headings are alike. It needs no grid.

The mean of exp(i theta) in each inner state changes by a small matrix A: the generator, plus
i times the turning, less the damping of the first mode. With the speeds v and the shares p,

    heading = Re 1 . exp(A t) p,   msd = 2 Re (integral of (t - s) v . exp(A s) (v p) ds) + 4 D t.

Such a searcher spreads without end, so the correlation of its position is infinite.
"""

import numpy as np
from scipy.linalg import expm

from fpsolver.arrays import Floats
from fpsolver.discretization.states import States
from fpsolver.geometry.lengths import kick_rate
from fpsolver.model.terms import Equation

_NODES = (4, 6, 9, 13, 20, 30, 45)  # of each continuous inner variable
_MOST_STATES = 200
_FAR = 1e30  # in any units, too far for the bearing of the home to matter
_ROUND_OFF = 1e-11
_CHUNK = 64  # times at once


def free_curves(equation: Equation, lags: Floats, tol: float) -> tuple[Floats, float]:
    """msd and heading in rows, and their error: relative for msd, and absolute."""
    curves, error = _curves(equation, States.of(equation.inner, 2), lags), 0.0
    for nodes in _NODES if equation.fluctuations else ():
        states = States.of(equation.inner, nodes)
        if states.size > _MOST_STATES and error:
            break
        coarse, curves = curves, _curves(equation, states, lags)
        change = np.abs(curves - coarse)
        error = max((change[0] / np.maximum(curves[0], 1e-300)).max(), change[1].max())
        if error <= tol:
            break
    return curves, float(error + _ROUND_OFF)


def _curves(equation: Equation, states: States, lags: Floats) -> Floats:
    each, root, size = equation.states(states.sizes), np.sqrt(states.shares), states.size
    rates = [1j * float(e.turning(_FAR, 0.0)) - kick_rate(e, _FAR, 1) for e in each]
    speeds = np.array([float(e.speed_at(_FAR)) for e in each])
    unit = speeds.max() or 1.0
    spreading = states.shares @ [e.mean_square_step(_FAR, 0.0)[0] for e in each]
    # Two more columns make the exponential hold the double integral. The roots balance the states.
    matrices = np.zeros((_CHUNK, size + 2, size + 2), complex)
    matrices[:, :size, size], matrices[:, size, size + 1] = speeds / unit * root, 1
    change = states.generator * root / root[:, None] + np.diag(rates)
    curves = np.empty((2, lags.size))
    for first in range(0, lags.size, _CHUNK):
        t = lags[first : first + _CHUNK]
        matrices[: t.size, :size, :size] = t[:, None, None] * change
        grown = expm(matrices[: t.size])[:, :size]
        swimming = 2 * unit * t**2 * (grown[:, :, -1].real @ (speeds * root))
        heading = (grown[:, :, :size] @ root).real @ root
        curves[:, first : first + _CHUNK] = swimming + spreading * t, heading
    return curves
