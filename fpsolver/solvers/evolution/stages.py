"""The stages of an evolution: spans of time, each with a grid of its own."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import Clusters, Layout, graded_clusters, lay_out, with_images
from fpsolver.geometry.scales import kick_rate, natural_length
from fpsolver.geometry.start import Start
from fpsolver.model import Model
from fpsolver.model.terms import Equation
from fpsolver.solvers.evolution.following import Roughness, followed

_LONGEST = 1e12  # in units of 1 / rate; round-off decides beyond it
_FEW_TURNS = 100  # over this time even no noise at all leaves the density smooth enough to resolve
_FIRST_STAGE = 8.0  # the widths that the start moves by in the first stage
_STAGE_RATIO = 3.5  # of a stage's end to its beginning, while fronts move
_SETTLED = 10.0  # the memory times after which the fronts have gone, and stages can be far longer
_MARGIN = 1.1  # keeps the front out of the last cells, whose stencils have a low order
_GAUSSIAN_DEPTH = 6  # diffusion carries exp(-6) of the tolerance beyond the grid
_FEWEST_RADII = 32  # on fewer, most stencils would touch an end and lose their order
_FOURIER_WIDTH = 0.2  # peaks in z that are wider at the last time need no clusters of their own
# A much longer first step than the start's own time scales could skip its oscillations unseen.
_FIRST_TURNS, _FIRST_WIDTHS = 10, 40


@dataclass(frozen=True)
class Stage:
    """base: the grid that the model alone calls for. guess: that for the start too.

    high: how far the searchers can get within the stage.
    """

    begin: float
    end: float
    high: float
    base: Grid
    guess: Grid


@dataclass(frozen=True)
class Schedule:
    """layout: the sizes of the grids, and how far the widest of them goes.

    first_step: the longest time step that may begin the first stage.
    """

    landscape: Landscape
    layout: Layout
    stages: list[Stage]
    first_step: float

    def grid(self, index: int, sizes: Grid, last: tuple[Grid, Roughness] | None) -> Grid:
        """The grid for a stage, given its grid and its roughness in the last run."""
        stage = self.stages[index]
        grid = stage.base if last else stage.guess
        grid = replace(grid, r=replace(grid.r, high=min(stage.high, sizes.r.high)))
        wall = self.landscape.equation.wall
        mirrored = wall.mirrors and grid.r.high >= wall.radius

        def images(clusters: Clusters) -> Clusters:
            return with_images(self.landscape, clusters, mirrored=mirrored)

        if last:
            return followed(grid.resized(sizes.shape), *last, images)
        angular = replace(grid.z, clusters=images(grid.z.clusters))
        return replace(grid, z=angular).resized(sizes.shape)


def schedule(model: Model, start: Start, times: Floats, tol: float) -> Schedule:
    """The stages up to the last of the times."""
    equation, last = model.equation, float(times[-1])
    farthest = _range(equation, start, 0, last, tol)
    landscape = _landscape(model, start, farthest, last)
    landscape.require_smooth_wall(farthest, "use langevin.simulate")

    def with_margin(reach: float) -> float:
        limits = (landscape.limit, equation.edge)
        high = min([_MARGIN * reach, *(limit for limit in limits if reach <= limit)])
        return min(high, equation.wall.radius)

    high = limit = with_margin(farthest)
    reach = None if natural_length(model) is None else landscape.reach(tol)
    if reach is not None:
        high = min(high, start.reach + reach)
        limit = min(limit, max(high, landscape.limit))
    bulk = max(start.distance, min(2 * landscape.length, 0.2 * high))
    base = lay_out(landscape, high, tol, bulk=bulk, time=last, fourier_width=_FOURIER_WIDTH)
    edges = tuple(Cluster(edge, max(width, 3 * tol * edge), 0.5) for edge, width, _ in start.edges)
    stages: list[Stage] = []
    for end in _ends(landscape, start, times, confined=reach is not None):
        begin = stages[-1].end if stages else 0.0
        travel = min(equation.speed * end, max(landscape.length, start.distance))
        own = base if stages else _with_clusters(base, edges, ())
        around = Cluster(start.distance, 2 * (start.width + travel), 3.0)
        near = (around,) if stages else (around, Cluster(start.distance, 2 * start.width, 1.0))
        beam = () if stages else graded_clusters(start.heading, 3 * start.spread)
        far = with_margin(_range(equation, start, begin, end, tol))
        stages.append(Stage(begin, end, far, own, _with_clusters(own, near, beam)))
    first = base.resized(_first_sizes(base, stages[0].guess, start, tol))
    turning, moving = landscape.rate + landscape.noise, _fastest_change(equation, start)
    first_step = min(_FIRST_TURNS / turning, _FIRST_WIDTHS / moving)
    return Schedule(landscape, Layout(first, limit), stages, first_step)


def _fastest_change(equation: Equation, start: Start) -> float:
    """The rate at which the start moves or spreads by its own width."""
    speed = equation.speed + equation.pull * start.distance + equation.diffusion / start.width
    return speed / start.width


def _landscape(model: Model, start: Start, farthest: float, last: float) -> Landscape:
    equation = model.equation
    forgetting = kick_rate(equation, start.reach, 1)
    straight = start.reach + equation.speed / forgetting if forgetting else math.inf
    landscape = Landscape(model, min(natural_length(model) or math.inf, straight, farthest))
    if last * landscape.rate > _LONGEST:
        raise ValueError(f"times must end by {_LONGEST / landscape.rate:.3g}; or use stationary")
    if last * landscape.rate > _FEW_TURNS or landscape.noise > landscape.rate:
        landscape.require_noise(": use langevin.simulate")
    return landscape


def _range(equation: Equation, start: Start, begin: float, end: float, tol: float) -> float:
    """The radius that holds the searchers between two times, whatever their headings do."""

    def effective(time: float, rate: float) -> float:
        return -math.expm1(-rate * time) / rate if rate else time

    pull, drift = equation.pull, equation.speed - equation.pull * start.reach
    swimming = start.reach + drift * effective(end if drift > 0 else begin, pull)
    depth = _GAUSSIAN_DEPTH - math.log(tol)
    diffusing = math.sqrt(4 * depth * equation.diffusion * effective(end, 2 * pull))
    farthest = min(swimming, max(equation.farthest, start.reach))  # not past it by round-off
    return min(farthest + diffusing, equation.wall.radius)


def _ends(landscape: Landscape, start: Start, times: Floats, *, confined: bool) -> list[float]:
    equation, last = landscape.equation, float(times[-1])
    first = _FIRST_STAGE / _fastest_change(equation, start)
    memory = 1 / min(landscape.rate, landscape.mixing) if landscape.mixing else math.inf
    settled = min(max(_SETTLED * memory + start.reach / equation.speed, first), last)
    if settled * _STAGE_RATIO > last:
        settled = last
    count = 1 + max(round(math.log(max(settled / first, 1), _STAGE_RATIO)), 0)
    ends = (settled / _STAGE_RATIO ** np.arange(count))[::-1].tolist()
    # Fronts that no result will show need no grids of their own.
    shown = times[times < settled].max(initial=0) if settled < last else last
    ends = [end for end in ends[:-1] if end < _STAGE_RATIO * shown] + [settled]
    ratio = math.inf if confined else _STAGE_RATIO
    while ends[-1] < last:
        ratio = ratio**2
        ends.append(last if ends[-1] * ratio * _STAGE_RATIO > last else ends[-1] * ratio)
    return ends


def _with_clusters(grid: Grid, radial: Clusters, angular: Clusters) -> Grid:
    r = replace(grid.r, clusters=grid.r.clusters + radial)
    return replace(grid, r=r, z=replace(grid.z, clusters=grid.z.clusters + angular))


def _first_sizes(base: Grid, guess: Grid, start: Start, tol: float) -> Resolution:
    more = min(max((1e-4 / tol) ** 0.07, 0.7), 2)
    added = guess.z.clusters[len(base.z.clusters) :]
    # A narrow start needs nodes for its own clusters, or else its own share of Fourier modes.
    angular = base.z.size + 24 * sum(cluster.weight for cluster in added)
    least = 0 if added else 7 / start.spread
    radial = more * base.r.size * guess.r.span / base.r.span
    return Resolution.about(max(radial, _FEWEST_RADII), max(angular, least))
