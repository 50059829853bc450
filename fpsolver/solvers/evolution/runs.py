"""The runs of one evolution on finer and finer grids. Each teaches what the next will need."""

import math
from dataclasses import dataclass, field

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.transfer import Transfer
from fpsolver.numerics import progress
from fpsolver.numerics.budget import PASSES
from fpsolver.numerics.refinement import Settings
from fpsolver.numerics.state_count import STATE_SHARE
from fpsolver.numerics.stepping import stepping_bytes
from fpsolver.solvers.evolution.following import covering
from fpsolver.solvers.evolution.marching import Run
from fpsolver.solvers.evolution.plane import with_modes
from fpsolver.solvers.evolution.release import Release
from fpsolver.solvers.evolution.snapshots import Snapshot
from fpsolver.solvers.evolution.stages import Schedule

Snapshots = dict[int, Snapshot]  # by the row of their time

_STEP_SHARE = 0.3  # of the tolerance, for the time steps, and as much for the modes left out
_BELOW_THE_GRID = 0.02  # steps more accurate than this share of the grid's error would be wasted
USABLE_ERROR = 0.1  # the moments are right long before thin fronts are resolved
_DONE = 0.9  # of the tolerance; the rest is for moving a finished time to the last grid
_BETWEEN_NODES = 2  # the last grid may show this many times a coarse one's negative mass
_COMMON_GROWTH = 2.5  # the results' grid may have this many times a stage's nodes on each axis
_COPIES = 4  # of the results, in the last runs and in the answer
_FIRST_SHARE = 0.5  # of the budget; on a grid that is too coarse for them the modes never fall
_USUAL_MODES = 15  # only for the progress


@dataclass
class Evolution:
    """best, errors: the finest snapshot so far at each time, and its error.

    solves: of each stage, in the last run that got there.
    """

    schedule: Schedule
    release: Release
    times: Floats
    settings: Settings
    best: Snapshots = field(default_factory=dict)
    errors: Floats = field(init=False)
    solves: dict[int, int] = field(default_factory=dict)
    modes: int = 0

    def __post_init__(self) -> None:
        self.errors = np.full(self.times.size, np.inf)

    @property
    def rows(self) -> Array:
        """The times that need a finer run. It stops at the last of them."""
        errors = self.errors.copy()
        for row, snapshot in self.best.items():
            errors[row] = max(errors[row], _BETWEEN_NODES * snapshot.negative_mass)
        share = _DONE - STATE_SHARE * bool(self.schedule.layout.first.states.refinable)
        return np.flatnonzero(errors >= min(share * self.settings.tol, self.errors.max()))

    def cost(self, sizes: Grid) -> float:
        return self._solve_bytes(sizes) + self._result_bytes(sizes)

    def work(self, sizes: Grid) -> float:
        last = self._stages(self.rows[-1:])[0]
        solves = sum(count for index, count in self.solves.items() if index <= last)
        return solves * self._solve_bytes(sizes)

    def solve(self, sizes: Grid) -> Snapshots:
        rows, tol = self.rows, self.settings.tol
        times, stages = self.times[rows], self._stages(rows)
        grids = [stage.follower.grid(sizes) for stage in self.schedule.stages[: stages[-1] + 1]]
        common = self._covering([grids[i] for i in stages], sizes).named
        worst = min(self.errors.max(), USABLE_ERROR) if self.best else 0
        step_tol = max(_STEP_SHARE * tol, _BELOW_THE_GRID * worst)
        run = Run(self.schedule, self.release, grids, common, step_tol)
        expected = self.modes or _USUAL_MODES
        share = 1 / (1 + expected) if self.release.spot else 1
        with progress.stage(0, share):
            snapshots = self._snapshots(run, times)
        if self.release.spot:
            budget = PASSES * self.settings.memory * (1 if self.solves else _FIRST_SHARE)
            most = budget / self._solve_bytes(sizes)
            with progress.stage(share, 1):
                snapshots = with_modes(run, times, snapshots, expected, most)
            self.modes = max(len(each.modes) for each in snapshots if each.modes is not None)
        self.solves |= run.solves
        return dict(zip(rows.tolist(), snapshots, strict=True))

    def on_one_grid(self) -> tuple[list[Snapshot], Floats]:
        """The best snapshots on a grid that suits them all, and their errors."""
        found = [self.best[row] for row in range(self.times.size)]
        grids = list(dict.fromkeys(snapshot.grid for snapshot in found))
        common = self._covering(grids, max(grids, key=lambda grid: grid.r.size))
        transfers = {grid: Transfer(grid, common) for grid in grids if grid != common}
        errors = self.errors.copy()
        for row, snapshot in enumerate(found):
            if snapshot.grid != common:
                found[row] = snapshot.moved(transfers[snapshot.grid])
                moving = snapshot.change(found[row]) - snapshot.negative_mass
                errors[row] = max(errors[row], moving, found[row].negative_mass)
        return found, errors

    def _snapshots(self, run: Run, times: Floats) -> list[Snapshot]:
        snapshots = []
        for time, (mass, error, *_) in zip(times, run.states(times), strict=True):
            if not abs(mass.sum() - 1) < 0.5:  # the grid has missed the start
                mass, error = run.common.weights, math.inf
            elif time == 0:
                error = self.release.unresolved(run.common, mass)
            snapshots.append(Snapshot(run.common, mass / mass.sum(), error + abs(mass.sum() - 1)))
        return snapshots

    def _stages(self, rows: Array) -> list[int]:
        ends = [stage.end for stage in self.schedule.stages]
        return np.unique(np.searchsorted(ends, self.times[rows])).tolist()

    def _covering(self, grids: list[Grid], sizes: Grid) -> Grid:
        spare = max(self.settings.memory - self.cost(sizes), 0) / self._result_bytes(sizes)
        growth = 1 if self.settings.resolution else min(math.sqrt(1 + spare), _COMMON_GROWTH)
        return covering(grids, growth)

    def _result_bytes(self, sizes: Grid) -> float:
        return 8 * _COPIES * self.times.size * sizes.r.size * (sizes.named.width + 2 * self.modes)

    def _solve_bytes(self, sizes: Grid) -> float:
        return stepping_bytes(sizes, 16 if self.release.spot else 8)
