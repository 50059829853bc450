"""One evolution at one resolution, from stage to stage."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.operator import fokker_planck
from fpsolver.discretization.transfer import Transfer
from fpsolver.numerics import progress
from fpsolver.numerics.factors import parity
from fpsolver.numerics.stepping import State, l1_norm, march
from fpsolver.solvers.evolution.release import Release
from fpsolver.solvers.evolution.stages import Schedule

_SAMPLES = 10  # times in each stage at which the roughness is measured
_NEGLIGIBLE = 1e-3  # of the tolerance
_LOST = 0.5  # a run with this error is not worth going on with


@dataclass
class Run:
    """grids: one for each stage. common: the grid of the results.

    tol: for the error of the time steps.
    solves: how many each stage has taken so far.
    """

    schedule: Schedule
    release: Release
    grids: list[Grid]
    common: Grid
    tol: float
    solves: dict[int, int] = field(default_factory=dict)
    _transfers: dict[tuple[Grid, Grid], Transfer] = field(default_factory=dict)

    def states(self, times: Floats, m: int = 0) -> Iterator[State]:
        """The cell masses of the mode m on the common grid, at each of the increasing times."""
        if times[0] == 0:
            yield State(self.release.masses(self.common, m))
        stages = [stage for stage in self.schedule.stages if stage.begin < times[-1]]
        if not stages:
            return
        mass = self.release.masses(self.grids[0], m)
        state = State(mass, 0.0 if m else abs(mass.sum() - 1), next_step=self.schedule.first_step)
        for index, (stage, grid) in enumerate(zip(stages, self.grids, strict=False)):
            first = self._moved(state, self.grids[max(index - 1, 0)], grid)
            outputs = times[(times > stage.begin) & (times <= stage.end)]
            end = min(stage.end, times[-1])
            begin = stage.begin or min(end, self.schedule.first_step) / _SAMPLES
            samples = np.geomspace(begin, end, _SAMPLES + 1)[1:]
            instants = np.union1d(samples, outputs)
            # Later stages get what the first did not spend, and at least an even share.
            count = len(stages)
            tol = max((self.tol - first.error) * 2 / (count - index + 1), self.tol / count)
            stage.follower.learn(grid, first.values)
            with progress.stage(index / count, (index + 1) / count):
                states = self._march(index, first, instants - stage.begin, m, tol)
                for time, state in zip(instants, states, strict=True):
                    if time in samples:
                        stage.follower.learn(grid, state.values)
                    if time in outputs:
                        yield self._moved(state, grid, self.common)

    def _march(
        self, index: int, first: State, times: Floats, m: int, tol: float
    ) -> Iterator[State]:
        grid, size = self.grids[index], l1_norm(first.values)
        if size < tol:  # no mode ever grows
            first = first._replace(values=0 * first.values, error=first.error + size)
        if size < tol or not first.error < _LOST:
            yield from (first for _ in times)
            return
        operator = fokker_planck(self.schedule.scales.model, grid, m=m)
        even, odd = parity.parts(first.values)
        # An odd part never grows either, so one that is left out only adds itself to the error.
        is_even = grid.states.size == 1 and l1_norm(odd) < _NEGLIGIBLE * tol
        if is_even := is_even and parity.is_symmetric(operator):
            operator = parity.folded(operator, parity.EVEN)
            first = first._replace(values=even, error=first.error + l1_norm(odd))
        step, start = min(first.next_step, times[-1]), first.values.ravel()
        for state in march(operator, start, times, first_step=step, tol=tol, normalised=not m):
            mass = state.values.reshape(operator.grid.shape)
            mass = parity.whole(mass) if is_even else mass
            yield state._replace(values=mass, error=first.error + state.error)
        self.solves[index] = self.solves.get(index, 0) + state.solves

    def _moved(self, state: State, old: Grid, new: Grid) -> State:
        if old == new:
            return state
        if (old, new) not in self._transfers:
            self._transfers[old, new] = Transfer(old, new)
        return state._replace(values=self._transfers[old, new](state.values))
