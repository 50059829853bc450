"""Values computed by independent methods, at v0 = kappa = 1."""

import json
from pathlib import Path
from typing import Any

from fpsolver import SearchModel, SwitchingModel

_SECTIONS = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def cases(section: str) -> list[dict[str, Any]]:
    """The cases in one section of reference.json, which also gives their method and accuracy."""
    return _SECTIONS[section]["cases"]


def model_of(case: dict[str, Any]) -> SearchModel:
    return SearchModel(alpha=case["alpha"], noise=case["noise"], gamma=case["gamma"])


def modelled_cases(section: str, question: str) -> list[tuple[Any, dict[str, Any]]]:
    """Each case of one question with its model, in the sections that state their models whole."""
    return [(_stated_model(case), case) for case in _SECTIONS[section][question]]


def _stated_model(case: dict[str, Any]) -> SearchModel | SwitchingModel:
    if "states" not in case:
        return SearchModel(**case["model"])
    a, b = (SearchModel(**state) for state in case["states"])
    rates = dict(zip([("a", "b"), ("b", "a")], case["rates"], strict=True))
    return SwitchingModel(states={"a": a, "b": b}, rates=rates)
