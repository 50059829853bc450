"""A swarm as an experienced user of Numba would write it: a scalar cell list and Euler's step.

The searchers are sorted by cell in each step, each pair is tested once, and the three cells of a
row are read as one stretch. It takes Gaussian noise and gamma = 0 only. With `vectorised`, the sums
may be reordered, so that LLVM tests several pairs at once and the loop is no longer scalar.
"""

import math
from typing import Any

import numba
import numpy as np

_REACH = 8.0  # the cells end here, and the outermost ones take all who are beyond

njit: Any = numba.njit


def compiled(vectorised: bool) -> Any:
    scalar = {"contract", "nsz", "nnan", "ninf", "arcp", "afn"}
    return njit(fastmath=vectorised or scalar, error_model="numpy")(_run)


def _run(state: Any, steps: int, dt: float, noise: float, alignment: float, radius: float) -> None:
    """state: x, y and theta in rows, which are moved in place."""
    n, side = state.shape[1], int(2 * _REACH / radius) + 1
    width, kick = side + 2, math.sqrt(2 * noise * dt)
    cell, starts = np.empty(n, np.uint32), np.empty(width * width + 1, np.uint32)
    x, y, theta = np.empty(n), np.empty(n), np.empty(n)
    cos, sin, home = np.empty(n), np.empty(n), np.empty(n, np.uint32)
    for _ in range(steps):
        starts[:] = 0
        for i in range(n):
            column = min(max(int((state[0, i] + _REACH) / radius), 0), side - 1)
            row = min(max(int((state[1, i] + _REACH) / radius), 0), side - 1)
            cell[i] = row * width + column + 1
            starts[cell[i]] += 1
        for k in range(1, starts.size):
            starts[k] += starts[k - 1]
        for i in range(n):
            starts[cell[i]] -= 1
            k = starts[cell[i]]
            x[k], y[k], theta[k], home[k] = state[0, i], state[1, i], state[2, i], cell[i]
            cos[k], sin[k] = math.cos(state[2, i]), math.sin(state[2, i])
        sum_cos, sum_sin, count = np.zeros(n), np.zeros(n), np.zeros(n)
        for i in range(n):
            xi, yi, ci, si, k = x[i], y[i], cos[i], sin[i], home[i]
            c, s, m = sum_cos[i], sum_sin[i], count[i]
            beside = np.uint32(i + 1), starts[k + 2]
            for first, last in (beside, (starts[k + width - 1], starts[k + width + 2])):
                for j in range(first, last):
                    near = 1.0 if (x[j] - xi) ** 2 + (y[j] - yi) ** 2 <= radius**2 else 0.0
                    c, s, m = c + near * cos[j], s + near * sin[j], m + near
                    sum_cos[j] += near * ci
                    sum_sin[j] += near * si
                    count[j] += near
            turn = (xi * si - yi * ci) / math.sqrt(xi * xi + yi * yi)
            turn += alignment * (s * ci - c * si) / max(m, 1.0)
            state[0, i], state[1, i] = xi + dt * ci, yi + dt * si
            state[2, i] = theta[i] + dt * turn + kick * np.random.standard_normal()  # noqa: NPY002
