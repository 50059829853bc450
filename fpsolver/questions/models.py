"""A model from flat options, and the options from a model or a file."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fpsolver.model import Model, Searcher, SearchModel, SteeredModel, SwitchingModel
from fpsolver.model.formula import Formula
from fpsolver.questions.options import MODEL, OF_THE_WALL, is_absent
from fpsolver.questions.question import Options, completed

TEXT_FORMATS = {".toml": tomllib.loads, ".json": json.loads}


def build_model(options: Mapping[str, Any]) -> Model:
    """Beside `states`, the other options hold for every state."""
    given = {name: options[name] for name in MODEL if name in options}
    if "states" not in given:
        return _searcher(given)
    states, rates = given.pop("states"), given.pop("rates", {})
    built = {}
    for name, own in states.items():
        try:
            built[name] = _searcher(completed(given, own))
        except ValueError as error:
            raise ValueError(f"in the state {name!r}, {error}") from None
    return SwitchingModel(states=built, rates=rates)


def _searcher(given: Options) -> Searcher:
    kind = SteeredModel if "steering" in given else SearchModel
    if clash := given.keys() & ({"gamma", "kappa"} if "steering" in given else {"parameters"}):
        raise ValueError(f"{min(clash)} is no keyword of a {kind.__name__}")
    if isinstance(given.get("arena"), str):
        given["arena"] = json.loads(given["arena"])
    if "sigma" in given:
        return kind.from_sigma(**given)
    return kind(**{"noise": 0.0, **given})  # `optimal_noise` is given none


def without_wall(options: Options) -> Options:
    bare = {name: value for name, value in options.items() if name not in OF_THE_WALL}
    if "states" in bare:
        bare["states"] = {name: without_wall(own) for name, own in bare["states"].items()}
    return bare


def model_options(model: object) -> Options:
    """The inverse of `build_model`. A formula, and an arena that is not a radius, become text."""
    if type(model) not in (SearchModel, SteeredModel, SwitchingModel):
        raise ValueError(
            "model must be a SearchModel, a SteeredModel or a SwitchingModel itself, not a "
            f"subclass or anything else, got {type(model).__name__}"
        )
    if isinstance(model, SwitchingModel):
        states = {name: model_options(state) for name, state in model.states.items()}
        walls: list[Options] = [
            {k: own.pop(k) for k in ("arena", "wall") if k in own} for own in states.values()
        ]
        return {"states": states, "rates": dict(model.rates), **walls[0]}
    options = {name: _plain(value) for name, value in vars(model).items() if name in MODEL}
    return {name: value for name, value in options.items() if not is_absent(name, value)}


def _plain(value: Any) -> Any:
    if isinstance(value, Formula):
        return value.text
    if isinstance(value, tuple):
        return json.dumps(value)
    return dict(value) if isinstance(value, Mapping) else value


def read_model(path: Path) -> Model:
    """From a TOML or JSON file of keywords. Those outside `states` are every state's defaults."""
    try:
        keywords = TEXT_FORMATS[path.suffix.lower()](path.read_text(encoding="utf-8-sig"))
        if "states" not in _table("the file", keywords, MODEL):
            return _searcher(_keywords("the file", keywords))
        states, rates = keywords.pop("states"), keywords.pop("rates", {})
        states = {
            name: _keywords(f"states.{name}", completed(_table(f"states.{name}", own), keywords))
            for name, own in _table("states", states).items()
        }
        rates = {
            (source, target): rate
            for source, targets in _table("rates", rates).items()
            for target, rate in _table(f"rates.{source}", targets).items()
        }
        return build_model({"states": states, "rates": rates})
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} holds no valid model: {error}") from None


def _keywords(where: str, keywords: Options) -> Options:
    _table(where, keywords, tuple(name for name in MODEL if name not in ("states", "rates")))
    if "alpha" not in keywords or len({"noise", "sigma"} & keywords.keys()) != 1:
        raise ValueError(f"{where} must give alpha, and one of noise and sigma")
    return keywords


def _table(where: str, value: Any, allowed: tuple[str, ...] = ()) -> Options:
    if not isinstance(value, dict):
        raise ValueError(f"{where} must be a table of names and values")
    if unknown := [name for name in value if allowed and name not in allowed]:
        raise ValueError(
            f"{where} has the unknown keyword {unknown[0]!r}: use {', '.join(allowed)}"
        )
    return value
