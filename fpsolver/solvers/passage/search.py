"""The mean time to find a target away from the home."""

import math
from dataclasses import dataclass

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import Layout
from fpsolver.geometry.target import target_grid
from fpsolver.geometry.walls import SMALLEST_RADIUS
from fpsolver.model import Model, checked_model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.numerics.resolvent import resolvent_bytes
from fpsolver.results.passage import PassageTime
from fpsolver.solvers.passage.mean_time import confined, passage_time, round_off, simulator_hint
from fpsolver.solvers.passage.target import ITERATIONS, Target, circle_mean, target_times

REMEDY = f"raise noise, or {simulator_hint('search')}"
DOUBT = 1.0  # the errors of three dimensions differ in sign, so their order is less sure


def search_time(
    model: Model,
    *,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = 0.1,
    reset: bool = False,
    tol: float = 5e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The mean time to come within `radius` of a target at (distance, 0).

    The searcher starts at a uniform point of the circle r = `start`, with a uniform heading.
    reset: only the simulator can redraw the heading at the home, so True is refused.
    tol is the relative error to reach. The other arguments are those of `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    model, target, problem = checked_model(model), Target(distance, radius), None
    start = checks.non_negative("start", start)
    if reset:
        raise ValueError(f"reset must be False for the PDE: {simulator_hint('search')}")
    starts = np.append(start, np.linspace(0, 2 * target.distance, 41))
    if target.distance + start > target.radius:
        search = Search.prepare(model, target, starts, settings.tol)
        problem = ExtrapolatedProblem(
            search.layout,
            lambda grid: search.solve(model, grid),
            search.cost,
            REMEDY,
            correction_share=DOUBT,
        )
    return passage_time(model, problem, settings, starts, question="search", **vars(target))


@dataclass(frozen=True, eq=False)
class Search:
    """The grids for a search from the circles of radii `starts`."""

    landscape: Landscape
    target: Target
    starts: Floats
    layout: Layout
    tol: float

    @classmethod
    def prepare(cls, model: Model, target: Target, starts: Floats, tol: float) -> "Search":
        equation = model.equation
        if (
            equation.pull
            or equation.wall.radius < math.inf
            or equation.diffusion
            or any(callable(kicks.rate) for kicks in equation.kicks)
        ):
            raise ValueError(f"the PDE cannot search with these terms: {simulator_hint('search')}")
        if target.distance <= target.radius:
            raise ValueError(
                "distance must exceed radius for the PDE, which cannot treat a target that covers "
                f"the home: {simulator_hint('search')}"
            )
        landscape, reach = confined(model, "search", tol)
        landscape.require_length("distance", target.distance)
        landscape.require_length("start", starts[0])
        landscape.require_length("radius", target.radius, least=SMALLEST_RADIUS)
        first = target_grid(landscape, target.distance, target.radius, starts.max() + reach)
        return cls(landscape, target, starts, Layout(first, math.inf), tol)

    def rays(self, grid: Grid) -> int:
        """The nodes in phi. An odd number puts the home between two of them."""
        far = self.target.distance / self.landscape.length
        return 2 * round(0.21 * grid.z.size * max(far, 1.6)) + 1

    def cost(self, grid: Grid) -> float:
        factors = resolvent_bytes(grid, count=(self.rays(grid) + 1) / 2, itemsize=16)
        return factors + 8 * (ITERATIONS + 20) * self.rays(grid) * math.prod(grid.shape)

    def solve(self, model: Model, grid: Grid) -> Numbers:
        times, residual = target_times(
            model, self.target, grid, self.rays(grid), min(self.tol, 0.01)
        )
        means = np.array([circle_mean(times, grid, self.target, start) for start in self.starts])
        # The relative error of the time is the mean residual along a path, which mostly cancels:
        # it is about a hundredth of the root mean square.
        defect = 0.05 * residual + round_off(self.landscape, times)
        return Numbers(means, (*grid.shape, self.rays(grid)), defect)
