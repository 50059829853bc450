"""What the passage times and the escape probability share: runs that end at a circle."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, TypedDict

import numpy as np

from langevin.ensembles.ensemble import Ensemble
from langevin.ensembles.workers import Progress
from langevin.geometry import Points
from langevin.inputs import checks, lengths
from langevin.inputs.dynamics import Dynamics
from langevin.inputs.initial import Initial, Start
from langevin.inputs.machine import fits_in_memory
from langevin.kernels.layout import Circles
from langevin.model import Floats, Model
from langevin.planning.passage import plan_passage, to_goals

_FLOATS_PER_RUN = 16


class Options(TypedDict, total=False):
    """The keywords that the passage times and the escape probability share."""

    n: int | None
    seed: int | None
    dt: float | None
    max_time: float | None
    initial: Initial
    reset: bool
    home_radius: float
    method: str
    progress: Progress | None
    threads: int | None
    executor: Executor | None


@checks.usual_float_errors
def arrivals(
    model: Model,
    goals: Circles,
    given: dict[str, float],
    defaults: dict[str, float],
    heading: float | None,
    *,
    n: int | None = None,
    seed: int | None = None,
    dt: float | None = None,
    max_time: float | None = None,
    initial: Initial = None,
    reset: bool = False,
    home_radius: float = lengths.HOME_RADIUS,
    method: str = "splitting",
    progress: Progress | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
) -> tuple[Floats, dict[str, Any]]:
    """The times of arrival at the target and at the exit, and the settings that a result records.

    given, defaults: the question's lengths by name, with `start` among them.
    """
    ensemble = Ensemble(model, seed, method, progress, threads, executor)
    reset, home_radius = checks.flag("reset", reset), checks.within("home_radius", home_radius)
    max_time = None if max_time is None else checks.within("max_time", max_time)
    heading = None if heading is None else checks.angle("heading", heading)
    if heading is not None and initial is not None:
        raise ValueError("heading must be None if initial is given, which has its own headings")
    release = Start(initial, n, default=50_000, fewest=2)
    fits_in_memory(_FLOATS_PER_RUN * release.n, "lower n")
    circles = goals._replace(home_radius=home_radius * reset)
    used = {name: value for name, value in given.items() if name != "start" or initial is None}
    points = _checked_start(ensemble, circles, used, release, heading)
    dynamics = _within_goals(ensemble, circles, points.farthest)

    margins = checks.ROUND_OFF * np.array([[circles.target_radius], [circles.exit_radius]])
    # A given point on a goal's edge has arrived only if it heads into the goal.
    arrived = to_goals(points, circles) <= (-margins if release.kind == "points" else margins)
    under_way = ~arrived.any(axis=0)
    at_default = {name: value for name, value in used.items() if value == defaults.get(name)}
    with lengths.naming_defaults(dynamics, at_default, circles):
        plan = plan_passage(dynamics, circles, points, under_way, dt, max_time, ensemble.workers)
    times, runs = np.where(arrived, 0.0, np.inf), np.flatnonzero(under_way)

    def collect(span: slice, part: Floats) -> None:
        times[:, runs[span]] = part

    ensemble.run(
        lambda span: partial(plan.run, points.take(runs[span])), runs.size, plan.steps, collect
    )
    return times, {
        **ensemble.provenance,
        **given,
        "dt": plan.dt,
        "max_time": plan.max_time,
        "initial": release.kind,
        "heading": heading,
        "reset": reset,
        "home_radius": home_radius,
    }


def _checked_start(
    ensemble: Ensemble,
    circles: Circles,
    used: dict[str, float],
    release: Start,
    heading: float | None,
) -> Points:
    """The starting points, unless they or the goals are out of a searcher's reach."""
    dynamics, exit_name = ensemble.dynamics, "outer" if "outer" in used else "radius"
    if not circles.target_x:
        lengths.inside_arena(exit_name, circles.exit_radius or circles.target_radius, dynamics)
    radius = lengths.inside_arena("start", used.get("start", 0.0), dynamics)
    points = release.points(radius, dynamics.arena, ensemble.start_generator(), heading)
    lengths.check_reachable(dynamics, circles, points.farthest, exit_name)
    return points


def _within_goals(ensemble: Ensemble, circles: Circles, farthest: float) -> Dynamics:
    """The dynamics for the distances at which a run can be under way."""
    dynamics = ensemble.dynamics
    low = max(circles.target_radius - circles.target_x, 0.0)
    high = min(dynamics.reach(farthest), circles.exit_radius or math.inf)
    if circles.exit_radius:  # a run ends before it meets the wall
        terms = dynamics.terms._replace(mirror_radius=0.0, slide_radius=0.0)
        two_goals = circles.target_radius > 0
        ensemble.dynamics = replace(dynamics, terms=terms, arena=math.inf, two_goals=two_goals)
    dynamics = ensemble.limit_range(low, high, farthest)
    lengths.warn_of_idle_reset(dynamics, circles, farthest)
    return dynamics
