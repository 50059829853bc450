"""P(r, z, t) from an initial density."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fpsolver import checks
from fpsolver.arrays import Floats
from fpsolver.discretization.axis import Cluster
from fpsolver.discretization.grid import Grid, Resolution
from fpsolver.discretization.operator import fokker_planck
from fpsolver.geometry.landscape import Landscape
from fpsolver.geometry.layout import Layout, graded_clusters, lay_out
from fpsolver.geometry.scales import turning_length
from fpsolver.geometry.start import Initial, Start, gathered_mass, initial_mass, locate, total_mass
from fpsolver.model import Model, checked_model
from fpsolver.numerics.distance import Masses, density_change
from fpsolver.numerics.refinement import Progress, Settings, refine
from fpsolver.numerics.resolvent import resolvent_bytes
from fpsolver.numerics.stepping import DIMENSIONS, march
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.history import History

# Each solve reads the whole factorisation. To bound the wait, the budget is smaller than for one
# solve, and a run of more than _SOLVES solves counts as that much larger.
MEMORY = 6e8
_SOLVES = 150
_LONGEST = 1e12


def evolve(
    model: Model,
    initial: Initial,
    times: ArrayLike,
    *,
    tol: float = 1e-4,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> History:
    """Solve the Fokker-Planck equation from P(r, z, 0) = initial(r, z), which is normalised.

    times: increasing, from 0 or later.
    tol: the error to reach at every time, in space and in time together.
    The other arguments are those of `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    instants = _checked_times(times)
    length = turning_length(checked_model(model))
    start = locate(initial, length or 1.0, settings.tol)
    landscape, layout = _prepare(model, length, start, instants[-1], settings.tol)
    total = total_mass(initial, layout.at(Resolution(1000, 16)).r)
    run = _Run(landscape, initial, start, total, instants, settings)
    problem = SuccessiveProblem(
        layout,
        run.snapshots,
        run.cost,
        remedy="widen initial (its fronts are too narrow to resolve), raise noise, "
        "or use langevin.simulate",
        change=run.change,
        usable=0.1,  # the moments are right long before thin fronts are resolved
    )
    best = refine(problem, settings)
    grid = best.fine[0].grid
    return History(
        model=model,
        grid=grid,
        times=instants,
        values=np.array([snapshot.mass for snapshot in best.fine]) / grid.weights,
        errors=best.safety * _changes(best.coarse, best.fine),
        tol=settings.tol,
        initial=initial,
    )


def _checked_times(times: ArrayLike) -> Floats:
    instants = np.atleast_1d(checks.array("times", times, low=0))
    if instants.ndim != 1 or instants.size == 0 or (np.diff(instants) <= 0).any():
        raise ValueError("times must be a list of one or more strictly increasing numbers")
    return instants


def _prepare(
    model: Model, length: float | None, start: Start, last: float, tol: float
) -> tuple[Landscape, Layout]:
    high = 1.1 * (start.reach + model.v0 * last)  # nothing travels farther
    landscape = Landscape(model, min(length or math.inf, start.reach + model.v0 * model.tau, high))
    if last * landscape.rate > _LONGEST:
        raise ValueError(f"times must end by {_LONGEST / landscape.rate:.3g}; or use stationary")
    # Over a few turns even no noise at all leaves the density smooth enough to resolve.
    if last * landscape.rate > 100 or model.noise > landscape.rate:
        landscape.require_noise(": use langevin.simulate")
    if length is not None and (reach := landscape.reach(tol)) is not None:
        high = min(high, start.reach + reach)
    travel = min(model.v0 * last, landscape.length, start.distance)
    radial = (
        Cluster(start.distance, 2 * start.width, 1.0),
        Cluster(start.distance, 2 * (start.width + travel), 3.0),
        *(Cluster(edge, max(width, 3 * tol * edge), 0.5) for edge, width, _ in start.edges),
    )
    angular = graded_clusters(start.heading, 3 * start.spread)
    bulk = max(start.distance, min(2 * landscape.length, 0.2 * high))
    first = lay_out(
        landscape,
        high,
        tol,
        bulk=bulk,
        radial=radial,
        angular=angular,
        time=last,
        fourier_width=0.2,
    )
    # Fronts cross the whole range of r, and a narrow start needs its own share of modes.
    least = 0 if angular else 7 / start.spread
    more = min(max((1e-4 / tol) ** 0.07, 0.7), 2)
    first = first.resized(Resolution.about(1.6 * more * first.r.size, max(first.z.size, least)))
    return landscape, Layout(first, landscape.limit)


def _first_step(landscape: Landscape, start: Start, times: Floats) -> float:
    """A much longer step than the start's own time scale could skip its oscillations unseen."""
    model = landscape.model
    longest = min(10 / (landscape.rate + model.noise), 40 * start.width / model.v0)
    return float(np.clip(10 * times[times > 0].min(initial=longest), 1e-6 * longest, longest))


@dataclass
class _Run:
    """Solves on one grid after another. Each teaches it what the next will need."""

    landscape: Landscape
    initial: Initial
    start: Start
    total: float
    times: Floats
    settings: Settings
    solves: int = 0
    last_change: float = 0.0

    def cost(self, grid: Grid) -> float:
        vectors = 8 * (4 * self.times.size + DIMENSIONS[-1]) * math.prod(grid.shape)
        return resolvent_bytes(grid) * max(1, self.solves / _SOLVES) + vectors

    def change(self, coarse: Sequence[Masses], fine: Sequence[Masses]) -> float:
        change = float(_changes(coarse, fine).max())
        self.last_change = min(change, 0.1)
        return change

    def snapshots(self, grid: Grid) -> list[Masses]:
        mass = gathered_mass(self.initial, grid, self.start.angles) / self.total
        missed = abs(mass.sum() - 1)
        if missed > 0.5:
            return [Masses(grid, grid.weights, math.inf) for _ in self.times]
        # Steps far more accurate than the grid would be wasted.
        tol = max(0.3 * self.settings.tol, 0.02 * self.last_change)
        operator = fokker_planck(self.landscape.model, grid)
        first_step = _first_step(self.landscape, self.start, self.times)
        states = list(
            march(
                operator, mass.ravel(), self.times, first_step=first_step, tol=tol, normalised=True
            )
        )
        self.solves = states[-1].solves
        snapshots = [Masses(grid, s.values.reshape(grid.shape), s.error + missed) for s in states]
        if self.times[0] == 0:
            snapshots[0] = snapshots[0]._replace(defect=self._unresolved(grid, mass))
        return snapshots

    def _unresolved(self, grid: Grid, mass: Floats) -> float:
        """The L1 distance between the start and its interpolant on the grid."""
        finer, values = grid.resample(mass / grid.weights, (2 * grid.r.size, 2 * grid.z.size))
        exact = initial_mass(self.initial, finer) / self.total
        return float(np.abs(values * finer.weights - exact).sum())


def _changes(coarse: Sequence[Masses], fine: Sequence[Masses]) -> Floats:
    return np.array([density_change(old, new) for old, new in zip(coarse, fine, strict=True)])
