"""From a question and its flat options to the engines' own calls."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import fpsolver
from fpsolver.model import Model
from fpsolver.questions.models import build_model
from fpsolver.questions.options import RING, SPOT
from fpsolver.questions.question import Options, Question

# The defaults of a start and of the times, in the units of `turning_rate`.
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
        circle_fits = model.arena is None or model.arena > _SIMULATORS_CIRCLE
        start = _start(model, problem, ring_by_default=method != "mc" or not circle_fits)
        problem = {"times": problem.get("times", _times(model, _SNAPSHOTS)), "initial": start}
    elif "times" in question.problem:
        problem.setdefault("times", _times(model, _LAGS))
    sampling: Options = _picked(options, question.mc) | placement | {"progress": progress}
    sampling["method"] = sampling.pop("scheme", None)
    if method == "mc":
        return getattr(import_module("langevin"), question.function)(model, **problem, **sampling)
    solve = getattr(fpsolver, question.function)
    solution = solve(model, **problem, **_picked(options, question.pde), progress=progress)
    return solution if method == "pde" else fpsolver.check(solution, **sampling)


def _picked(options: Mapping[str, Any], names: Any) -> Options:
    return {name: options[name] for name in names if name in options}


def _start(model: Model, given: Options, ring_by_default: bool) -> Any:
    length, ring, spot = model.v0 / turning_rate(model), _picked(given, RING), _picked(given, SPOT)
    if spot.keys() - RING:
        return fpsolver.Spot(**{"x": 0.0, "y": 0.0, "width": _WIDTH * length, **spot})
    if "initial" not in given and (ring or ring_by_default):
        return fpsolver.Ring(**{"distance": _DISTANCE * length, "width": _WIDTH * length, **ring})
    return given.get("initial")


def _times(model: Model, steps: int) -> list[float]:
    return [step * _LAST_TIME / steps / turning_rate(model) for step in range(steps + 1)]


def turning_rate(model: Model) -> float:
    """How fast the searcher is turned round: by steering or at random, by a trap, or by a wall."""
    tumbling = 0 if callable(model.tumble_rate) else model.tumble_rate
    turning = getattr(model, "kappa", 1.0) or model.noise + tumbling
    confining = max(model.trap, _ARENA * model.v0 / model.arena if model.arena else 0)
    return max(turning, confining) or 1.0
