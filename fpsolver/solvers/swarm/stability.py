"""Whether a symmetric swarm stays so: the growth of a disturbance that goes as exp(i m beta).

The disturbance d of the masses moves under the member's operator L, and changes the field. With
W+ and W- the neighbours' means of exp(i z) and exp(-i z), the turning rate changes by

    alignment (dW+ exp(-i z) - dW- exp(i z)) / 2i,

which moves the undisturbed masses. So its rate of change is L d + push(sense(d)).
"""

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.operator import fokker_planck
from fpsolver.errors import ConvergenceError
from fpsolver.numerics.factors.elimination import factorised
from fpsolver.numerics.refinement import Refined, Settings
from fpsolver.solvers.swarm.arnoldi import arnoldi
from fpsolver.solvers.swarm.field import State
from fpsolver.solvers.swarm.sensing import disc_means
from fpsolver.solvers.swarm.stable_state import Solution

_DIRECTIONS = 120
_PUSHES_AT_ONCE = 16
_THINNEST = 1e-6  # of the heaviest ring; a norm that weighed the tail more would see its errors
_CONVERGED = 1e-4  # a Ritz value's residual, relative to itself


def growth_rates(
    solutions: Refined[Solution], count: int, rate: float, settings: Settings
) -> tuple[Array, Floats]:
    """For `count` modes from m = 0, and the errors of their real parts, from the last two grids."""
    rates = np.zeros((2, count), complex)
    for row, solution in enumerate((solutions.coarse, solutions.fine)):
        state = State(solution.crowd, solution.alignment, solution.field)
        for m in range(count):
            rates[row, m] = _growth_rate(state, m, rate)
            if settings.progress:
                settings.progress((row * count + m + 1) / rates.size)
    return rates[1], np.abs(rates[1].real - rates[0].real) + settings.tol * rate


def _growth_rate(state: State, m: int, rate: float) -> complex:
    """The eigenvalue with the largest real part.

    rate: that of the motion. The search spreads from so far beyond the axis of steady modes.
    """
    grid, mass = state.crowd.grid, state.mass
    rings = np.abs(mass).sum(axis=1)
    circling = (state.member.equation.orbital(grid.r.nodes[:, None], grid.angles) * mass).sum()
    shift = rate + state.alignment / 2 - 1j * m * circling
    resolvent = _Resolvent(state, m, shift)
    weights = (1 / (rings + _THINNEST * rings.max()))[:, None] * grid.z.size

    def without_net_mass(change: Array) -> Array:
        return (change if m else change - change.sum() * mass).ravel()

    def overlap(rows: Array, vector: Array) -> Array:
        return np.asarray(rows @ (weights * vector.reshape(grid.shape)).conj().ravel()).conj()

    start = without_net_mass(mass * np.random.default_rng(0).normal(size=grid.shape))
    *_, (_, matrix, rest) = arnoldi(
        lambda d: without_net_mass(resolvent(d.reshape(grid.shape))),
        start + 0j,
        overlap,
        _DIRECTIONS,
    )
    values, vectors = np.linalg.eig(matrix)
    found = shift - 1 / values[rest * np.abs(vectors[-1]) < _CONVERGED * np.abs(values)]
    if not found.size:
        raise ConvergenceError(f"no growth rate at m = {m} is within reach: lower modes")
    best = complex(found[found.real.argmax()])
    return best if m else complex(best.real, abs(best.imag))  # they come in conjugate pairs


class _Resolvent:
    """(shift - L - push sense)^-1, by Woodbury's identity: only two numbers a radius are sensed."""

    def __init__(self, state: State, m: int, shift: complex) -> None:
        crowd, self._state = state.crowd, state
        self._free = factorised(fokker_planck(state.member, crowd.grid, m=m), shift + 0j)
        self._discs = disc_means(crowd.grid.r, crowd.sensing_radius, [m, m + 1, m - 1])
        turned = np.stack([state.mass / crowd.headings, -state.mass * crowd.headings])
        self._pushed = crowd.drift(state.alignment / 2j * turned)
        same = np.eye(2 * crowd.grid.r.size)
        batches = np.array_split(same, len(same) // _PUSHES_AT_ONCE, axis=1)
        feedback = np.hstack([self._sense(self._free(self._push(each))) for each in batches])
        self._factors = lu_factor(same - feedback)

    def __call__(self, change: Array) -> Array:
        free = self._free(change[:, None])
        fields = lu_solve(self._factors, self._sense(free))
        return np.asarray(free + self._free(self._push(fields)))[:, 0]

    def _sense(self, changes: Array) -> Array:
        """From changes by radius, column and heading to dW+ above dW-, in columns."""
        state, (everyone, ahead, behind) = self._state, self._discs
        headings, per_density = state.crowd.headings[:, None], state.per_density[:, None]
        thinning, density = state.by_density[:, None], everyone @ changes.sum(axis=2)
        plus = per_density * (ahead @ (changes * headings).sum(axis=2)) + thinning * density
        minus = (
            per_density * (behind @ (changes / headings).sum(axis=2)) + thinning.conj() * density
        )
        return np.vstack([plus, minus])

    def _push(self, fields: Array) -> Array:
        return np.einsum("prc,prz->rcz", fields.reshape(2, -1, fields.shape[1]), self._pushed)
