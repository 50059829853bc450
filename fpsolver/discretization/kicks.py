"""Random turns as matrices in z. Each is symmetric, from P at the nodes to cell masses."""

import math

import numpy as np
from scipy.linalg import circulant
from scipy.special import zeta

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.model.terms import Jumps, Kicks, StableKicks

_REACH = 6
# Jumps are summed on a grid this much finer, so that what lands among crowded nodes is smooth.
_OVERSAMPLING = 4


def kick_matrix(grid: AngularGrid, kicks: Kicks) -> Floats:
    """-damping(n) on the Fourier mode n: by the FFT, or on a stretched grid as a sum over jumps."""
    if not grid.clusters:
        modes = np.fft.fftfreq(grid.size, 1 / grid.size)
        matrix = circulant(np.fft.ifft(-kicks.damping(modes)).real) * grid.weights
    elif isinstance(kicks, Jumps):
        matrix = _landings(grid, kicks)
    else:
        matrix = _jump_rates(grid.nodes, kicks.alpha) * np.outer(grid.weights, grid.weights)
    np.fill_diagonal(matrix, 0)
    return matrix - np.diag(matrix.sum(axis=0))


def riesz_matrix(grid: AngularGrid, alpha: float) -> Floats:
    """The Riesz derivative on the circle, -|n|^alpha."""
    return kick_matrix(grid, StableKicks(1.0, alpha=alpha))


def _landings(grid: AngularGrid, jumps: Jumps) -> Floats:
    """Where single jumps land.

    Their density may have a peak too narrow for any grid. What the sum misses, or counts too
    much, belongs to the peak: no turn at all, or a reversal. Reversals are exact on a grid that
    looks the same from z + pi, and only right on average on any other.
    """
    fine = grid.resized(_OVERSAMPLING * grid.size)
    z, weights, same = fine.nodes, fine.weights, np.eye(fine.size)
    peak, density = z + np.pi * jumps.reverses, jumps.density(z[:, None] - z)
    shares = np.minimum(weights[:, None] * density, 1)  # a node may fall right on a narrow peak
    from_nodes = grid.gather(same, z)
    missed = (1 - shares.sum(axis=0))[:, None] * grid.gather(same, peak)
    matrix = (from_nodes.T @ shares + missed.T) * weights @ from_nodes
    return (matrix + matrix.T) / 2


def _jump_rates(nodes: Floats, alpha: float) -> Floats:
    """The Riesz derivative as an integral over jumps, whose density is c |jump|^(-1 - alpha).

    Summed over whole turns that density is two Hurwitz zeta functions. The midpoint rule for the
    integral is corrected at each node's neighbours for the singularity, to order 2 _REACH.
    """
    alpha = min(alpha, math.nextafter(2, 0))  # at 2, c has a zero where the correction has a pole
    i, j = np.triu_indices(nodes.size, 1)
    turns = (nodes[j] - nodes[i]) / (2 * np.pi)
    rates = np.zeros((nodes.size, nodes.size))
    rates[i, j] = (zeta(1 + alpha, turns) + zeta(1 + alpha, 1 - turns)) / (2 * np.pi) ** (1 + alpha)
    here = np.arange(nodes.size)
    for k, correction in enumerate(_corrections(alpha, min(_REACH, nodes.size // 2)), start=1):
        there = np.roll(here, -k)
        jump = (nodes[there] - nodes) % (2 * np.pi)
        rates[here, there] += correction * (k / jump) ** (1 + alpha)
    return (rates + rates.T) * math.gamma(1 + alpha) * math.sin(np.pi * (1 - alpha / 2)) / np.pi


def _corrections(alpha: float, reach: int) -> Floats:
    """Weights at 1 ... reach that cancel the Euler-Maclaurin terms of the even powers of a jump."""
    steps = np.arange(1.0, reach + 1)
    return np.linalg.solve(steps ** (2 * steps[:, None]), -zeta(alpha - (2 * steps - 1)))
