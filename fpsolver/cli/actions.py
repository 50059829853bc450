"""What the commands do. Each returns the exit status."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import fpsolver
from fpsolver.cli.outputs import Outputs
from fpsolver.cli.saved_model import saved_options
from fpsolver.cli.spelling import flag
from fpsolver.cli.terminal import complain, progress_bar
from fpsolver.cli.values import NONE
from fpsolver.questions.asking import ask, scales
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.models import without_wall
from fpsolver.questions.verdict import GOOD, verdict
from fpsolver.results.comparison import Inconclusive
from fpsolver.storage.tables import is_sweep

_SEED = 1
_LENGTHS = ("distance", "start", "radius", "inner", "outer")
_OTHER_UNITS = 20  # a model this much longer or shorter than 1 is hardly in the paper's units


def answer(name: str, threads: int | None, scheduler: str | None, **given: Any) -> int:
    outputs = Outputs.take(given, QUESTIONS[name].animated, inputs=[given["model"]])
    stated = {option for option, value in given.items() if value is not None}
    name, method, options = _request(name, given, threads=threads, scheduler=scheduler)
    try:
        with _placement(threads, scheduler) as placement, progress_bar(name) as progress:
            result = ask(QUESTIONS[name], method, options, progress, **placement)
    except Inconclusive as error:
        complain("error", f"the PDE's result could not be checked: {error}")
        return outputs.deliver(error.solution) or 1
    if method == "pde":  # the simulator has a warning of its own
        _warn_of_default_lengths(result.model, QUESTIONS[name].problem, stated)
    status, reason = verdict(result)
    if status == "lower_bound":
        complain("warning", reason)
    return outputs.deliver(result) or int(status not in GOOD)


def run_sweep(name: str, workers: int | None, scheduler: str | None, **given: Any) -> int:
    outputs = Outputs.take(given, animated=False, inputs=[given["model"]])
    if "method" in given and not given["check"]:
        given["method"] = given["method"] or "pde"
    name, method, options = _request(name, given)
    if workers is not None and scheduler is not None:
        raise ValueError("give either --workers or --scheduler, not both")
    with progress_bar("sweep") as progress:
        options |= {"workers": workers, "client": scheduler, "progress": progress}
        swept = fpsolver.sweep(name, method=method, out=outputs.out, **options)
    return outputs._replace(out=None).deliver(swept) or int(not swept["status"].isin(GOOD).all())


def show(file: str, **given: Any) -> int:
    result = fpsolver.load(file)
    if given["variable"] is not None and not is_sweep(result):
        raise ValueError("--variable applies only to a sweep")
    solved = getattr(result, "solution", result)
    animated = getattr(getattr(solved, "finite", None) or solved, "animated", False)
    return Outputs.take(given, animated).deliver(result)


def _request(name: str, given: dict[str, Any], **placement: Any) -> tuple[str, str, dict[str, Any]]:
    """The question, the method and the settled options."""
    name = "optimal_noise" if given.pop("optimize", False) else name
    question = QUESTIONS[name]
    check, method = given.pop("check", False), given.pop("method", None)
    if check and method not in (None, "both"):
        raise ValueError(f"give either --check or --method {method}, not both")
    method = "both" if check else method or question.methods[0]
    by_check = "mc" not in question.methods
    if method == "pde":
        for option, value in (placement | given).items():
            if value is not None and (option in placement or (by_check and option in question.mc)):
                remedy = "--check" if by_check else "--method mc or both"
                raise ValueError(f"{flag(option)} is for the simulator, which needs {remedy}")
    for option in ("parameters", "rates"):
        given[option] = {
            key: value for each in given[option] for key, value in each.items()
        } or None
    model = saved_options(file) if (file := given.pop("model")) is not None else {}
    if given["arena"] == NONE:
        given["arena"], model = None, without_wall(model)
    options = question.settle(method, given, model, flag)
    named = [*options.get("parameters", {}).values(), *options.get("rates", {}).values()]
    if lacking := [value for value in (*options.values(), *named) if isinstance(value, ValueError)]:
        raise lacking[0]
    if method != "pde":
        options.setdefault("seed", _SEED)
    return name, method, options


def _warn_of_default_lengths(model: Any, defaults: dict[str, Any], stated: set[str]) -> None:
    """They suit the paper's units, in which v0 = 1, and hardly a fit in centimetres."""
    length = scales(model)[0]
    unstated = [name for name in _LENGTHS if defaults.get(name) and name not in stated]
    if unstated and getattr(model, "v0", 1) != 1 and not 1 / _OTHER_UNITS < length < _OTHER_UNITS:
        used = " and ".join(f"{flag(name)} {defaults[name]:g}" for name in unstated)
        complain(
            "warning", f"{used} by default, but this model turns over a length of {length:.3g}"
        )


@contextmanager
def _placement(threads: int | None, scheduler: str | None) -> Iterator[dict[str, Any]]:
    if scheduler is None:
        yield {"threads": threads}
    elif threads is not None:
        raise ValueError("give either --threads or --scheduler, not both")
    else:
        from fpsolver.sweeps.workers.cluster import dask_executor

        with dask_executor(scheduler) as executor:
            yield {"executor": executor}
