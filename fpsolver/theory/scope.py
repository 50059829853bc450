"""Refusals for models that a formula does not describe."""

from fpsolver.geometry.scales import turning_length
from fpsolver.model import SearchModel


def length(model: SearchModel) -> float:
    """v0 / kappa."""
    if not isinstance(model, SearchModel):
        raise ValueError(f"model must be a SearchModel for a closed form, got {model!r}")
    if (found := turning_length(model)) is None:
        raise ValueError("kappa must be > 0 for this formula")
    return found


def unshifted_length(model: SearchModel) -> float:
    """v0 / kappa, for a formula that needs gamma = 0."""
    found = length(model)
    if model.gamma:
        raise ValueError(f"gamma must be 0 for this formula, got {model.gamma:g}")
    return found
