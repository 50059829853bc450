"""From a question and its flat options to the engines' own calls."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import fpsolver
from fpsolver.model import Model, SearchModel, SteeredModel
from fpsolver.model.starts import Ring
from fpsolver.questions.catalog import Question
from fpsolver.questions.options import MODEL, RING


def ask(
    question: Question,
    method: str,
    options: Mapping[str, Any],
    progress: Callable[[float], None] | None = None,
    **placement: Any,
) -> Any:
    """The result for settled `options`. `placement` is the simulator's threads or executor."""
    model = build_model(options)
    problem = _picked(options, question.problem)
    if "times" in question.problem:
        problem = _course(model, problem, ring_by_default=method != "mc")
    sampling: dict[str, Any] = _picked(options, question.mc) | placement | {"progress": progress}
    sampling["method"] = sampling.pop("scheme", None)
    if method == "mc":
        return getattr(import_module("langevin"), question.function)(model, **problem, **sampling)
    solve = getattr(fpsolver, question.function)
    solution = solve(model, **problem, **_picked(options, question.pde), progress=progress)
    return solution if method == "pde" else fpsolver.check(solution, **sampling)


def build_model(options: Mapping[str, Any]) -> Model:
    parameters = _picked(options, MODEL)
    kind = SteeredModel if "steering" in parameters else SearchModel
    if "sigma" in parameters:
        return kind.from_sigma(**parameters)
    return kind(**{"noise": 0.0, **parameters})  # `optimal_noise` is given none


def _picked(options: Mapping[str, Any], names: Any) -> dict[str, Any]:
    return {name: options[name] for name in names if name in options}


def _course(model: Model, given: dict[str, Any], ring_by_default: bool) -> dict[str, Any]:
    """The times and the start, with defaults in the model's own units."""
    rate = getattr(model, "kappa", 1.0) or model.noise or 1.0
    length, ring, initial = model.v0 / rate, _picked(given, RING), given.get("initial")
    if initial is None and (ring or ring_by_default):
        initial = Ring(**{"distance": 2 * length, "width": 0.3 * length, **ring})
    return {"times": given.get("times", [step / rate for step in range(11)]), "initial": initial}
