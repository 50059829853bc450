"""The lengths of a model: where it turns, and how far its trap and its wall let it go."""

import math

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.model import Model, SearchModel
from fpsolver.model.periodicity import is_periodic
from fpsolver.model.terms import Equation

PROBE_ANGLES = np.linspace(-np.pi, np.pi, 24, endpoint=False) + 0.0123  # off any likely jump
_DECADES = 30
# Diffusion wipes out what the steering does on lengths far below diffusion / speed.
FINEST_DIFFUSIVE = 0.01
_SEAM = (1e-6 - np.pi, np.pi - 1e-6)
_JUMP = 0.02  # a table that lacks its last row leaves a smaller step at the seam


def natural_length(model: Model) -> float | None:
    """The shortest length over which the density changes shape. A free particle has none."""
    equation, length = model.equation, turning_length(model) or math.inf
    length = max(length, FINEST_DIFFUSIVE * equation.diffusion / equation.speed)
    length = min(length, _trap_radius(equation), equation.wall.radius)
    return in_range("the size of the trap or arena", length) if length < math.inf else None


def turning_length(model: Model) -> float | None:
    """The smallest distance from the home at which the steering can turn the searcher in a circle.

    That is v0 / kappa for a `SearchModel`. Tumbles that favour some headings count as steering.
    It is None if there is no such distance.
    """
    in_range("v0", model.v0)
    if isinstance(model, SearchModel):
        return in_range("v0 / kappa", model.v0 / model.kappa) if model.kappa else None
    equation, radii = model.equation, np.logspace(-_DECADES, _DECADES, 8 * _DECADES + 1)
    _check_home(equation, radii[0])
    # A law that goes as 1 / r near the home has no scale there, so it must first outgrow that.
    speeds = _circling_speed(equation, radii)
    needed = max(equation.speed, 2 * np.nan_to_num(speeds, nan=np.inf).min())
    for _ in range(3):
        holds = _circling_speed(equation, radii) >= needed
        onsets = np.flatnonzero(holds[1:] & ~holds[:-1])
        if onsets.size == 0:
            if np.isnan(speeds).all():
                user_fields(equation, 1.0, PROBE_ANGLES)  # names the cause
            return None
        radii = np.geomspace(radii[onsets[0]], radii[onsets[0] + 1], 65)
    _check_periodic(equation, radii[-1])
    return float(radii[-1])


def in_range(name: str, value: float) -> float:
    """Beyond this range the squares and products of scales would overflow."""
    if not 10.0**-_DECADES <= value <= 10.0**_DECADES:
        raise ValueError(f"{name} must be from 1e-{_DECADES} to 1e{_DECADES}, got {value:g}")
    return value


def user_fields(
    equation: Equation, r: Floats | float, z: Floats, *, finite: bool = True
) -> list[Floats]:
    """The steering at the broadcast points, then each rate of kicks that is a function."""
    varying = (kicks for kicks in equation.kicks if callable(kicks.rate))
    rates = [np.asarray(kicks.rate_at(r, z, finite=finite)) for kicks in varying]
    return [equation.turning(r, z, finite=finite), *rates]


def kick_rate(equation: Equation, r: float, n: int) -> float:
    """How fast all the kicks together damp the Fourier mode n at this radius."""
    rates = equation.rates(r, PROBE_ANGLES, finite=False)
    return sum(
        float(np.nan_to_num(rate).mean() * kicks.damping(n))
        for kicks, rate in zip(equation.kicks, rates, strict=True)
    )


def _check_periodic(equation: Equation, length: float) -> None:
    """A law that is meant for z from 0 to 2 pi, or for any z, would silently be cut at pi."""
    r = length * np.geomspace(0.01, 10, 7)
    laws = [equation.steering, *(kicks.rate for kicks in equation.kicks if callable(kicks.rate))]
    seams = user_fields(equation, r[:, None], np.append(PROBE_ANGLES, _SEAM), finite=False)
    for name, law, values in zip(("steering", "tumble_rate"), laws, seams, strict=False):
        jumps = np.abs(values[:, -1] - values[:, -2]) > _JUMP * np.abs(values).max(axis=1)
        if jumps.any() and not is_periodic(name, law, r):
            raise ValueError(
                f"{name} must be periodic in z, which runs from -pi to pi: write it with sin and "
                f"cos, so that {name}(r, z + 2 pi) = {name}(r, z)"
            )


def _trap_radius(equation: Equation) -> float:
    """The root mean square of r that the trap alone would give."""
    if not equation.pull:
        return math.inf
    forgetting = kick_rate(equation, equation.farthest, 1)
    swimming = equation.speed * equation.farthest / (equation.pull + forgetting)
    return math.sqrt(swimming + 2 * equation.diffusion / equation.pull)


def _circling_speed(equation: Equation, radii: Floats) -> Floats:
    """r |b|: the speed at which the steering could hold a circle about the home."""
    steering, *rates = user_fields(equation, radii[:, None], PROBE_ANGLES, finite=False)
    with np.errstate(all="ignore"):
        return radii * (np.abs(steering).max(axis=1) + sum(np.ptp(each, axis=1) for each in rates))


def _check_home(equation: Equation, r: float) -> None:
    """Close to the home, every heading that the flow keeps must lead outward."""
    z = np.linspace(-np.pi, np.pi, 360, endpoint=False) + 0.0123
    rises = np.nan_to_num(equation.turning(r, z, finite=False)) > equation.orbital(r, z)
    kept = z[rises & ~np.roll(rises, -1)]
    if kept.size == 0 or (equation.outward(r, kept) < 0).any():
        raise ValueError(
            "steering must stay below v0 / r at the home, or turn the searcher outward there: "
            "otherwise it traps the searcher"
        )
