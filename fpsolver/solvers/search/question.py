"""The mean time to find a target away from the home."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.errors import warn
from fpsolver.geometry.layout import Layout
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.target import ray_count, target_grid
from fpsolver.geometry.walls import SMALLEST_RADIUS
from fpsolver.model import Model, checked_model
from fpsolver.numerics.elimination import upwind_bytes, upwind_seconds
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.progress import stage
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.results.passage import PassageTime
from fpsolver.solvers.passage.mean_time import (
    open_scales,
    passage_time,
    remedy,
    round_off,
    simulator_hint,
    within_arena,
)
from fpsolver.solvers.search.spread import Spread
from fpsolver.solvers.search.target import (
    RESTART,
    Target,
    TargetEquation,
    circle_means,
    transferred,
)
from langevin import checks

# The errors of three dimensions differ in sign, so their order is less sure than that of two.
CORRECTION_SHARE = 1.0
_SOLVE_SHARE = 0.1  # of the tolerance, for the linear solves
# The relative error of a time is the mean residual along a path. That is about a hundredth of the
# root mean square, but at a noise of ten turning rates it no longer cancels.
_CANCELLED, _SMOOTH_NOISE = 0.05, 10
_SECONDS_PER_NODE = 6e-8  # what a step of GMRES takes besides the preconditioner
_TAIL_FOLDS = 6  # the weight of a residual falls by e so many times within the density's reach
_BEYOND_START = 8  # the order drops at the grid's end, and far out each cell is wide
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
    if checks.reaches(target.radius, target.distance + start):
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
    if start == _DEFAULT_START > _FAR * max(search.scales.length, target.distance):
        warn(f"start = {start:g}, the default, is far beyond the target: set it in the same units")
    ratio, error = search.spread.ratio, search.spread.error
    return replace(time, std=ratio * time.mean, std_error=error * time.mean + ratio * time.error)


@dataclass(eq=False)
class Search:
    """Solves on one grid after another, for the circles of radii `starts`, each from the last.

    spread: of the time from the first start. It is solved for only until it has settled.
    """

    scales: Scales
    target: Target
    starts: Floats
    layout: Layout
    tol: float
    reach: float
    spread: Spread = field(default_factory=Spread)
    _last: tuple[Grid, Floats] | None = None
    _steps: int = 20

    @classmethod
    def prepare(cls, model: Model, target: Target, starts: Floats, tol: float) -> "Search":
        _require_treatable(model, target, starts[0])
        scales, reach = open_scales(model, "search", 1.0, 0.0, tol)
        scales.require_length("distance", target.distance)
        scales.require_length("start", starts[0])
        scales.require_length("radius", target.radius, least=SMALLEST_RADIUS)
        # Beyond its end a table is continued as it ends, which must not matter.
        if (needed := 2 * max(starts[0], target.distance + target.radius)) > scales.limit:
            raise ValueError(
                f"steering and tumble_rate must be defined out to r = {needed:.3g} for this "
                f"search, but end at {scales.limit:.3g}"
            )
        outer = max(starts.max() + reach, _BEYOND_START * starts[0])
        first = target_grid(scales, target.distance, target.radius, outer)
        return cls(scales, target, starts, Layout(first, math.inf), tol, reach)

    @property
    def remedy(self) -> str:
        return remedy(self.scales, "search", start=self.starts[0], **vars(self.target))

    def rays(self, grid: Grid) -> int:
        return ray_count(self.scales, self.target.distance, grid)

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
        scales = self.scales
        if model is not scales.model:
            scales = replace(scales, model=model)
        error_per_residual = min(_CANCELLED + scales.noise / scales.rate / _SMOOTH_NOISE, 1)
        rays, goal = self.rays(grid), _SOLVE_SHARE * min(self.tol, 0.01) / error_per_residual
        with stage(0, 0.1):
            equation = TargetEquation(scales, self.target, grid, rays, self._share(grid))
        guess = np.zeros(equation.shape)
        if self._last:
            guess = transferred(self._last[1], self._last[0], grid, rays)
        spread = spread and not self.spread.settled(2 * self.tol)
        with stage(0.1, 0.7 if spread else 1):
            times, residual = equation.solve(1.0, guess, goal if self._last else goal / 4)
        self._last, self._steps = (grid, times) if residual < 1 else None, equation.steps
        means = circle_means(times, grid, self.target, self.starts)
        defect = error_per_residual * residual + round_off(scales, times)
        if spread and means[0] > 0 and defect < 1:
            # This is T2 / (2 mean), which would equal T if the time were exponential. Its source
            # has the residual of T in it, which then cancels in a small variance.
            source = -equation(times) * times / means[0]
            with stage(0.7, 1):
                scaled, residual = equation.solve(source, times, goal * self.spread.smallness)
            square = 2 * circle_means(scaled, grid, self.target, self.starts[:1])[0] / means[0]
            self.spread = self.spread.refined(square, error_per_residual * residual, defect)
        return Numbers(means, (*grid.shape, rays), defect)

    def _share(self, grid: Grid) -> Floats:
        """By area about the target and the home, and by length along the way in from a far start.

        Beyond the start it fades more slowly than the density, and than cells grow.
        """
        rho, within = grid.r.nodes, self.target.distance + self.starts[0]
        tail = self.reach / _TAIL_FOLDS
        fading = np.exp(-np.clip((rho - within) / max(tail, within), 0, 30))
        return np.minimum(rho, self.target.distance + 2 * tail) * grid.r.weights * fading


def _require_treatable(model: Model, target: Target, start: float) -> None:
    equation, nearest = model.equation, target.distance - target.radius
    within_arena(model, "start", start)
    within_arena(model, "distance - radius", nearest)
    if nearest >= max(equation.edge, start):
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
