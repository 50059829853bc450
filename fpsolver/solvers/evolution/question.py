"""P(r, z, t) from an initial density."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.arrays import Array
from fpsolver.geometry.lengths import natural_length
from fpsolver.geometry.start import Initial
from fpsolver.model import Model, checked_model
from fpsolver.model.starts import Spot
from fpsolver.numerics.isolation import isolated
from fpsolver.numerics.refinement import Progress, Settings, refine, warn_if_missed
from fpsolver.results.fields import named_states
from fpsolver.results.history import History
from fpsolver.solvers.evolution.problem import EvolutionProblem
from fpsolver.solvers.evolution.release import checked_release
from fpsolver.solvers.evolution.runs import Evolution
from fpsolver.solvers.evolution.snapshots import Snapshot
from fpsolver.solvers.evolution.stages import schedule
from langevin import checks

MEMORY = 1e9


@isolated
def evolve(
    model: Model,
    initial: Initial | Spot,
    times: ArrayLike,
    *,
    tol: float = 1e-4,
    memory: float = MEMORY,
    resolution: tuple[int, int] | None = None,
    progress: Progress | None = None,
) -> History:
    """Where the searcher is at given times: the `History` of the density P(r, z, t) that solves

        dP/dt = -d/dr ((v0 cos z - trap r) P) - d/dz ((b - v0 sin z / r) P) - noise |n|^alpha P

    plus the model's tumbles and diffusion. b is the steering, and n the Fourier mode in z.

    model: it need not be confined. Any inner state starts in its stationary law.
    initial: the start, which is cut at an arena's wall and normalised. It is a `Ring`, a function
        of (r, z) with z in (-pi, pi], or a `Spot`. After a `Spot` the density in the plane is no
        longer symmetric about the home, and the moments include mean_x and mean_y.
    times: increasing, from 0 or later.
    tol: the error to reach at every time, in space and in time together: the larger of the L1 error
        of P(r), or for a `Spot` of the density in the plane, and the relative error of <r>.
    memory: the budget in bytes, which also bounds the time. If `tol` needs more, the best result
        comes with a `ToleranceWarning`; if even 0.1 does, a `ConvergenceError` is raised.
    resolution: (r nodes, z nodes), to fix the size of the grid instead of refining it.
    progress: called with the fraction done.
    """
    settings = Settings(tol, memory, resolution, progress)
    instants = checks.times("times", times)
    distinct, rows = np.unique(instants, return_inverse=True)
    equation, last = checked_model(model).equation, float(distinct[-1])
    length = natural_length(model) or equation.top_speed(0, 1) * last or 1.0
    release = checked_release(initial, length, equation.radius, settings.tol)
    stages = schedule(model, release.start, distinct, settings.tol)
    first = stages.stages[0].follower
    fine = replace(first.guess.r, high=min(first.high, first.guess.r.high))
    evolution = Evolution(stages, release.normalised(fine), distinct, settings)
    best = refine(EvolutionProblem.of(evolution), settings)
    snapshots, errors = evolution.on_one_grid()
    errors += best.state_error
    if best.error <= settings.tol:
        warn_if_missed(errors.max(), settings)
    grid = snapshots[0].grid
    return History(
        model=model,
        times=instants,
        **named_states(grid, np.array([snapshots[row].mass for row in rows])),
        bearing_modes=_padded(snapshots)[rows] / grid.r.weights if release.spot else None,
        errors=errors[rows],
        tol=settings.tol,
        initial=initial,
    )


def _padded(snapshots: list[Snapshot]) -> Array:
    """The modes at all times in one array, with 0 for those that a time does not need."""
    modes = [each.modes for each in snapshots if each.modes is not None]
    most = max(map(len, modes))
    return np.array([np.pad(each, ((0, most - len(each)), (0, 0))) for each in modes])
