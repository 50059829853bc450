"""A model from flat options, and the options from a model or a file."""

from collections.abc import Mapping
from typing import Any

from fpsolver.model import Model, SearchModel, SteeredModel, checked_model
from fpsolver.model.formula import Formula
from fpsolver.questions.options import MODEL, is_absent
from fpsolver.questions.question import Options


def build_model(options: Mapping[str, Any]) -> Model:
    parameters = {name: options[name] for name in MODEL if name in options}
    kind = SteeredModel if "steering" in parameters else SearchModel
    if "sigma" in parameters:
        return kind.from_sigma(**parameters)
    return kind(**{"noise": 0.0, **parameters})  # `optimal_noise` is given none


def without_wall(options: Options) -> Options:
    return {name: value for name, value in options.items() if name not in ("arena", "wall")}


def model_options(model: object) -> Options:
    """The inverse of `build_model`. A formula becomes its text."""
    if type(checked_model(model)) not in (SearchModel, SteeredModel):
        raise ValueError("model must be a SearchModel or a SteeredModel itself, not a subclass")
    return {
        name: value.text if isinstance(value, Formula) else value
        for name, value in vars(model).items()
        if name in MODEL and not is_absent(name, value)
    }
