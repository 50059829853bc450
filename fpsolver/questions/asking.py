"""From a question and its flat options to the engines' own calls."""

import math
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import fpsolver
from fpsolver.model import Model, states_of
from fpsolver.model.arena import mean_radius
from fpsolver.questions.models import build_model
from fpsolver.questions.options import RING, SPOT
from fpsolver.questions.question import Options, Question

# The defaults of a start and of the times, in the units of `scales`.
_DISTANCE, _WIDTH, _LAST_TIME = 2, 0.3, 10
_SNAPSHOTS, _LAGS = 10, 40  # a correlation is cheap at each time, and may oscillate
_SIMULATORS_CIRCLE = 0.1  # the radius at which `langevin.simulate` starts by default
_ARENA = 2 * _DISTANCE  # the least radius of an arena, so that the ring is at most half-way out


def ask(
    question: Question,
    method: str,
    options: Mapping[str, Any],
    progress: Callable[[float], None] | None = None,
    **placement: Any,
) -> Any:
    """The result for settled `options`. `placement` is the simulator's threads or executor."""
    model, problem = build_model(options), _picked(options, question.problem)
    if "initial" in question.problem:
        problem = _with_start(question, method, model, options)
    if "times" in question.problem:
        steps = _SNAPSHOTS if "initial" in question.problem else _LAGS
        rate = scales(model)[1]
        problem.setdefault("times", [step * _LAST_TIME / steps / rate for step in range(steps + 1)])
    of_the_start = (*RING, *SPOT) if "initial" in problem else ()
    sampling = {k: v for k, v in _picked(options, question.mc).items() if k not in of_the_start}
    sampling |= placement | {"progress": progress}
    if "scheme" in question.mc:
        sampling["method"] = sampling.pop("scheme", None)
    is_swarm = question.function == "swarm"
    if is_swarm and sampling.pop("executor", None):
        raise ValueError("scheduler cannot split a swarm, whose searchers interact: use threads")
    if method == "mc":
        return getattr(import_module("langevin"), question.function)(model, **problem, **sampling)
    solve = getattr(fpsolver, question.function)
    solution = solve(model, **problem, **_picked(options, question.pde), progress=progress)
    if is_swarm and method == "both":
        return import_module("fpsolver.crosscheck.swarm").with_finite_swarm(solution, **sampling)
    return solution if method == "pde" else fpsolver.check(solution, **sampling)


def _picked(options: Mapping[str, Any], names: Any) -> Options:
    return {name: options[name] for name in names if name in options}


def _with_start(
    question: Question, method: str, model: Model, options: Mapping[str, Any]
) -> Options:
    """The problem, with its options of a ring or a spot made into `initial`."""
    problem, radius = _picked(options, question.problem), question.ring_radius
    ring, spot = _picked(options, (radius, *RING[1:])), _picked(options, SPOT)
    is_spot, length = bool(spot.keys() - RING), scales(model)[0]
    others = {name: value for name, value in problem.items() if name not in ring | spot}
    if is_spot:
        initial: Any = fpsolver.Spot(**{"x": 0.0, "y": 0.0, "width": _WIDTH * length, **spot})
    elif "initial" in problem or (radius == "start" and "width" not in ring):
        return problem
    elif "times" not in question.problem and radius != "start" and not options.get("restart_rate"):
        return others
    elif ring or _needs_ring(method, model, question):
        ring["distance"] = ring.pop(radius, _DISTANCE * length * ("times" in question.problem))
        if ring.get("heading", 0) is None:
            del ring["heading"]
        initial = fpsolver.Ring(**{"width": _WIDTH * length, **ring})
    else:
        return problem
    return others | {"initial": initial}


def _needs_ring(method: str, model: Model, question: Question) -> bool:
    """Unless the simulator's own default start will do."""
    too_small = isinstance(model.arena, float) and model.arena <= _SIMULATORS_CIRCLE
    return method != "mc" or too_small or question.function != "simulate"


def scales(model: Model) -> tuple[float, float]:
    """The length and the rate at which the searcher is turned round.

    That may be by steering or at random, by a trap, or by a wall. A function counts as 1.
    """
    pairs = []
    for state in states_of(model):
        speed, noise = (1.0 if callable(value) else value for value in (state.v0, state.noise))
        tumbling = 0 if callable(state.tumble_rate) else state.tumble_rate
        turning = getattr(state, "kappa", 1.0) or noise + tumbling
        radius = mean_radius(state.arena) if state.arena else math.inf
        rate = max(turning, state.trap, _ARENA * speed / radius) or 1.0
        pairs.append(
            (speed / rate or min(math.sqrt(state.diffusion / rate), radius / _ARENA), rate)
        )
    return max(pairs)
