"""A passage as the solvers see it: a region, a start in it, and the transform that suits them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Layout, graded_clusters
from fpsolver.geometry.lengths import kick_rate
from fpsolver.geometry.walls import diffusivity
from fpsolver.numerics.factors.elimination import elimination_bytes
from fpsolver.numerics.gmres import solver_bytes
from fpsolver.solvers.passage.flights import Events, first_flights, sampled
from fpsolver.solvers.passage.region import Region
from fpsolver.solvers.passage.series import Series
from fpsolver.solvers.passage.start import Start
from fpsolver.solvers.passage.transform import (
    FlightTransform,
    GridTransform,
    Launch,
    Transform,
    tumble_orders,
)
from langevin import checks

_RARE = 0.4  # tumbles while crossing the model's length; with fewer, a grid's own blur shows
_RARE_IN_ARENA, _FORGETFUL = 2.0, 0.5  # the same for an arena's radius, up to this persistence
_FLIGHTS = 192  # from the start, for a tolerance of 1e-3; the error goes as their inverse square
_COPIES = 24  # of a flight with a given heading, which tumble at different places
_OTHER_FLIGHTS = 32  # from each further start, which is only plotted
_MOST_TUMBLES = 130_000  # from a start that is spread out
_RINGS_ERROR, _SAMPLED_ERROR = 3e-5, 4e-4  # allowed for its quadrature, and for those tumbles
_FLIGHTS_PER_NODE = 3  # from each radius, for each node in z
_FLIGHT_BYTES = 1e5  # for each node
_SOLVES_TO_BUILD = 200
_STEP = 0.25  # in radians


@dataclass(frozen=True, eq=False)
class Passage:
    """It keeps the flights from the radii of each grid, which all windows of a curve share."""

    region: Region
    start: Start
    tol: float
    _flights: dict[Grid, list[tuple[Events, Events]]] = field(default_factory=dict)

    @property
    def has_flights(self) -> bool:
        """Whether nothing random happens between tumbles."""
        equation = self.region.equation
        return not (equation.is_blurred or equation.inner) and len(equation.kicks) == 1

    @cached_property
    def has_rare_tumbles(self) -> bool:
        if not self.has_flights:
            return False
        scales, (tumbles,) = self.region.scales, self.region.equation.kicks
        rate = (
            kick_rate(scales.equation, scales.length, 1) / tumbles.damping(1) + scales.restart_rate
        )
        # A mirror blurs too, but tumbles that keep much of the heading need many modes.
        mirrored = self.region.outer == math.inf and abs(1 - tumbles.damping(1)) <= _FORGETFUL
        crossing = mirrored * _RARE_IN_ARENA * scales.speed / self.region.boundary
        return bool(rate < max(_RARE * scales.rate, crossing))

    @property
    def gap(self) -> float:
        """The typical distance from the start to the goal, and never 0."""
        region, located = self.region, self.start.located
        gap = abs(region.start - region.goal) + (located.width if located else 0)
        return gap if gap > checks.ROUND_OFF * region.goal else region.goal

    @property
    def crossing_time(self) -> float:
        return 1 / self.region.scales.rate_across(self.gap, self.region.inner)

    @property
    def front_widths(self) -> float:
        """With diffusion the first arrivals move through r: how many fronts fit into the gap."""
        diffusion = diffusivity(self.region.equation) or math.inf
        return math.sqrt(self.gap * self.region.scales.speed / (2 * diffusion))

    @cached_property
    def earliest(self) -> float:
        """No searcher arrives before this time."""
        return float(self.region.fastest_flight(self.start.radii(self.region.goal)).min())

    @cached_property
    def launch(self) -> Launch:
        """That of the start itself."""
        if self.start.initial is not None:
            return self._from_density()
        return self.from_circles(np.array([self.start.radius]), self.flights)

    @property
    def flights(self) -> int:
        return 4 * round(_FLIGHTS / 4 * min(max(1e-3 / self.tol, 0.5), 30) ** 0.5)

    def from_circles(self, radii: Floats, flights: int = _OTHER_FLIGHTS) -> Launch:
        """A start on each of these circles, with the start's heading. At the home it has none."""
        heading = self.start.heading
        if not self.has_flights:
            entries = Events.at_once(np.arange(radii.size), np.ones(radii.size), radii)
            nobody = entries.take(slice(0))
            return Launch(radii.size, entries, nobody, partial(self._headings, radii))
        headings: AngularGrid | Floats = self.layout.first.z.resized(flights)
        step = _STEP
        if heading is not None or not radii.any():
            headings, step = np.full(min(_COPIES, flights // 8), heading or 0.0), _STEP / 3
        tumbles, arrivals = first_flights(self.region, radii, headings, step)
        entries = Events.joined(sampled(each) for each in tumbles.split(radii.size))
        return Launch(radii.size, entries, arrivals)

    def _from_density(self) -> Launch:
        """Its own spread smooths what flights would leave sharp, unless tumbles are rare."""
        region = self.region
        r, z, masses = self.start.rings(region.inner, region.outer)
        rings = Events.at_once(np.zeros(r.size, int), masses.sum(axis=1), r)
        free = (region.inner < r) & (r < region.outer)
        entries, arrived, laws = rings.take(free), rings.take(~free), masses[free]
        if not self.has_rare_tumbles:
            laws = laws / entries.chance[:, None]
            return Launch(1, entries, arrived, lambda grid: laws @ grid.z.interpolation(z))
        aimed = graded_clusters(self.start.located.heading, self.start.located.spread, 2)
        headings = AngularGrid(size=_FLIGHTS // 2, clusters=aimed)

        def weighted(events: Events) -> Events:
            column = np.rint((events.heading - z[0]) / (z[1] - z[0])).astype(int) % z.size
            return events._replace(chance=events.chance * laws[events.owner, column])

        flown = [weighted(each) for each in first_flights(region, entries.r, headings, _STEP)]
        totals = sum(np.bincount(each.owner, each.chance, len(laws)) for each in flown)
        scale = entries.chance / np.maximum(totals, 1e-300)
        tumbles, arrivals = (
            each._replace(owner=0 * each.owner, chance=each.chance * scale[each.owner])
            for each in flown
        )
        return Launch(1, sampled(tumbles, _MOST_TUMBLES), Events.joined([arrived, arrivals]))

    @cached_property
    def layout(self) -> Layout:
        """The grids of the mean. What follows a rare tumble is smooth, and needs fewer radii."""
        layout = self.region.layout()
        radii, angles = layout.first.resolution
        size = Resolution.about(radii * (0.6 if self.has_rare_tumbles else 1), angles)
        return replace(layout, first=layout.first.resized(size))

    def defect(self, transform: Transform, times: Floats, attempts: float) -> float:
        """That of the `transform`, and of the quadrature of the start, which no grid refines."""
        if self.start.initial is None:
            own = self.has_flights * (2 / self.flights) ** 2
        else:
            own = _SAMPLED_ERROR if self.has_rare_tumbles else _RINGS_ERROR
        return transform.defect(times, attempts) + own

    def transform(self, grid: Grid, series: Series, earliest: float | None = None) -> Transform:
        if not self.has_rare_tumbles:
            return GridTransform(self.region, grid, series, earliest)
        if grid not in self._flights:
            radii, headings = grid.r.nodes, grid.z.resized(_FLIGHTS_PER_NODE * grid.z.size)
            tumbles, arrivals = first_flights(self.region, radii, headings, _STEP)
            parts = zip(tumbles.split(radii.size), arrivals.split(radii.size), strict=True)
            self._flights[grid] = list(parts)
        return FlightTransform(self.region, grid, series, earliest, flights=self._flights[grid])

    def cost(self, terms: int, grid: Grid) -> float:
        """The bytes for a series of so many terms."""
        if self.has_rare_tumbles:
            unknowns = grid.r.size * tumble_orders(self.region, grid).size
            return 16 * terms * unknowns**2 + _FLIGHT_BYTES * math.prod(grid.shape)
        if grid.states.size > 1 and terms <= 2:
            return solver_bytes(grid)
        return elimination_bytes(grid) + 8 * math.prod(grid.shape) * (grid.z.size + 2 * terms)

    def work(self, terms: int, grid: Grid) -> float:
        """Building the factors, or the flights, is worth many solves."""
        read = terms if self.has_rare_tumbles else min(terms, 3)  # no solve reads the other terms
        work = (terms + _SOLVES_TO_BUILD) * self.cost(read, grid)
        if self.has_rare_tumbles and terms > 2:  # each window sums the tumbles for every mode
            unknowns = grid.r.size * tumble_orders(self.region, grid).size
            work += _SOLVES_TO_BUILD * grid.z.size * terms * unknowns**2
        return work

    def _headings(self, radii: Floats, grid: Grid) -> Floats:
        rows = np.tile(grid.z.weights / grid.z.weights.sum(), (radii.size, 1))
        if (heading := self.start.heading) is not None:
            rows[radii > 0] = grid.z.gather(np.ones(1), np.array([heading]))
        return rows
