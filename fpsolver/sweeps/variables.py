"""Which variables of a sweep to show first, and what goes with them."""

import json
import math
from typing import TYPE_CHECKING, Any

from fpsolver.digits import parameter_text
from fpsolver.questions.catalog import QUESTIONS
from fpsolver.questions.options import MODEL

if TYPE_CHECKING:
    from xarray import Dataset

_UNSTATED = ("times", "initial", "distribution", "states", "rates", "parameters")
# The PDE's one `error` is relative for these moments of a density, and absolute for the others.
_MOMENT_ERRORS = {"mean_r": 1, "mean_r2": 2, "mean_cos_z": 0, "mean_sin_z": 0}


def swept_values(sweep: "Dataset", name: str) -> list[Any]:
    """The values of a coordinate, with None where it holds NaN."""
    values = sweep[name].values.ravel().tolist()
    return [None if isinstance(value, float) and math.isnan(value) else value for value in values]


def with_none_named(sweep: "Dataset") -> "Dataset":
    """For display: a coordinate with None among its values becomes text, and None "none"."""
    for name in map(str, list(sweep.coords)):
        if None in (values := swept_values(sweep, name)):
            texts = ["none" if value is None else f"{value:.7g}" for value in values]
            sweep = sweep.assign_coords({name: texts if sweep[name].ndim else texts[0]})
    return sweep


def numeric_variables(sweep: "Dataset") -> list[str]:
    return [str(name) for name, values in sweep.items() if values.dtype.kind in "bf"]


def headline(sweep: "Dataset") -> str | None:
    """The main answer, or else the first that was selected. None if no point has one yet."""
    question, names = QUESTIONS.get(sweep.attrs.get("question", "")), numeric_variables(sweep)
    return question.headline if question and question.headline in names else next(iter(names), None)


def error_of(sweep: "Dataset", name: str | None) -> Any:
    """The absolute error of a variable at each point, or None if the sweep does not hold it."""
    if f"{name}_error" in sweep.data_vars:
        return sweep[f"{name}_error"]
    if name is None or "error" not in sweep.data_vars:
        return None
    if name in _MOMENT_ERRORS:
        return sweep["error"] * (_MOMENT_ERRORS[name] * sweep[name] if _MOMENT_ERRORS[name] else 1)
    question = QUESTIONS.get(sweep.attrs.get("question", ""))
    return sweep["error"] if question and name == question.headline else None


def title_of(sweep: "Dataset") -> str:
    """The question, and what is fixed of the model and the problem."""
    if (question := QUESTIONS.get(sweep.attrs.get("question", ""))) is None:
        return ""
    names = [name for name in (*MODEL, *question.problem, "seed") if name not in _UNSTATED]
    fixed = {name: sweep.attrs[name] for name in names if name in sweep.attrs}
    numbers = json.loads(sweep.attrs.get("parameters", "{}"))
    swept = [key for _, key in json.loads(sweep.attrs.get("entries", "{}")).values()]
    fixed |= {name: value for name, value in numbers.items() if name not in swept}
    if "states" in sweep.attrs:
        fixed["states"] = " and ".join(json.loads(sweep.attrs["states"]))
    parameters = parameter_text(fixed) + ", reset" * bool(sweep.attrs.get("reset"))
    return f"{sweep.attrs['question']} ({sweep.attrs['method']}), {parameters}"
