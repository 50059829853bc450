"""The lengths of a model: where it turns, and how far its trap and its wall let it go."""

import math

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.model import Model
from fpsolver.model.terms import Equation
from langevin.checks.functions import UserFunction
from langevin.checks.periodicity import require_periodic

PROBE_ANGLES = np.linspace(-np.pi, np.pi, 24, endpoint=False) + 0.0123  # off any likely jump
_DECADES = 30
# Diffusion wipes out what the steering does on lengths far below diffusion / speed.
FINEST_DIFFUSIVE = 0.01
_GAUSSIAN_DEPTH = 6  # diffusion carries exp(-6) of the tolerance beyond `farthest_between`


def natural_length(model: Model) -> float | None:
    """The shortest length over which the density changes shape. A free particle has none."""
    equation, length = model.equation, turning_length(model) or math.inf
    if length < math.inf and (speed := equation.top_speed(0, length)):
        length = max(length, FINEST_DIFFUSIVE * equation.diffusion / speed)
    length = min(length, _trap_radius(equation) or math.inf, equation.radius)
    return in_range("the size of the trap or arena", length) if length < math.inf else None


def turning_length(model: Model) -> float | None:
    """The smallest distance from the home at which the steering can turn the searcher in a circle.

    That is v0 / kappa for a `SearchModel`. Tumbles that favour some headings count as steering.
    It is None if there is no such distance.
    """
    equation, radii = model.equation, np.logspace(-_DECADES, _DECADES, 8 * _DECADES + 1)
    if not equation.speed:
        return None
    if not callable(equation.speed):
        in_range("v0", equation.speed)
        if not equation.has_functions:
            kappa = equation.coupling
            return in_range("v0 / kappa", equation.speed / kappa) if kappa else None
    _check_home(equation, radii[0])
    # A law that goes as 1 / r near the home has no scale there, so it must first outgrow that.
    strengths = _strength(equation, radii)
    needed = max(1, 2 * np.nan_to_num(strengths, nan=np.inf).min())
    for _ in range(3):
        holds = _strength(equation, radii) >= needed
        onsets = np.flatnonzero(holds[1:] & ~holds[:-1])
        if onsets.size == 0:
            if np.isnan(strengths).all():
                equation.speed_at(1.0)
                user_fields(equation, 1.0, PROBE_ANGLES)  # names the cause
            return None
        radii = np.geomspace(radii[onsets[0]], radii[onsets[0] + 1], 65)
    for regime in equation.regimes:
        _check_periodic(regime, radii[-1])
    return float(radii[-1])


def is_free(equation: Equation) -> bool:
    """Whether nothing depends on the place or the heading."""
    r = np.logspace(-_DECADES, _DECADES, 2 * _DECADES + 1)[:, None]
    if equation.pull or equation.radius < math.inf:
        return False
    return all(
        np.ptp(field) == 0
        for each in equation.regimes
        for field in (
            each.speed_at(r, finite=False),
            *user_fields(each, r, PROBE_ANGLES, finite=False),
        )
    )


def farthest_between(equation: Equation, r: float, times: tuple[float, float], tol: float) -> float:
    """The radius that holds those who start within r between two times, whatever they steer."""

    def effective(time: float, rate: float) -> float:
        return -math.expm1(-rate * time) / rate if rate else time

    (begin, end), pull = times, min(each.pull for each in equation.regimes)
    diffusion = max(each.diffusion for each in equation.regimes)
    depth = _GAUSSIAN_DEPTH - math.log(tol)
    diffusing = math.sqrt(4 * depth * diffusion * effective(end, 2 * pull))
    farthest = r
    for _ in range(_DECADES):  # a speed that grows with r takes several rounds
        drift = equation.top_speed(0, farthest + diffusing) - pull * r
        before, farthest = farthest, r + drift * effective(end if drift > 0 else begin, pull)
        if farthest <= 1.001 * before:
            break
    limit = max(r, *(each.farthest for each in equation.regimes))  # not past it by round-off
    return min(min(farthest, limit) + diffusing, equation.radius)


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
    rates = [(kicks.name, kicks.rate) for kicks in equation.kicks if callable(kicks.rate)]
    for name, law in [("steering", equation.steering), *rates]:
        require_periodic(UserFunction(name, law), r)


def _trap_radius(equation: Equation) -> float:
    """The root mean square of r that the trap alone would give."""
    if not equation.pull:
        return math.inf
    swimming = farthest = equation.farthest
    if 0 < farthest < math.inf:
        swimming = equation.pull * farthest**2 / (equation.pull + kick_rate(equation, farthest, 1))
    return math.sqrt(swimming + 2 * equation.diffusion / equation.pull)


def _strength(equation: Equation, radii: Floats) -> Floats:
    """r |b| / speed. From 1 up, the steering can hold a circle about the home."""
    steering, *rates = user_fields(equation, radii[:, None], PROBE_ANGLES, finite=False)
    with np.errstate(all="ignore"):
        turning = np.abs(steering).max(axis=1) + sum(np.ptp(each, axis=1) for each in rates)
        return radii * turning / equation.speed_at(radii, finite=False)


def _check_home(equation: Equation, r: float) -> None:
    """Close to the home, every heading that the flow keeps must lead outward."""
    z = np.linspace(-np.pi, np.pi, 360, endpoint=False) + 0.0123
    if not equation.speed_at(r, finite=False) > 1e-6 * equation.top_speed(0, 1e10 * r):
        return  # a table that begins farther out says nothing here, nor a speed that dies out
    rises = np.nan_to_num(equation.turning(r, z, finite=False)) > equation.orbital(r, z)
    kept = z[rises & ~np.roll(rises, -1)]
    if kept.size == 0 or (equation.outward(r, kept) < 0).any():
        raise ValueError(
            "steering must stay below v0 / r at the home, or turn the searcher outward there: "
            "otherwise it traps the searcher"
        )
