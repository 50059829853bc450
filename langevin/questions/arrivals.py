"""What the passage times and the escape probability share: runs that end at a circle."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypedDict

import numpy as np

from langevin import checks
from langevin.checks.machine import fits_in_memory
from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.inputs import lengths
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import Initial, Start, checked_restart_rate
from langevin.kernels.layout import Circles
from langevin.model import Floats, Model
from langevin.planning.passage import PassagePlan, Restarts, at_goals, completed

_FLOATS_PER_RUN = 16


class Options(TypedDict, total=False):
    """The keywords that the passage times and the escape probability share."""

    n: int | None
    seed: int | None
    dt: float | None
    max_time: float | None
    initial: Initial
    restart_rate: float
    reset: bool
    home_radius: float
    method: str
    progress: Progress | None
    threads: int | None
    executor: Executor | None


class Passage(NamedTuple):
    """A question: its public name, its goals, and its lengths by name, with `start` among them."""

    name: str
    goals: Circles
    given: dict[str, float]
    defaults: dict[str, float]
    heading: float | None


def arrivals(model: Model, passage: Passage, options: Options) -> tuple[Floats, dict[str, Any]]:
    """The times of arrival at the target and at the exit, and the settings for a result."""
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(
            f"{passage.name}() got an unexpected keyword argument {name!r}; it takes "
            f"{', '.join([*passage.defaults, 'heading', *Options.__annotations__])}"
        )
    return _arrivals(model, passage, **options)


@checks.usual_float_errors
def _arrivals(
    model: Model,
    passage: Passage,
    *,
    n: int | None = None,
    seed: int | None = None,
    dt: float | None = None,
    max_time: float | None = None,
    initial: Initial = None,
    restart_rate: float = 0.0,
    reset: bool = False,
    home_radius: float = lengths.HOME_RADIUS,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> tuple[Floats, dict[str, Any]]:
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    reset, home_radius = checks.flag("reset", reset), checks.within("home_radius", home_radius)
    max_time = None if max_time is None else checks.within("max_time", max_time)
    heading = None if passage.heading is None else checks.angle("heading", passage.heading)
    restart_rate = checked_restart_rate(restart_rate)
    if heading is not None and initial is not None:
        raise ValueError("heading must be None if initial is given, which has its own headings")
    release = Start(initial, n, default=50_000, fewest=2)
    fits_in_memory(_FLOATS_PER_RUN * release.n, "lower n")
    circles = passage.goals._replace(home_radius=home_radius * reset)
    used = {
        name: value for name, value in passage.given.items() if name != "start" or initial is None
    }

    arena, exit_name = ensemble.dynamics.arena, "outer" if "outer" in used else "radius"
    if not circles.target_x:
        lengths.inside_arena(exit_name, circles.exit_radius or circles.target_radius, arena)
    start = lengths.inside_arena("start", used.get("start", 0.0), arena)
    sample = release.sampler(start, arena, heading)
    points = release.points(sample, ensemble.start_generator())
    farthest = release.farthest(points) if restart_rate else points.farthest
    lengths.check_reachable(ensemble.dynamics, circles, farthest, exit_name)
    dynamics = _within_goals(ensemble, circles, farthest)

    on_edge = release.kind != "points" and not _heads_away(dynamics, circles, start, heading)
    arrived = at_goals(points, circles, on_edge)
    runs = np.flatnonzero(~arrived.any(axis=0))
    plan = PassagePlan(dynamics, circles, Restarts(restart_rate, sample, on_edge))
    at_default = {
        name: value for name, value in used.items() if value == passage.defaults.get(name)
    }
    with lengths.naming_defaults(dynamics, at_default, circles):
        plan = completed(plan, points, runs, dt, max_time, ensemble.workers)
    times = np.where(arrived, 0.0, np.inf)

    def collect(span: slice, part: Floats) -> None:
        times[:, runs[span]] = part

    ensemble.run(
        lambda span: partial(plan.run, points.take(runs[span])), runs.size, plan.steps, collect
    )
    return times, {
        **ensemble.provenance,
        **passage.given,
        "dt": plan.dt,
        "max_time": plan.max_time,
        "initial": release.kind,
        "heading": heading,
        "restart_rate": restart_rate,
        "reset": reset,
        "home_radius": home_radius,
    }


def _heads_away(dynamics: Dynamics, circles: Circles, start: float, heading: float | None) -> bool:
    """Whether the given heading may lead a searcher off the goal's circle that it starts on."""
    if heading is None:
        return False
    side = -1 if checks.reaches(start, circles.exit_radius or math.inf) else 1
    return any(
        side * (state.speed_at(start) * math.cos(heading) - state.trap * start)
        > checks.ROUND_OFF * state.v0
        for state in dynamics.states
        if not state.diffusion
    )


def _within_goals(ensemble: Ensemble, circles: Circles, farthest: float) -> Dynamics:
    """The dynamics for the distances at which a run can be under way."""
    dynamics = ensemble.dynamics
    low = max(circles.target_radius - circles.target_x, 0.0)
    high = min(dynamics.extent_from(farthest), circles.exit_radius or math.inf)
    if circles.exit_radius and checks.reaches(dynamics.arena.gap(0j), circles.exit_radius):
        ensemble.dynamics = replace(dynamics, wall=None)  # a run ends before it meets the wall
    dynamics = ensemble.limit_range(low, high, farthest)
    lengths.warn_of_idle_reset(dynamics, circles, farthest)
    return dynamics
