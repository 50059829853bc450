"""The models, their equation as terms, and the starts."""

from fpsolver.model.any_model import Model, checked_model, model_from_attrs, states_of
from fpsolver.model.searchers import Searcher, SearchModel, SteeredModel
from fpsolver.model.switching import SwitchingModel

__all__ = [
    "Model",
    "SearchModel",
    "Searcher",
    "SteeredModel",
    "SwitchingModel",
    "checked_model",
    "model_from_attrs",
    "states_of",
]
