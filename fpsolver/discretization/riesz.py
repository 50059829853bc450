"""The noise: the Riesz derivative on the circle, -|n|^alpha on the Fourier mode n."""

import math

import numpy as np
from scipy.linalg import circulant
from scipy.special import zeta

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid

_REACH = 6


def riesz_matrix(grid: AngularGrid, alpha: float) -> Floats:
    """The symmetric matrix from P at the nodes to the rate of change of each cell's mass."""
    if grid.clusters:
        matrix = _jump_rates(grid.nodes, alpha) * np.outer(grid.weights, grid.weights)
    else:
        modes = np.fft.fftfreq(grid.size, 1 / grid.size)
        matrix = circulant(np.fft.ifft(-(np.abs(modes) ** alpha)).real) * grid.weights
    np.fill_diagonal(matrix, 0)
    return matrix - np.diag(matrix.sum(axis=0))


def _jump_rates(nodes: Floats, alpha: float) -> Floats:
    """The same operator as an integral over jumps, whose density is c |jump|^(-1 - alpha).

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
