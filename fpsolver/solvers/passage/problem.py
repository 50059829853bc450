"""A passage as the solvers see it: a region, a start in it, and the transform that suits them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.angular import AngularGrid
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.geometry.layout import Layout, graded_clusters
from fpsolver.numerics.elimination import elimination_bytes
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

_RARE = 0.4  # tumbles while crossing the model's length; with fewer, a grid's own blur shows
_FLIGHTS = 2048  # from the start, for a tolerance of 1e-3; the error goes as their inverse
_OTHER_FLIGHTS = 32  # from each further start, which is only plotted
_FLIGHTS_PER_NODE = 6  # from each radius, for each node in z
_FLIGHT_BYTES = 1e5  # for each node
_SOLVES_TO_BUILD = 200
_STEP = 0.25  # in radians


@dataclass(frozen=True, eq=False)
class Passage:
    region: Region
    start: Start
    tol: float
    _flights: dict[Grid, list[tuple[Events, Events]]] = field(default_factory=dict)

    @property
    def has_flights(self) -> bool:
        """Whether nothing random happens between tumbles."""
        equation = self.region.equation
        return not (equation.is_blurred or equation.inner) and len(equation.kicks) == 1

    @property
    def has_rare_tumbles(self) -> bool:
        scales = self.region.scales
        return self.has_flights and scales.noise < _RARE * scales.rate

    @cached_property
    def launch(self) -> Launch:
        """That of the start itself."""
        if self.start.initial is not None:
            return self._from_density()
        flights = _FLIGHTS * min(max(1e-3 / self.tol, 0.5), 8)
        return self.from_circles(np.array([self.start.radius]), 32 * round(flights / 32))

    def from_circles(self, radii: Floats, flights: int = _OTHER_FLIGHTS) -> Launch:
        """A start on each of these circles, with the start's heading. At the home it has none."""
        heading = self.start.heading
        if not self.has_flights:
            entries = Events.at_once(np.arange(radii.size), np.ones(radii.size), radii)
            return Launch(
                radii.size, entries, entries.take(radii < 0), partial(self._headings, radii)
            )
        headings: AngularGrid | Floats = self.layout.first.z.resized(flights)
        step = _STEP
        if heading is not None or not radii.any():  # the copies tumble at different places
            headings, step = np.full(flights // 16, heading or 0.0), _STEP / 3
        tumbles, arrivals = first_flights(self.region, radii, headings, step)
        entries = Events.joined(sampled(each, 2 * flights) for each in tumbles.split(radii.size))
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
        located, count = self.start.located, _FLIGHTS // 16
        aimed = AngularGrid(
            size=count, clusters=graded_clusters(located.heading, located.spread, 2)
        )
        flown = first_flights(region, entries.r, aimed, _STEP)
        column = (
            np.rint((each.heading - z[0]) / (z[1] - z[0])).astype(int) % z.size for each in flown
        )
        chances = [
            each.chance * laws[each.owner, at] for each, at in zip(flown, column, strict=True)
        ]
        totals = sum(
            np.bincount(e.owner, c, len(laws)) for e, c in zip(flown, chances, strict=True)
        )
        scale = entries.chance / np.maximum(totals, 1e-300)
        tumbles, arrivals = (
            each._replace(owner=0 * each.owner, chance=chance * scale[each.owner])
            for each, chance in zip(flown, chances, strict=True)
        )
        return Launch(1, sampled(tumbles, 8 * _FLIGHTS), Events.joined([arrived, arrivals]))

    @cached_property
    def layout(self) -> Layout:
        """The grids of the mean. What follows a rare tumble is smooth, and needs fewer radii."""
        layout = self.region.layout()
        radii, angles = layout.first.resolution
        size = Resolution.about(radii * (0.6 if self.has_rare_tumbles else 1), angles)
        return replace(layout, first=layout.first.resized(size))

    def transform(self, grid: Grid, series: Series, earliest: float | None = None) -> Transform:
        if not self.has_rare_tumbles:
            return GridTransform(self.region, grid, series, earliest)
        if grid not in self._flights:
            radii, headings = grid.r.nodes, grid.z.resized(_FLIGHTS_PER_NODE * grid.z.size)
            flown = (
                each.split(radii.size)
                for each in first_flights(self.region, radii, headings, _STEP)
            )
            self._flights[grid] = list(zip(*flown, strict=True))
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
        return (terms + _SOLVES_TO_BUILD) * self.cost(terms, grid)

    def _headings(self, radii: Floats, grid: Grid) -> Floats:
        rows = np.tile(grid.z.weights / grid.z.weights.sum(), (radii.size, 1))
        if (heading := self.start.heading) is not None:
            rows[radii > 0] = grid.z.gather(np.ones(1), np.array([heading]))
        return rows
