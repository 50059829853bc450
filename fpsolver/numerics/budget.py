"""The budget of memory and of work, and the finer and finer grids that fit in it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Layout
from langevin.checks.machine import usable_memory

GROWTH = 1.3
LEAST_GROWTH = 1.15
# Much coarser grids than the first guess could agree with each other and miss the answer.
_LEAST_START = 0.5
# The linear solves on one grid may read the budget's worth of bytes this many times.
# Inner states make each solve dearer and no fewer are needed, so they get a little more.
PASSES = 64
# Coarser first grids would be useless, so rather than be refused they may take this much more work.
_FIRST_OVERTIME = 2.0
_SHARE_OF_MACHINE = 0.7  # the rest is for Python, its libraries and the user's own data


def largest_budget() -> float:
    """The bytes that the machine, a container or a cluster's job leaves for a solve."""
    return _SHARE_OF_MACHINE * usable_memory()


def limit_note(memory: float) -> str:
    """What to add to the advice to raise `memory`, where the system allows no more."""
    if memory < largest_budget():
        return ""
    return f" (the system gives this process only {usable_memory() / 1e9:.3g} GB)"


@dataclass(frozen=True)
class Budget:
    """cost: the bytes that a solve on a grid needs.

    work: the number of its linear solves, times the bytes that each reads. Nothing is timed, so
        every machine gives the same result.
    """

    layout: Layout
    cost: Callable[[Grid], float]
    memory: float
    work: Callable[[Grid], float] | None = None

    def share(self, grid: Grid) -> float:
        """How much of the budget a solve takes: of the memory or of the work, whichever is more."""
        return max(self.cost(grid) / self.memory, self._share_of_work(grid))

    def start(
        self, levels: int, resolution: tuple[int, int] | None, remedy: str = "ask for less"
    ) -> list[Grid]:
        """The first grids: those that end at a fixed `resolution`, or begin at the layout's own."""
        if resolution:
            base, first = self.layout.at(Resolution(*resolution)), GROWTH ** (1 - levels)
        else:
            base, first, span = self.layout.first, 1.0, GROWTH ** (levels - 1)
            if self.share(self.scaled(base, span)) > 1:
                first = max(min(1.0, self.room(base) / span), _LEAST_START)
        grids = [self.scaled(base, first * GROWTH**level) for level in range(levels)]
        needed = self.cost(grids[-1])
        if not resolution:
            needed = max(needed, self._share_of_work(grids[-1]) * self.memory / _FIRST_OVERTIME)
        if needed > self.memory:
            which = "the resolution" if resolution else "the coarsest useful grid"
            raise ValueError(
                f"memory is {self.memory / 1e9:.3g} GB, but {which}, "
                f"{tuple(grids[-1].resolution)}, needs {needed / 1e9:.3g} GB: raise memory, or "
                f"{remedy}{limit_note(self.memory)}"
            )
        return grids

    def next(self, grid: Grid, powers: tuple[float, float]) -> Grid:
        """A finer grid, whose sizes in r and z have grown by these powers of one factor."""
        room = self.room(grid, powers)
        # Near the limit two even steps, or one long one, use the whole budget.
        steps = max(round(math.log(room, GROWTH)), 1)
        return self.scaled(grid, room ** (1 / steps) if steps <= 2 else GROWTH, powers)

    def room(self, grid: Grid, powers: tuple[float, float] = (1.0, 1.0)) -> float:
        """The largest factor by which the grid can grow."""
        low, high = 0.1, 30.0
        while high > 1.01 * low:
            middle = math.sqrt(low * high)
            fits = self.share(self.scaled(grid, middle, powers)) <= 1
            low, high = (middle, high) if fits else (low, middle)
        return low

    def _share_of_work(self, grid: Grid) -> float:
        work = self.work(grid) if self.work else 0.0
        return work / (PASSES * self.memory * math.sqrt(grid.states.size))

    def scaled(self, grid: Grid, factor: float, powers: tuple[float, float] = (1, 1)) -> Grid:
        radial, angular = grid.r.size * factor ** powers[0], grid.z.size * factor ** powers[1]
        if powers[1] < 1 < factor:
            angular = max(angular, grid.z.size + 4)
        return replace(self.layout.at(Resolution.about(radial, angular)), states=grid.states)
