"""The mean time to find a target away from the home."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.errors import warn
from fpsolver.geometry.layout import Layout
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.start import Initial
from fpsolver.geometry.target import ray_count, target_grid
from fpsolver.geometry.walls import SMALLEST_RADIUS
from fpsolver.model import Model, checked_model
from fpsolver.model.starts import Spot
from fpsolver.numerics.extrapolation import ExtrapolatedProblem, Numbers
from fpsolver.numerics.factors.elimination import upwind_bytes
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
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.search.spread import Spread
from fpsolver.solvers.search.starts import circle_means, lattice, lattice_mean
from fpsolver.solvers.search.target import (
    RESTART,
    Target,
    TargetEquation,
    transferred,
)
from langevin import checks

# The errors of three dimensions differ in sign, so their order is less sure than that of two.
CORRECTION_SHARE = 1.0
_SOLVE_SHARE = 0.1  # of the tolerance, for the linear solves
# The relative error of a time is the mean residual along a path. That is about a hundredth of the
# root mean square, but at a noise of ten turning rates it no longer cancels.
_CANCELLED, _SMOOTH_NOISE = 0.05, 10
_BYTES_PER_NODE = 300  # that a step of GMRES reads besides the preconditioner
_STEPS_TO_BUILD = 8  # which take as long as building that
_TAIL_FOLDS = 6  # the weight of a residual falls by e so many times within the density's extent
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
    initial: Initial | Spot | None = None,
    restart_rate: float = 0.0,
    reset: bool = False,
    tol: float = 5e-3,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> PassageTime:
    """The time to come within `radius` of a target at (distance, 0), as a `PassageTime`.

    Its `mean` T solves operator^T T = -1 in position and heading, with the target absorbing, and
    its `std` follows from the mean square, which solves operator^T T2 = -2 T.

    model: one that its steering confines, unless it restarts. A trap or an arena needs
        `langevin.search_time`.
    distance, radius: of the target, which must not cover the home.
    start: the searcher starts anywhere on this circle about the home, with any heading.
    initial: a `Ring`, a `Spot` or a density P(r, z), in place of `start`.
    restart_rate: how often the searcher is put back to a fresh draw of its whole start.
    reset: only the simulator can redraw the heading at the home, so True is refused.
    tol: the relative error to reach in the mean.
    memory: the budget in bytes, which also bounds the time.
    resolution: (nodes along a ray from the target, nodes in the heading), to fix the grid.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    model, target = checked_model(model), Target(distance, radius)
    begin = Start.checked(model, Start(start, None, restart_rate, initial), settings.tol)
    if reset:
        raise ValueError(f"reset must be False for the PDE: {simulator_hint('search')}")
    asked = {"question": "search", **vars(target), **begin.record}
    if checks.reaches(target.radius, target.distance + begin.farthest):
        return passage_time(model, None, settings, np.array([begin.radius]), **asked)
    others = np.linspace(0, max(2 * target.distance, begin.farthest), 41)
    search = Search.prepare(model, target, begin, settings.tol)
    problem = ExtrapolatedProblem(
        search.layout,
        lambda grid: search.solve(model, grid, others),
        search.cost,
        search.remedy,
        work=search.work,
        correction_share=CORRECTION_SHARE,
    )
    time = passage_time(model, problem, settings, np.append(begin.radius, others), **asked)
    if begin.radius == _DEFAULT_START > _FAR * max(search.scales.length, target.distance):
        warn(f"start = {start:g}, the default, is far beyond the target: set it in the same units")
    ratio, error = search.spread.ratio, search.spread.error
    return replace(time, std=ratio * time.mean, std_error=error * time.mean + ratio * time.error)


