"""The stages of an evolution: spans of time, each with a grid of its own."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Clusters, Domain, Features, Layout, first_grid, graded_clusters
from fpsolver.geometry.lengths import farthest_between, kick_rate, natural_length
from fpsolver.geometry.scales import Scales
from fpsolver.geometry.start import Start
from fpsolver.model import Model
from fpsolver.solvers.evolution.following import Follower

_LONGEST = 1e12  # in units of 1 / rate; round-off decides beyond it
_FEW_TURNS = 100  # over this time even no noise at all leaves the density smooth enough to resolve
_FIRST_STAGE = 8.0  # the widths that the start moves by in the first stage
_STAGE_RATIO = 3.5  # of a stage's end to its beginning, while fronts move
_SETTLED = 10.0  # the memory times after which the fronts have gone, and stages can be far longer
_MARGIN = 1.1  # keeps the front out of the last cells, whose stencils have a low order
_FEWEST_RADII = 32  # on fewer, most stencils would touch an end and lose their order
_FOURIER_WIDTH = 0.2  # peaks in z that are wider at the last time need no clusters of their own
# A much longer first step than the start's own time scales could skip its oscillations unseen.
_FIRST_TURNS, _FIRST_WIDTHS = 10, 40


@dataclass(frozen=True)
class Stage:
    begin: float
    end: float
    follower: Follower


@dataclass(frozen=True)
class Schedule:
    """layout: the sizes of the grids, and how far the widest of them goes.

    first_step: the longest time step that may begin the first stage.
    """

    scales: Scales
    layout: Layout
    stages: list[Stage]
    first_step: float


def schedule(model: Model, start: Start, times: Floats, tol: float) -> Schedule:
    """The stages up to the last of the times."""
    equation, last = model.equation, float(times[-1])
    farthest = farthest_between(equation, start.extent, (0, last), tol)
    scales = _scales(model, start, farthest, last)
    scales.require_smooth_wall(farthest, "use langevin.simulate")

    def with_margin(extent: float) -> float:
        limits = (scales.limit, equation.edge)
        high = min([_MARGIN * extent, *(limit for limit in limits if extent <= limit)])
        return min(high, equation.radius)

    high = limit = with_margin(farthest)
    extent = None if natural_length(model) is None else scales.extent(tol)
    if extent is not None:
        high = min(high, start.extent + extent)
        limit = min(limit, max(high, scales.limit))
    bulk = max(start.distance, min(2 * scales.length, 0.2 * high))
    features = Features(time=last, fourier_width=_FOURIER_WIDTH)
    base = first_grid(scales, Domain(high, bulk=bulk), tol, features).with_states(equation)
    stages: list[Stage] = []
    for end in _ends(scales, start, times, confined=extent is not None):
        begin = stages[-1].end if stages else 0.0
        travel = min(scales.speed * end, max(scales.length, start.distance))
        if stages:
            around = Cluster(start.distance, 2 * (start.width + travel), 3.0)
            follower = Follower(scales, base, _with_clusters(base, (around,), ()))
        else:
            follower = about_start(scales, base, start, travel, tol)
        follower.high = with_margin(farthest_between(equation, start.extent, (begin, end), tol))
        stages.append(Stage(begin, end, follower))
    first = base.resized(first_sizes(base, stages[0].follower.guess, start, tol))
    turning, moving = scales.rate + scales.noise, scales.rate_across(start.width, start.distance)
    first_step = min(_FIRST_TURNS / turning, _FIRST_WIDTHS / moving)
    return Schedule(scales, Layout(first, limit), stages, first_step)


def about_start(scales: Scales, base: Grid, start: Start, travel: float, tol: float) -> Follower:
    """Grids that hold the start itself, and the searchers within `travel` of it."""
    edges = tuple(Cluster(edge, max(width, 3 * tol * edge), 0.5) for edge, width, _ in start.edges)
    near = (
        Cluster(start.distance, 2 * (start.width + travel), 3.0),
        Cluster(start.distance, 2 * start.width, 1.0),
    )
    base, beam = _with_clusters(base, edges, ()), graded_clusters(start.heading, 3 * start.spread)
    return Follower(scales, base, _with_clusters(base, near, beam))


def _scales(model: Model, start: Start, farthest: float, last: float) -> Scales:
    equation = model.equation
    forgetting = kick_rate(equation, start.extent, 1)
    speed = equation.top_speed(0, farthest)
    straight = start.extent + speed / forgetting if forgetting else math.inf
    scales = Scales(model, min(natural_length(model) or math.inf, straight, farthest))
    if last * scales.rate > _LONGEST:
        raise ValueError(f"times must end by {_LONGEST / scales.rate:.3g}; or use stationary")
    if last * scales.rate > _FEW_TURNS or scales.noise > scales.rate:
        scales.require_noise(": use langevin.simulate")
    return scales


def _ends(scales: Scales, start: Start, times: Floats, *, confined: bool) -> list[float]:
    last, first = float(times[-1]), _FIRST_STAGE / scales.rate_across(start.width, start.distance)
    memory = 1 / min(scales.rate, scales.mixing) if scales.mixing else math.inf
    settled = min(max(_SETTLED * memory + start.extent / scales.speed, first), last)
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


def first_sizes(base: Grid, guess: Grid, start: Start, tol: float) -> Resolution:
    more = min(max((1e-4 / tol) ** 0.07, 0.7), 2)
    added = guess.z.clusters[len(base.z.clusters) :]
    # A narrow start needs nodes for its own clusters, or else its own share of Fourier modes.
    angular = base.z.size + 24 * sum(cluster.weight for cluster in added)
    least = 0 if added else 7 / start.spread
    radial = more * base.r.size * guess.r.span / base.r.span
    return Resolution.about(max(radial, _FEWEST_RADII), max(angular, least))
