"""The models, their equation as terms, the starts, and the one door for a user's function."""

from fpsolver.model.searchers import (
    Model,
    SearchModel,
    SteeredModel,
    checked_model,
    model_from_attrs,
)

__all__ = [
    "Model",
    "SearchModel",
    "SteeredModel",
    "checked_model",
    "model_from_attrs",
]
