"""What takes a model of any kind: its check, and its return from a file."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from fpsolver.errors import warn
from fpsolver.model.recording import function_from_attrs
from fpsolver.model.searchers import FUNCTIONS, Searcher, SearchModel, SteeredModel
from fpsolver.model.switching import SwitchingModel

Model = Searcher | SwitchingModel
_KNOWN_FIELDS = {field.name for kind in (SearchModel, SteeredModel) for field in fields(kind)}


def states_of(model: Model) -> list[Searcher]:
    """A model that never switches is its own one state."""
    return list(model.states.values()) if isinstance(model, SwitchingModel) else [model]


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise ValueError(
            f"model must be a SearchModel, a SteeredModel or a SwitchingModel, got {model!r}"
        )
    if not any(state.v0 or state.diffusion or state.trap for state in states_of(model)):
        raise ValueError("v0 must be > 0, unless diffusion, a trap or another state moves it")
    for state in states_of(model):
        added = [field.name for field in fields(state) if field.name not in _KNOWN_FIELDS]
        if added and "overrides" not in state.to_attrs():
            warn(f"{', '.join(added)} of {type(state).__name__} is no known term, and is left out")
    return model


def require_storable(model: Any) -> None:
    """A file would give back another model, if a subclass has terms of its own."""
    for each in (model, *getattr(model, "states", {}).values()):
        if "equation" in str(each.to_attrs().get("overrides")):
            raise ValueError(
                f"a .nc file cannot hold the equation that {type(each).__name__} overrides: "
                "save the table to a .csv file, or state the model as a SteeredModel"
            )


def model_from_attrs(attrs: Mapping[str, Any]) -> Model:
    """The inverse of `to_attrs`."""
    if attrs["model"] != "SwitchingModel":
        return _searcher_from_attrs(attrs)
    states = json.loads(attrs["states"])
    return SwitchingModel(
        states={name: _searcher_from_attrs(each) for name, each in states.items()},
        rates={(source, to): rate for source, to, rate in json.loads(attrs["rates"])},
    )


def _searcher_from_attrs(attrs: Mapping[str, Any]) -> Searcher:
    is_steered = attrs["model"] == "SteeredModel" or "overrides" in attrs
    kind = SteeredModel if is_steered else SearchModel
    given = {field.name: attrs[field.name] for field in fields(kind) if field.name in attrs}
    given |= {name: attrs[name] for name in kind.always_stated}  # a file that lacks one is damaged
    for name, value in given.items():
        if isinstance(value, str) and name in FUNCTIONS:
            given[name] = function_from_attrs(name, attrs)
        elif isinstance(value, str) and name in ("arena", "parameters"):
            given[name] = json.loads(value)
    return kind(**given)
