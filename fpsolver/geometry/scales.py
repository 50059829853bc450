"""The length over which a model turns, found from its steering."""

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.model import Model, SearchModel, turning_rate

PROBE_ANGLES = np.linspace(-np.pi, np.pi, 24, endpoint=False) + 0.0123
_DECADES = 30


def turning_length(model: Model) -> float | None:
    """The smallest distance from the home at which the steering can turn the searcher in a circle.

    That is v0 / kappa for a `SearchModel`. It is None if there is no such distance.
    """
    in_range("v0", model.v0)
    if isinstance(model, SearchModel):
        return in_range("v0 / kappa", model.v0 / model.kappa) if model.kappa else None
    radii = np.logspace(-_DECADES, _DECADES, 8 * _DECADES + 1)
    for _ in range(3):
        rates = turning_rate(model, radii[:, None], PROBE_ANGLES, finite=False)
        turns = np.flatnonzero(radii * np.abs(rates).max(axis=1) >= model.v0)
        if turns.size == 0:
            turning_rate(model, 1.0, PROBE_ANGLES)  # names a NaN, if that is the cause
            return None
        if turns[0] == 0:
            raise ValueError(
                "steering must stay below v0 / r at the home, or it traps the searcher"
            )
        radii = np.geomspace(radii[turns[0] - 1], radii[turns[0]], 65)
    _check_periodic(model, radii[-1] * np.geomspace(0.01, 10, 7))
    return float(radii[-1])


def in_range(name: str, value: float) -> float:
    """Beyond this range the squares and products of scales would overflow."""
    if not 10.0**-_DECADES <= value <= 10.0**_DECADES:
        raise ValueError(f"{name} must be from 1e-{_DECADES} to 1e{_DECADES}, got {value:g}")
    return value


def _check_periodic(model: Model, radii: Floats) -> None:
    here = turning_rate(model, radii[:, None], PROBE_ANGLES)
    turned = turning_rate(model, radii[:, None], PROBE_ANGLES + 2 * np.pi)
    if np.abs(turned - here).max() > 1e-9 * np.abs(here).max():
        raise ValueError("steering must be periodic in z: steering(r, z + 2 pi) = steering(r, z)")
