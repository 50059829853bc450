"""The mean field against the simulator.

Independent searchers in the frozen field must have the swarm's density, so they test the solver.
A finite swarm is another system, whose distance from the mean field is shown and never judged.
"""

from dataclasses import replace
from typing import Any

import langevin
from fpsolver.crosscheck import density
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison
from fpsolver.results.swarm import Swarm


def check(flock: Swarm, model: Model, **options: Any) -> Comparison:
    return density.check(flock, replace(flock, model=model).member, **options)  # type: ignore[arg-type]


def with_finite_swarm(flock: Swarm, **options: Any) -> Comparison:
    """The check, with a finite swarm beside it. `options` are those of `langevin.swarm`.

    A sensing radius of 0 holds no other searcher of a finite swarm, so that gets the check alone.
    """
    shared = {name: options.get(name) for name in ("seed", "threads", "progress")}
    if flock.sensing_radius:
        problem: Any = {"alignment": flock.alignment, "sensing_radius": flock.sensing_radius}
        flock, options = flock.beside(langevin.swarm(flock.model, **problem, **options)), shared
    return check(flock, flock.model, **options)
