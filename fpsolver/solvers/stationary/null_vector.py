"""The density that an operator leaves unchanged."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.blocks import BlockOperator
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.transfer import Transfer
from fpsolver.numerics.budget import PASSES
from fpsolver.numerics.distance import Masses
from fpsolver.numerics.factors.elimination import elimination_bytes, factorised, upwind_bytes
from fpsolver.numerics.factors.resolvent import Resolvent
from fpsolver.numerics.gmres import LARGEST_GAIN, STEPS, gmres, gmres_bytes
from fpsolver.numerics.progress import stage
from fpsolver.numerics.refinement import Settings

# Shifts, as shares of the slowest decay: far below it, but above the round-off of each precision.
_UPWIND_SHIFT, _SINGLE_SHIFT, _DOUBLE_SHIFT = 0.1, 1e-4, 1e-7
_INVERSE_ITERATIONS = 8
_SMALL = 1e6  # r nodes times z nodes cubed, below which exact factors are the quicker
_SOLVE_SHARE = 0.04  # of the tolerance, for the linear solves
_ROUNDS = 4  # of GMRES
# The start from the last grid must improve this much, or its change would not measure the error.
_LEAST_GAIN = 100
# Sharp peaks need many grids and the solves that aim them, which take this many times the last.
_CLIMB = 12
_ROUND_OFF = 1e-12  # an L1 error that exact factors would not lower


@dataclass
class NullVectors:
    """Finds the density on one grid after another, starting each from the last.

    GMRES does the work on all but the smallest grids, until it fails once. From then on exact
    factors do. Its first solve starts from nothing, and so meets the slow modes that a later one
    could miss.

    settled: the L1 error at which to stop.
    memory: the bytes that exact factors may take.
    wells: whether the searcher could be trapped in separate wells. A residual cannot show that, so
        each grid is then solved from two unlike starts, which must meet.
    """

    settled: float
    memory: float
    wells: bool
    _last: Masses | None = None
    _exact: bool = False
    _error_per_residual: float = 2.0  # raised to the inverse of any smaller singular value seen

    @classmethod
    def within(cls, settings: Settings, *, wells: bool) -> Self:
        """A fixed grid may be far more accurate than `tol`, and then so is its solve."""
        settled = min(_SOLVE_SHARE * settings.tol, 1e-10 if settings.resolution else 1e-6)
        return cls(settled, settings.memory, wells)

    def cost(self, grid: Grid) -> float:
        return elimination_bytes(grid) if self._exact else gmres_bytes(grid)

    def work(self, grid: Grid) -> float:
        if self._exact:
            return _exact_work(grid)
        return _CLIMB * STEPS * (1 + self.wells) * upwind_bytes(grid)

    def __call__(
        self, operator: BlockOperator, slow_rate: float, source: Floats | float = 0.0
    ) -> Masses:
        """slow_rate: a low guess of the slowest decay.

        source: where the operator's losses come back, for a total mass of 1.
        """
        grid = operator.grid
        fits = max(elimination_bytes(grid), _exact_work(grid) / PASSES) <= self.memory
        if fits and grid.r.size * grid.width**3 < _SMALL * (1 + 3 * self.wells):
            return exact_null_vector(operator, slow_rate, self.settled, source)
        found = None if self._exact else self._by_gmres(operator, slow_rate, source)
        if found is None or not found.defect <= max(2 * self.settled, _ROUND_OFF):
            self._exact = True
            if found is None or fits:
                found = exact_null_vector(operator, slow_rate, self.settled, source)
        self._last = found
        return found

    def _by_gmres(
        self, operator: BlockOperator, slow_rate: float, source: Floats | float
    ) -> Masses:
        grid = operator.grid
        with stage(0, 0.3):
            upwind = factorised(operator, _UPWIND_SHIFT * slow_rate, rough=True)

        def correction(mass: Array) -> Array:
            return upwind(operator(mass) + source * mass.sum())

        if self._last is None:
            start = upwind(upwind(_unlike_starts(grid)[0]) * slow_rate).astype(float)
        else:
            start = Transfer(self._last.grid, grid)(self._last.mass)
        with stage(0.3, 0.6 if self.wells else 1):
            mass, defect = self._converge(grid, correction, start / start.sum())
        if self.wells and defect <= self.settled:
            with stage(0.6, 1):
                outer = _unlike_starts(grid)[1]
                other, _ = self._converge(grid, correction, outer, like=mass)
            defect += float(np.abs(mass - other).sum())
        return Masses(grid, mass, defect)

    def _converge(
        self, grid: Grid, rough: Callable[[Array], Array], start: Floats, like: Floats | None = None
    ) -> tuple[Floats, float]:
        """The masses and their L1 error.

        rough: from masses, about the change that would make them stationary.
        like: a better guess of them than `start`.
        """
        mass, shape = start, start if like is None else like

        # The tail counts as much as it does in <r^2>, besides its mass.
        squares = grid.r.nodes[:, None] ** 2
        weights = 1 + squares / (squares * np.abs(shape)).sum()

        def correction(values: Array) -> Array:
            change = rough(values)
            return np.asarray(weights * (change - change.sum() * shape))  # a net mass is round-off

        def step(vector: Array) -> tuple[Array, Array]:
            change = vector / weights
            return change, -correction(change)

        # Beyond about so many steps, exact factors are sooner done.
        steps, first = max(STEPS, grid.width), math.nan
        for done in range(_ROUNDS + 1):
            residual = correction(mass)
            size = float(np.abs(residual).sum())
            first = first if done else size
            needed = max(min(self.settled / self._error_per_residual, first / _LEAST_GAIN), 1e-15)
            if not size > needed or done == _ROUNDS or steps <= 0:
                break
            reduction = max(0.5 * needed / size, 1 / LARGEST_GAIN)
            change, hessenberg = gmres(step, residual, reduction, STEPS)
            least = np.linalg.svd(hessenberg, compute_uv=False)[-1]
            self._error_per_residual = max(self._error_per_residual, 1 / max(least, 1e-12))
            mass, steps = (mass + change) / (mass + change).sum(), steps - hessenberg.shape[1]
        return mass, size * self._error_per_residual


def exact_null_vector(
    operator: BlockOperator, slow_rate: float, settled: float, source: Floats | float = 0.0
) -> Masses:
    """By inverse iteration. On small grids single precision saves time, where it converges."""
    if operator.grid.r.size * operator.grid.width**3 < _SMALL:
        band = Resolvent(operator, _SINGLE_SHIFT * slow_rate, np.float32)
        if (found := _iterated(operator, band.on_grid, settled, source)).defect < settled:
            return found
    return _iterated(operator, factorised(operator, _DOUBLE_SHIFT * slow_rate), settled, source)


def _iterated(
    operator: BlockOperator, solve: Callable[[Array], Array], settled: float, source: Floats | float
) -> Masses:
    """From two starts. It is driven by the residual, and so corrects the factors' round-off too."""
    mass = np.stack(_unlike_starts(operator.grid))
    for _ in range(_INVERSE_ITERATIONS):
        residuals = np.stack([operator(each) + source for each in mass], axis=1)
        previous, mass = mass, mass + solve(residuals).swapaxes(0, 1)
        mass /= mass.sum(axis=(1, 2), keepdims=True)
        defect = np.abs(mass - previous).sum() + np.abs(mass[0] - mass[1]).sum()
        if not defect >= settled:
            break
    return Masses(operator.grid, mass[0], float(defect))


def _exact_work(grid: Grid) -> float:
    """Factorising counts as one solve for every eight rows of a block."""
    return elimination_bytes(grid) * grid.r.reach * grid.width / 8


def _unlike_starts(grid: Grid) -> tuple[Floats, Floats]:
    """Masses that lie farther in and circle one way, and farther out and circle the other."""
    far, circling = np.linspace(0, 1, grid.r.size)[:, None] ** 2, np.sin(grid.angles)
    shares = grid.states.shares.repeat(grid.z.size)
    inner, outer = (1 - far) * (1 + circling) * shares, far * (1 - circling) * shares
    return inner / inner.sum(), outer / outer.sum()
