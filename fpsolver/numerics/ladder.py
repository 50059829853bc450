"""The grids that refinement climbs, all within a memory budget."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Layout

GROWTH = 1.3
LEAST_GROWTH = 1.15
# Much coarser grids than the first guess could agree with each other and miss the answer.
_LEAST_START = 0.5


@dataclass(frozen=True)
class Ladder:
    layout: Layout
    cost: Callable[[Grid], float]
    memory: float

    def start(self, levels: int, resolution: tuple[int, int] | None) -> list[Grid]:
        """The first grids: those that end at a fixed `resolution`, or begin at the layout's own."""
        if resolution:
            base, first = self.layout.at(Resolution(*resolution)), GROWTH ** (1 - levels)
        else:
            base = self.layout.first
            first = max(min(1.0, self.room(base) / GROWTH ** (levels - 1)), _LEAST_START)
        grids = [self._scaled(base, first * GROWTH**level) for level in range(levels)]
        if (needed := self.cost(grids[-1])) > self.memory:
            which = "the resolution" if resolution else "the coarsest useful grid"
            raise ValueError(
                f"memory is {self.memory / 1e9:.3g} GB, but {which}, {tuple(grids[-1].shape)}, "
                f"needs {needed / 1e9:.3g} GB: raise memory, or ask for less"
            )
        return grids

    def next(self, grid: Grid, powers: tuple[float, float]) -> Grid:
        """A finer grid, whose sizes in r and z have grown by these powers of one factor."""
        room = self.room(grid, powers)
        # Near the limit two even steps, or one long one, use the whole budget.
        steps = max(round(math.log(room, GROWTH)), 1)
        return self._scaled(grid, room ** (1 / steps) if steps <= 2 else GROWTH, powers)

    def room(self, grid: Grid, powers: tuple[float, float] = (1.0, 1.0)) -> float:
        """The largest factor by which the grid can grow."""
        low, high = 0.1, 30.0
        while high > 1.01 * low:
            middle = math.sqrt(low * high)
            fits = self.cost(self._scaled(grid, middle, powers)) <= self.memory
            low, high = (middle, high) if fits else (low, middle)
        return low

    def _scaled(self, grid: Grid, factor: float, powers: tuple[float, float] = (1, 1)) -> Grid:
        radial, angular = grid.r.size * factor ** powers[0], grid.z.size * factor ** powers[1]
        if powers[1] < 1 < factor:
            angular = max(angular, grid.z.size + 4)
        return self.layout.at(Resolution.about(radial, angular))