@dataclass(eq=False)
class Search:
    """Solves on one grid after another, each from the last.

    extent: how far the searchers get beyond their start.
    spread: that of the time. It is solved for only until it has settled.
    """

    scales: Scales
    target: Target
    start: Start
    layout: Layout
    tol: float
    extent: float
    spread: Spread = field(default_factory=Spread)
    _last: tuple[Grid, Floats] | None = None
    _steps: int = 20
    _success: float = 1.0  # the chance of finding the target before a restart

    @classmethod
    def prepare(
        cls, model: Model, target: Target, start: Start, tol: float, question: str = "search"
    ) -> Search:
        _require_treatable(model, target, start.farthest, simulator_hint(question))
        size = max(start.farthest, target.distance)
        scales, extent = open_scales(model, question, size, start.restart_rate, tol)
        scales.require_length("distance", target.distance)
        scales.require_length("start", start.radius)
        scales.require_length("radius", target.radius, least=SMALLEST_RADIUS)
        # Beyond its end a table is continued as it ends, which must not matter.
        if (needed := 2 * max(start.radius, target.distance + target.radius)) > scales.limit:
            raise ValueError(
                f"steering and tumble_rate must be defined out to r = {needed:.3g} for this "
                f"search, but end at {scales.limit:.3g}"
            )
        outer = max(max(start.farthest, 2 * target.distance) + extent, _BEYOND_START * start.radius)
        first = target_grid(scales, target.distance, target.radius, outer)
        return cls(scales, target, start, Layout(first, math.inf), tol, extent)

    @property
    def remedy(self) -> str:
        return remedy(self.scales, "search", start=self.start.radius, **vars(self.target))

    def rays(self, grid: Grid) -> int:
        return ray_count(self.scales, self.target.distance, grid)

    def cost(self, grid: Grid) -> float:
        rays = self.rays(grid)
        fields = 8 * (RESTART + 15) * rays * math.prod(grid.shape)
        return upwind_bytes(grid, count=rays + 3) + fields

    def work(self, grid: Grid) -> float:
        rays, steps = self.rays(grid), 1.2 * self._steps  # a finer grid takes a few more
        each = 2 * upwind_bytes(grid, count=2 * rays) + _BYTES_PER_NODE * rays * math.prod(
            grid.shape
        )
        return (steps + _STEPS_TO_BUILD) * each

    def solve(self, model: Model, grid: Grid, others: Floats | None = None) -> Numbers:
        """The mean time for `model`, which may differ from the search's own in its noise.

        others: the radii of further starts. With them, the spread is solved for too.
        """
        scales = self.scales if model is self.scales.model else replace(self.scales, model=model)
        rays, rate = self.rays(grid), self.start.restart_rate
        error_per_residual = min(_CANCELLED + scales.noise / scales.rate / _SMOOTH_NOISE, 1)
        goal = _SOLVE_SHARE * min(self.tol, 0.01) / error_per_residual
        with stage(0, 0.1):
            equation = TargetEquation(scales, self.target, grid, rays, self._share(grid))
        # These are the times to the target or to the first restart, whichever is sooner.
        times = np.zeros(equation.shape)
        if self._last:
            times = transferred(self._last[1], self._last[0], grid, rays)
        spread = others is not None and not self.spread.settled(2 * self.tol, grid)
        with stage(0.1, 0.7 if spread else 1):
            while (
                True
            ):  # each attempt repeats the error of the solve, and their number is not known
                assumed = self._success
                times, residual = equation.solve(
                    1.0, times, assumed * goal / (1 if self._last else 4)
                )
                mean = self._mean(times, grid)
                self._success = max(1 - rate * mean, residual * bool(rate), assumed / 100)
                if self._success > assumed / 2 or residual > assumed * goal:
                    break
        self._last, self._steps = (grid, times) if residual < 1 else None, equation.steps
        defect = (error_per_residual * residual + round_off(scales, times)) / self._success
        if spread and mean > 0 and defect < 1:
            # This is T2 / (2 mean), which would equal T if the time were exponential. Its source
            # has the residual of T in it, which then cancels in a small variance.
            source = -equation(times) * times / mean
            with stage(0.7, 1):
                scaled, residual = equation.solve(source, times, goal * self.spread.smallness)
            square = 2 * self._mean(scaled, grid) / mean
            self.spread = self.spread.refined(square, error_per_residual * residual, defect, grid)
        means = np.append(
            mean, [] if others is None else circle_means(times, grid, self.target, others)
        )
        return Numbers(means / (1 - rate * mean), (*grid.resolution, rays), defect)

    @cached_property
    def _lattice(self) -> tuple[Array, Floats]:
        return lattice(self.start)

    def _mean(self, times: Floats, grid: Grid) -> float:
        if self.start.initial is not None:
            return lattice_mean(times, grid, self.target, *self._lattice)
        return float(circle_means(times, grid, self.target, np.array([self.start.radius]))[0])

    def _share(self, grid: Grid) -> Floats:
        """By area about the target and the home, and by length along the way in from a far start.

        Beyond the start it fades more slowly than the density, and than cells grow.
        """
        rho, within = grid.r.nodes, self.target.distance + self.start.radius
        tail = self.extent / _TAIL_FOLDS
        fading = np.exp(-np.clip((rho - within) / max(tail, within), 0, 30))
        return np.minimum(rho, self.target.distance + 2 * tail) * grid.r.weights * fading


def _require_treatable(model: Model, target: Target, start: float, hint: str) -> None:
    equation, nearest = model.equation, target.distance - target.radius
    within_arena(model, "distance - radius", nearest)
    if nearest >= max(equation.edge, start):
        raise ValueError(
            f"the target is never reached: the trap holds the searcher within v0 / trap = "
            f"{equation.edge:g}, but distance - radius is {nearest:g}"
        )
    drifts = any(each.level_heading(target.distance) < np.pi / 2 for each in equation.regimes)
    if drifts or equation.radius < math.inf:
        raise ValueError(f"the PDE cannot search with {'a trap' if drifts else 'an arena'}: {hint}")
    if nearest <= 0:
        raise ValueError(
            "distance must exceed radius for the PDE, which cannot treat a target that covers "
            f"the home: {hint}"
        )
