"""The mean time to find a target away from the home."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.errors import warn
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import Layout
from fpsolver.geometry.target import ray_count, target_grid
from fpsolver.geometry.walls import SMALLEST_RADIUS
from fpsolver.model import Model, checked_model
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import stage
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.numerics.upwind import upwind_bytes, upwind_seconds
from fpsolver.results.passage import PassageTime
from fpsolver.solvers.passage.mean_time import (
    confined,
    passage_time,
    remedy,
    round_off,
    simulator_hint,
    within_arena,
)
from fpsolver.solvers.passage.target import (
    RESTART,
    Target,
    TargetEquation,
    circle_means,
    transferred,
)

# The errors of three dimensions differ in sign, so their order is less sure than that of two.
CORRECTION_SHARE = 1.0
_SOLVE_SHARE = 0.1  # of the tolerance, for the linear solves
# The relative error of a time is the mean residual along a path. That is about a hundredth of the
# root mean square, but at a noise of ten turning rates it no longer cancels.
_CANCELLED, _SMOOTH_NOISE = 0.05, 10
_SECONDS_PER_NODE = 6e-8  # what a step of GMRES takes besides the preconditioner
_DEFAULT_START = 0.1
_FAR = 100  # turning lengths; a start beyond them is more likely a slip of units than meant


@isolated
def search_time(
    model: Model,
    *,
    distance: float = 1.0,
    radius: float = 0.1,
    start: float = _DEFAULT_START,
    reset: bool = False,
    tol: float = 5e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The time to come within `radius` of a target at (distance, 0), as a `PassageTime`.

    Its `mean` T solves operator^T T = -1 in position and heading, with the target absorbing, and
    its `std` follows from the mean square, which solves operator^T T2 = -2 T.

    model: a `SearchModel` or a `SteeredModel` that is confined by its steering. It may diffuse and
        tumble. A trap or an arena needs `langevin.search_time`.
    distance, radius: of the target, which must not cover the home.
    start: the searcher starts anywhere on this circle about the home, with any heading.
    reset: only the simulator can redraw the heading at the home, so True is refused.
    tol: the relative error to reach in the mean.
    memory: the budget in bytes, which also bounds the time.
    resolution: (nodes along a ray from the target, nodes in the heading), to fix the grid.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    model, target = checked_model(model), Target(distance, radius)
    start = checks.non_negative("start", start)
    if reset:
        raise ValueError(f"reset must be False for the PDE: {simulator_hint('search')}")
    starts = np.append(start, np.linspace(0, 2 * target.distance, 41))
    if target.distance + start <= target.radius:
        return passage_time(model, None, settings, starts, question="search", **vars(target))
    search = Search.prepare(model, target, starts, settings.tol)
    problem = ExtrapolatedProblem(
        search.layout,
        lambda grid: search.solve(model, grid, spread=True),
        search.cost,
        search.remedy,
        work=search.work,
        correction_share=CORRECTION_SHARE,
    )
    time = passage_time(model, problem, settings, starts, question="search", **vars(target))
    if start == _DEFAULT_START > _FAR * max(search.landscape.length, target.distance):
        warn(f"start = {start:g}, the default, is far beyond the target: set it in the same units")
    std = search.variations[-1] * time.mean
    std_error = search.variation_error * time.mean + search.variations[-1] * time.error
    return replace(time, std=std, std_error=std_error)


@dataclass(eq=False)
class Search:
    """Solves on one grid after another, for the circles of radii `starts`, each from the last.

    variations: std / mean from the first start, on each grid until it has settled.
    """

    landscape: Landscape
    target: Target
    starts: Floats
    layout: Layout
    tol: float
    reach: float
    variations: list[float] = field(default_factory=list)
    variation_error: float = math.inf
    _last: tuple[Grid, Floats] | None = None
    _steps: int = 20

    @classmethod
    def prepare(cls, model: Model, target: Target, starts: Floats, tol: float) -> "Search":
        _require_treatable(model, target, starts[0])
        landscape, reach = confined(model, "search", tol)
        landscape.require_length("distance", target.distance)
        landscape.require_length("start", starts[0])
        landscape.require_length("radius", target.radius, least=SMALLEST_RADIUS)
        # Beyond its end a table is continued as it ends, which must not matter.
        if (needed := 2 * max(starts[0], target.distance + target.radius)) > landscape.limit:
            raise ValueError(
                f"steering and tumble_rate must be defined out to r = {needed:.3g} for this "
                f"search, but end at {landscape.limit:.3g}"
            )
        first = target_grid(landscape, target.distance, target.radius, starts.max() + reach)
        return cls(landscape, target, starts, Layout(first, math.inf), tol, reach)

    @property
    def remedy(self) -> str:
        return remedy(self.landscape, "search", start=self.starts[0], **vars(self.target))

    def rays(self, grid: Grid) -> int:
        return ray_count(self.landscape, self.target.distance, grid)

    def cost(self, grid: Grid) -> float:
        rays = self.rays(grid)
        fields = 8 * (RESTART + 15) * rays * math.prod(grid.shape)
        return upwind_bytes(grid, count=rays + 3) + fields

    def work(self, grid: Grid) -> float:
        rays, steps = self.rays(grid), 1.2 * self._steps  # a finer grid takes a few more
        others = _SECONDS_PER_NODE * steps * rays * math.prod(grid.shape)
        return upwind_seconds(grid, solves=steps, count=2 * rays) + others

    def solve(self, model: Model, grid: Grid, *, spread: bool = False) -> Numbers:
        """The mean times for `model`, which may differ from the search's own in its noise."""
        landscape = self.landscape
        if model is not landscape.model:
            landscape = replace(landscape, model=model)
        error_per_residual = min(_CANCELLED + landscape.noise / landscape.rate / _SMOOTH_NOISE, 1)
        rays, goal = self.rays(grid), _SOLVE_SHARE * min(self.tol, 0.01) / error_per_residual
        equation = TargetEquation(landscape, self.target, grid, rays, self._share(grid))
        guess = np.zeros(equation.shape)
        if self._last:
            guess = transferred(self._last[1], self._last[0], grid, rays)
        with stage(0.1, 1):
            times, residual = equation.solve(1.0, guess, goal if self._last else goal / 4)
        self._last, self._steps = (grid, times) if residual < 1 else None, equation.steps
        means = circle_means(times, grid, self.target, self.starts)
        defect = error_per_residual * residual + round_off(landscape, times)
        if spread and not self.variation_error < max(2 * self.tol, 1e-3):
            square = math.nan
            if means[0] > 0 and 0 <= defect < 1:
                # This is T2 / (2 mean), which would equal T if the time were exponential.
                with stage(1, 1):
                    scaled, residual = equation.solve(times / means[0], times, goal)
                square = 2 * circle_means(scaled, grid, self.target, self.starts[:1])[0] / means[0]
            self._note_square(square, defect + error_per_residual * residual)
        return Numbers(means, (*grid.shape, rays), defect)

    def _note_square(self, square: float, defect: float) -> None:
        """square: T2 / T^2. It hardly depends on the grid, so the coarse ones usually serve."""
        latest, largest = np.sqrt(np.maximum(square * np.array([1, 1 + defect]) - 1, 0)).tolist()
        if self.variations:
            self.variation_error = 2 * abs(latest - self.variations[-1]) + largest - latest
        self.variations.append(latest)

    def _share(self, grid: Grid) -> Floats:
        """By area out to the start and the target, and then fading more slowly than the density."""
        rho, within = grid.r.nodes, self.target.distance + self.starts[0]
        return rho * grid.r.weights * np.exp(-np.clip(6 * (rho - within) / self.reach, 0, 30))


def _require_treatable(model: Model, target: Target, start: float) -> None:
    equation, nearest = model.equation, target.distance - target.radius
    within_arena(model, "start", start)
    within_arena(model, "distance - radius", nearest)
    if not equation.diffusion and nearest >= max(equation.farthest, start):
        raise ValueError(
            f"the target is never reached: the trap holds the searcher within v0 / trap = "
            f"{equation.farthest:g}, but distance - radius is {nearest:g}"
        )
    if equation.pull or equation.wall.radius < math.inf:
        term = "a trap" if equation.pull else "an arena"
        raise ValueError(f"the PDE cannot search with {term}: {simulator_hint('search')}")
    if nearest <= 0:
        raise ValueError(
            "distance must exceed radius for the PDE, which cannot treat a target that covers "
            f"the home: {simulator_hint('search')}"
        )
