"""The stationary density of a searcher that is put back to its start P0 at the rate q.

    (q - L) P = q P0

The density has the start's own shape beside the model's peaks, so the grids follow it.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fpsolver.arrays import Array
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import fokker_planck
from fpsolver.geometry.layout import Domain, Layout, first_grid
from fpsolver.geometry.lengths import natural_length
from fpsolver.geometry.scales import Scales, free_scales
from fpsolver.geometry.start import Initial
from fpsolver.model import Model
from fpsolver.model.starts import Spot
from fpsolver.numerics.budget import PASSES
from fpsolver.numerics.factors.elimination import elimination_bytes, factorised
from fpsolver.numerics.refinement import Settings
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.solvers.evolution.following import Follower
from fpsolver.solvers.evolution.plane import left_out
from fpsolver.solvers.evolution.release import Release, checked_release
from fpsolver.solvers.evolution.snapshots import Snapshot
from fpsolver.solvers.evolution.stages import about_start, first_sizes
from fpsolver.solvers.stationary.null_vector import NullVectors

_MODE_SHARE = 0.3  # of the tolerance, for a spot's modes that are left out
_MOST_MODES = 200
_SOLVES_PER_MODE = 20  # its factorisation counts as so many


@dataclass
class Restarts:
    """modes: how many of a spot's the last grid took."""

    scales: Scales
    release: Release
    follower: Follower
    layout: Layout
    null_vectors: NullVectors
    settings: Settings
    modes: int = 0

    @classmethod
    def of(cls, model: Model, rate: float, initial: Initial | Spot, settings: Settings) -> Self:
        equation, tol = model.equation, settings.tol
        release = checked_release(initial, natural_length(model) or 1.0, equation.radius, tol)
        start = release.start
        flight = equation.top_speed(0, start.extent) / rate
        scales = free_scales(model, start.extent + flight, rate)
        scales.require_noise(": use langevin.stationary")
        if (extent := scales.extent(tol)) is None:
            raise ValueError(
                "restart_rate is too low to bound the density: use langevin.stationary"
            )
        limit = min(scales.limit, max(equation.edge, start.extent))
        high = min(start.extent + extent, limit)
        scales.require_smooth_wall(high, "use langevin.stationary")
        bulk = max(start.distance, min(2 * scales.length, 0.2 * high))
        base = first_grid(scales, Domain(high, bulk=bulk), tol).with_states(equation)
        follower = about_start(scales, base, start, max(scales.length, start.distance), tol)
        first = base.resized(first_sizes(base, follower.guess, start, tol))
        release = release.normalised(follower.guess.r)
        null_vectors = NullVectors.within(settings, wells=False)
        return cls(scales, release, follower, Layout(first, limit), null_vectors, settings)

    def problem(self) -> SuccessiveProblem[Snapshot]:
        return SuccessiveProblem(
            self.layout,
            solve=self.solve,
            change=lambda coarse, fine: (
                max(fine.change(coarse), fine.unchecked(coarse)) + fine.defect
            ),
            plain_change=lambda first, second: second.distance(first),
            cost=lambda grid: max(self.null_vectors.cost(grid), self._mode_bytes(grid)),
            work=lambda grid: self.null_vectors.work(grid) + self.modes * self._mode_work(grid),
            remedy="widen initial, raise noise, or use langevin.stationary",
        )

    def solve(self, sizes: Grid) -> Snapshot:
        scales, grid, rate = self.scales, self.follower.grid(sizes), self.scales.restart_rate
        start = self.release.masses(grid)
        operator = fokker_planck(scales.model, grid).plus_diagonal(-rate)
        source = rate * start / start.sum()
        _, mass, defect = self.null_vectors(operator, scales.slowest_rate(grid.r.high), source)
        self.follower.learn(grid, mass)
        found = Snapshot(grid.named, grid.by_name(mass), defect + abs(start.sum() - 1))
        return self._with_modes(found, grid) if self.release.spot else found

    def _with_modes(self, found: Snapshot, grid: Grid) -> Snapshot:
        """Each mode exp(i m beta) of a spot solves the same equation by itself."""
        model, rate = self.scales.model, self.scales.restart_rate
        tol = max(_MODE_SHARE * self.settings.tol, found.negative_mass)
        most = min(PASSES * self.settings.memory / self._mode_work(grid), _MOST_MODES)
        modes: list[Array] = []
        for m in itertools.count(1):
            mass = rate * self.release.masses(grid, m)
            if mass.any():
                mass = factorised(fokker_planck(model, grid, m=m), rate)(mass)
            modes.append(mass.sum(axis=1))
            if (rest := left_out(modes)) <= tol or (m >= most and rest < math.inf):
                break
        self.modes = len(modes) * bool(np.any(modes))
        return found._replace(modes=np.array(modes), defect=found.defect + rest)

    def _mode_bytes(self, grid: Grid) -> float:
        spot = self.release.spot
        return elimination_bytes(grid, 16) if spot and (spot.distance or spot.spread) else 1

    def _mode_work(self, grid: Grid) -> float:
        return _SOLVES_PER_MODE * self._mode_bytes(grid)
