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
    _check_home(model, radii[0])
    # A law that goes as 1 / r near the home has no scale there, so it must first outgrow that.
    needed = max(model.v0, 2 * np.nan_to_num(_grip(model, radii), nan=np.inf).min())
    for _ in range(3):
        holds = _grip(model, radii) >= needed
        onsets = np.flatnonzero(holds[1:] & ~holds[:-1])
        if onsets.size == 0:
            turning_rate(model, 1.0, PROBE_ANGLES)  # names a NaN, if that is the cause
            return None
        radii = np.geomspace(radii[onsets[0]], radii[onsets[0] + 1], 65)
    _check_periodic(model, radii[-1] * np.geomspace(0.01, 10, 7))
    return float(radii[-1])


def in_range(name: str, value: float) -> float:
    """Beyond this range the squares and products of scales would overflow."""
    if not 10.0**-_DECADES <= value <= 10.0**_DECADES:
        raise ValueError(f"{name} must be from 1e-{_DECADES} to 1e{_DECADES}, got {value:g}")
    return value


def _grip(model: Model, radii: Floats) -> Floats:
    """r |b|, which is v0 on a circle about the home."""
    return radii * np.abs(turning_rate(model, radii[:, None], PROBE_ANGLES, finite=False)).max(1)


def _check_home(model: Model, r: float) -> None:
    """Close to the home, every heading that the flow keeps must lead outward."""
    z = np.linspace(-np.pi, np.pi, 360, endpoint=False) + 0.0123
    steering = np.nan_to_num(turning_rate(model, r, z, finite=False))
    rises = r * steering > model.v0 * np.sin(z)
    kept = z[rises & ~np.roll(rises, -1)]
    if kept.size == 0 or (np.cos(kept) < 0).any():
        raise ValueError(
            "steering must stay below v0 / r at the home, or turn the searcher outward there: "
            "otherwise it traps the searcher"
        )


def _check_periodic(model: Model, radii: Floats) -> None:
    here = turning_rate(model, radii[:, None], PROBE_ANGLES)
    turned = turning_rate(model, radii[:, None], PROBE_ANGLES + 2 * np.pi)
    if np.abs(turned - here).max() > 1e-9 * np.abs(here).max():
        raise ValueError("steering must be periodic in z: steering(r, z + 2 pi) = steering(r, z)")
