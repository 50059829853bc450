"""The infinite swarm: which state it takes, and on which grids that is solved for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.geometry.layout import lay_out
from fpsolver.model import Model, Searcher, checked_model
from fpsolver.numerics.distance import Masses, density_change, truncation
from fpsolver.numerics.elimination import elimination_bytes
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import (
    MEMORY,
    Progress,
    Settings,
    best_effort,
    refine,
    warn_if_missed,
)
from fpsolver.numerics.successive import SuccessiveProblem
from fpsolver.results.swarm import Swarm, member_of
from fpsolver.solvers.stationary import _prepare as prepare
from fpsolver.solvers.swarm.field import Crowd, State, settle
from fpsolver.solvers.swarm.stability import growth_rate
from fpsolver.solvers.swarm.threshold import NONE, Threshold, threshold_change, threshold_on
from langevin import checks

# The terms that act on (r, z) alone, and that a member therefore inherits. All others are refused.
_TAKEN = {
    *("alpha", "noise", "v0", "gamma", "kappa", "steering", "parameters"),
    *("diffusion", "trap", "tumble_rate", "tumble_persistence"),
    *("arena", "wall", "wall_avoidance", "wall_following", "wall_range"),
    "gamma_memory",  # does nothing without gamma_spread
}
_INSTEAD = "use langevin.swarm"
_ITERATION_SHARE = 0.03  # of the tolerance
_FLOOR_SHARE = 1e-3  # the same, for the density at which the field fades on the first grid
_ROUGH = 0.03  # the error of the first solution, which only places the nodes
_HIGHEST_THRESHOLD = 1e3  # times the model's rates; beyond, it depends on the far tail alone
_MOST_MODES = 32
_SECONDS_PER_BYTE = 8e-8  # of one grid's exact factors, for all its rounds


@isolated
def swarm(
    model: Model,
    *,
    alignment: float,
    sensing_radius: float,
    modes: int | None = None,
    tol: float = 1e-4,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> Swarm:
    """Infinitely many searchers that align, in a stationary state that is symmetric about the home.

        d(theta) gains alignment Im(W(r) exp(-i z)) dt,

    where W(r) is the mean of exp(i (theta' - beta)) over the others within `sensing_radius`. The
    state is stable among the symmetric ones. Above the threshold it circles anticlockwise, unless a
    lone searcher prefers the other sense.

    model: a lone searcher, as for `stationary`, without inner states.
    alignment: the turning rate gains this times the neighbours' mean of sin(theta' - theta).
    sensing_radius: it may be 0, for those at the same place.
    modes: also find how fast disturbances grow that go as exp(i m beta), for m = 0 to `modes`.
        From m = 1 on they are clumps, which a wide sensing radius favours.
    tol: the error to reach, as for `stationary`, and also in <sin z> and the relative threshold.
    memory, resolution, progress: as for `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    alignment = checks.non_negative("alignment", alignment)
    radius = checks.non_negative("sensing_radius", sensing_radius)
    count = 0 if modes is None else checks.integer("modes", modes, 0, _MOST_MODES) + 1
    question = _Question(_checked_searcher(model), alignment, radius)

    sense, threshold = question.preferred_sense(settings), NONE
    if not sense:
        threshold = question.threshold(settings.for_part(0, 0.2))
    solving = settings.for_part(0.2, 0.5 if count else 1)
    coarse, fine, error = question.solve(sense, threshold, solving)

    found: dict[str, Any] = {}
    if threshold.value < math.inf:
        found = {"threshold": threshold.value, "threshold_error": threshold.error * threshold.value}
    if count:
        found |= question.growth_rates(coarse, fine, count, settings.for_part(0.5, 1))
    grid = fine.crowd.grid
    return Swarm(
        model=question.model,
        alignment=alignment,
        sensing_radius=radius,
        grid=grid,
        values=fine.masses.mass / grid.weights,
        field_values=fine.field,
        error=error,
        tol=settings.tol,
        **found,
    )


def _checked_searcher(model: Model) -> Searcher:
    if not isinstance(model := checked_model(model), Searcher):
        raise ValueError(f"the mean field takes no SwitchingModel: {_INSTEAD}")
    if overrides := model.to_attrs().get("overrides"):
        raise ValueError(
            f"the mean field takes no subclass that overrides {overrides}: use a SteeredModel"
        )
    for term in fields(model):
        if term.name not in _TAKEN and getattr(model, term.name) != term.default:
            raise ValueError(f"the mean field does not take {term.name}: {_INSTEAD}")
    if isinstance(model.arena, tuple):
        raise ValueError(f"arena must be a circle about the home for the mean field: {_INSTEAD}")
    return model


class _Solution(NamedTuple):
    """A `State` without its factors, which are large."""

    crowd: Crowd
    masses: Masses
    field: Array

    @property
    def circling(self) -> float:
        return float((self.masses.mass * self.crowd.headings.imag).sum())


@dataclass(frozen=True)
class _Question:
    model: Searcher
    alignment: float
    sensing_radius: float

    def preferred_sense(self, settings: Settings) -> float:
        """1 or -1, as a lone searcher circles, and 0 if the model is its own mirror image."""
        landscape, layout = prepare(self.model, settings.tol)
        equation, r, z = self.model.equation, layout.first.r.nodes[:, None], np.linspace(0.1, 3, 31)
        left, right = ([s * equation.turning(r, s * z), *equation.rates(r, s * z)] for s in (1, -1))
        slack = 1e-12 * landscape.rate
        if all(np.allclose(a, b, 1e-12, slack) for a, b in zip(left, right, strict=True)):
            return 0.0
        alone = replace(self, alignment=0.0)._sketch(self.model, np.zeros_like, settings)
        return math.copysign(1, alone.circling)

    def threshold(self, settings: Settings) -> Threshold:
        found = self._threshold(settings)
        if abs(self.alignment / found.value - 1) < found.error < settings.tol:
            # The order grows as the root of the excess, so the threshold needs twice the digits.
            closer = replace(settings, tol=max(settings.tol**2 / 2, 1e-11), progress=None)
            found = min(found, self._threshold(closer), key=lambda each: each.error)
        if not found.error <= settings.tol:
            warn_if_missed(0.0, settings, f"the threshold's relative error is {found.error:.2g}")
        return found if found.error < 1 else NONE

    def _threshold(self, settings: Settings) -> Threshold:
        landscape, _ = prepare(self.model, settings.tol)
        highest = _HIGHEST_THRESHOLD * max(landscape.rate, landscape.noise)

        last = NONE

        def solve(crowd: Crowd, goal: float = _ITERATION_SHARE * settings.tol) -> Threshold:
            nonlocal last
            last = threshold_on(crowd, goal, highest, self.alignment, last)
            return last

        rough = self._problem(self.model, settings.tol, partial(solve, goal=_ROUGH / 10), max)
        member = rough.solve(rough.layout.first).member
        # Each grid then takes several times the work, and this is not the main answer.
        share = replace(settings, memory=settings.memory / 4) if member else settings
        problem = self._problem(member or self.model, settings.tol, solve, threshold_change)
        best = best_effort(problem, share)
        return Threshold(best.fine.value, best.error)

    def solve(
        self, sense: float, threshold: Threshold, settings: Settings
    ) -> tuple[_Solution, _Solution, float]:
        """The solutions on the last two grids, and the error."""
        excess = self.alignment / threshold.value - 1 if threshold.value < math.inf else math.inf
        ordered = self.alignment > 0 and excess > 0
        order = ordered * math.sqrt(min(abs(excess), 1))
        expected = order if excess < math.inf else 0.0
        doubt = math.sqrt(threshold.error) if -threshold.error < excess <= 0 else 0.0
        landscape, layout = prepare(self.model, settings.tol)
        length, reach = landscape.length, layout.first.r.high

        def first_field(r: Floats) -> Array:
            return 1j * (sense or 1) * order * np.tanh(3 * r / length) / (1 + (r / reach) ** 8)

        last, member = None, self.model
        if self.alignment:
            radii = np.geomspace(1e-3 * length, 10 * reach, 100)
            guess = member_of(self.model, self.alignment, radii, first_field(radii))
            last = self._sketch(guess, first_field, settings, ordered)
            member = self._member(last) if last.masses.defect < 1 else guess

        def solve(crowd: Crowd) -> _Solution:
            nonlocal last
            # A grid's own threshold may lie above the alignment, and 0 is a start that stays.
            is_good = last and _keeps(last) and last.masses.defect < 1
            start = self._member(last).steering.field if is_good else first_field
            last = self._settled(crowd, start, _ITERATION_SHARE * settings.tol, ordered)
            return last

        def _keeps(solution: _Solution) -> bool:
            return abs(solution.circling) >= 0.01 * expected

        def change(coarse: _Solution, fine: _Solution) -> float:
            circling = abs(coarse.circling - fine.circling) if _keeps(fine) else expected
            old, new = coarse.masses, fine.masses
            left_out = truncation(new) if new.grid.z.size > old.grid.z.size else 0
            return max(density_change(old, new), circling + new.defect, left_out)

        best = refine(self._problem(member, settings.tol, solve, change), settings)
        if best.error <= settings.tol < doubt:
            warn_if_missed(doubt, settings, "the alignment is within its error of the threshold")
        return best.coarse, best.fine, max(best.error, doubt)

    def growth_rates(
        self, coarse: _Solution, fine: _Solution, count: int, settings: Settings
    ) -> dict[str, Array]:
        rate, rates = prepare(self.model, settings.tol)[0].rate, np.zeros((2, count), complex)
        for row, solution in enumerate((coarse, fine)):
            state = State(solution.crowd, self.alignment, solution.field)
            for m in range(count):
                rates[row, m] = growth_rate(state, m, rate)
                if settings.progress:
                    settings.progress((row * count + m + 1) / rates.size)
        errors = np.abs(rates[1].real - rates[0].real) + settings.tol * rate
        return {"growth_rates": rates[1], "growth_rate_errors": errors}

    def _member(self, solution: _Solution) -> Any:
        return member_of(self.model, self.alignment, solution.crowd.grid.r.nodes, solution.field)

    def _sketch(
        self,
        shape: Model,
        start: Callable[[Floats], Array],
        settings: Settings,
        ordered: bool = True,
    ) -> _Solution:
        """A rough solution, on the first grid for the model `shape`."""
        problem = self._problem(
            shape, settings.tol, lambda crowd: self._settled(crowd, start, _ROUGH, ordered), max
        )
        return problem.solve(problem.layout.first)

    def _settled(
        self, crowd: Crowd, start: Callable[[Floats], Array], goal: float, ordered: bool
    ) -> _Solution:
        field = start(crowd.grid.r.nodes) + 0j
        state, defect = settle(crowd, self.alignment, field, goal, ordered=ordered)
        return _Solution(crowd, Masses(crowd.grid, state.mass, defect), state.made)

    def _problem(
        self, shape: Model, tol: float, solve: Callable[[Crowd], Any], change: Callable[..., float]
    ) -> SuccessiveProblem[Any]:
        """On grids that suit the model `shape`."""
        landscape, layout = prepare(shape, tol)
        # The tail's estimate neglects the curvature, which a strong field can hold a ring against.
        if 2 * layout.first.r.high < (high := prepare(self.model, tol)[1].first.r.high):
            layout = replace(layout, first=lay_out(landscape, high, tol))

        def on_grid(grid: Grid) -> Any:
            # The floor sinks as the grids get finer, so their difference includes its effect.
            floor = max(_FLOOR_SHARE * tol * (layout.first.r.size / grid.r.size) ** 6, 1e-14)
            is_open = grid.r.high < layout.limit
            slow_rate = landscape.slowest_rate(grid.r.high)
            return solve(Crowd(self.model, grid, self.sensing_radius, slow_rate, floor, is_open))

        return SuccessiveProblem(
            layout,
            solve=on_grid,
            change=change,
            cost=lambda grid: 2 * elimination_bytes(grid) + 1000 * grid.r.size**2,
            work=lambda grid: _SECONDS_PER_BYTE * elimination_bytes(grid),
            remedy=f"raise noise, lower alignment, or {_INSTEAD}",
        )
