"""Refusals for models that a formula does not describe."""

from dataclasses import fields

from fpsolver.geometry.lengths import turning_length
from fpsolver.model import Model, SearchModel, SteeredModel

UNBIASED = ("tumble_rate", "turning_memory")  # they leave uniform headings uniform
# These have no effect without some other keyword.
_PASSIVE = ("tumble_persistence", "wall", "wall_range", "gamma_memory", "parameters")


def other_terms(model: Model, *allowed: str) -> list[str]:
    """The terms beyond steering and stable noise that the model has, apart from those allowed."""
    plain = ("model", *getattr(model, "always_stated", ()), *_PASSIVE, *allowed)
    keywords = {field.name for field in fields(SteeredModel)} | {"states", "overrides"}
    return [name for name in model.to_attrs() if name in keywords and name not in plain]


def require_plain(model: Model, *allowed: str) -> None:
    for name in other_terms(model, *allowed):
        if name in ("states", "steering", "overrides"):
            raise ValueError(f"model must be a plain SearchModel for this formula, got {model!r}")
        absent = None if name == "arena" else 0
        raise ValueError(f"{name} must be {absent} for this formula, got {getattr(model, name)}")


def length(model: SearchModel, *allowed: str) -> float:
    """v0 / kappa, for a formula that holds with the `allowed` terms and no others."""
    if not isinstance(model, SearchModel):
        raise ValueError(f"model must be a SearchModel for a closed form, got {model!r}")
    require_plain(model, *allowed)
    if (found := turning_length(model)) is None:
        raise ValueError("kappa must be > 0 for this formula")
    return found


def unshifted_length(model: SearchModel, *allowed: str) -> float:
    """The same, for a formula that needs gamma = 0."""
    found = length(model, *allowed)
    if model.gamma:
        raise ValueError(f"gamma must be 0 for this formula, got {model.gamma:g}")
    return found
