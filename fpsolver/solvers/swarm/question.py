"""The infinite swarm."""

import math
from dataclasses import fields
from typing import Any

from fpsolver.model import Model, Searcher, checked_model
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import MEMORY, Progress, Settings
from fpsolver.results.swarm import Swarm
from fpsolver.solvers.swarm.grids import Grids
from fpsolver.solvers.swarm.stability import growth_rates
from fpsolver.solvers.swarm.stable_state import preferred_sense, stable_state
from fpsolver.solvers.swarm.threshold import NONE, find_threshold
from langevin import checks

# The terms that act on (r, z) alone, and that a member therefore inherits. All others are refused.
_TAKEN = {
    *("alpha", "noise", "v0", "gamma", "kappa", "steering", "parameters"),
    *("diffusion", "trap", "tumble_rate", "tumble_persistence"),
    *("arena", "wall", "wall_avoidance", "wall_following", "wall_range"),
    "gamma_memory",  # does nothing without gamma_spread
}
_INSTEAD = "use langevin.swarm"
_MOST_MODES = 32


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

    where W(r) is the mean of exp(i (theta' - beta)) over the others within `sensing_radius`. Above
    the threshold the state without order is unstable, and the swarm circles anticlockwise, unless a
    lone searcher prefers the other sense.

    model: a lone searcher, as for `stationary`, without inner states.
    alignment: the turning rate gains this times the neighbours' mean of sin(theta' - theta).
    sensing_radius: it may be 0, for those at the same place.
    modes: also find how fast disturbances grow that go as exp(i m beta), for m = 0 to `modes`.
        From m = 1 on they are clumps, which a wide radius and a strong alignment favour.
    tol: the error to reach, as for `stationary`, and also in <sin z> and the relative threshold.
    memory, resolution, progress: as for `stationary`.
    """
    settings = Settings(tol, memory, resolution, progress)
    alignment = checks.non_negative("alignment", alignment)
    radius = checks.non_negative("sensing_radius", sensing_radius)
    count = 0 if modes is None else checks.integer("modes", modes, 0, _MOST_MODES) + 1
    grids = Grids(_checked_searcher(model), radius, settings)

    sense = preferred_sense(grids)
    threshold = NONE if sense else find_threshold(grids, alignment, settings.for_part(0, 0.2))
    solving = settings.for_part(0.2, 0.5 if count else 1)
    best = stable_state(grids, alignment, sense or 1.0, threshold, solving)

    found: dict[str, Any] = {}
    if threshold.value < math.inf:
        found = {"threshold": threshold.value, "threshold_error": threshold.error * threshold.value}
    if count:
        rates, errors = growth_rates(best, count, grids.scales.rate, settings.for_part(0.5, 1))
        found |= {"growth_rates": rates, "growth_rate_errors": errors}
    grid, mass, _ = best.fine.masses
    return Swarm(
        model=grids.model,
        alignment=alignment,
        sensing_radius=radius,
        grid=grid,
        values=mass / grid.weights,
        field_values=best.fine.field,
        error=best.error,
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
