"""The motion without noise."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from fpsolver.geometry.fixed_points import FixedPoint
from fpsolver.model import SearchModel
from fpsolver.theory.scope import length, unshifted_length
from langevin import checks


def fixed_points(model: SearchModel) -> tuple[FixedPoint, FixedPoint]:
    """The circular orbits at r = v0 / (kappa cos gamma): z = pi/2 (counterclockwise), then -pi/2.

    Each has `r`, `z`, `eigenvalues` and `stable`. The one whose z has the sign of gamma is stable,
    and a node for abs(gamma) > 1.107. At gamma = 0 both are centres. Exact.
    """
    radius = length(model) / math.cos(model.gamma)
    damping, stiffness = model.kappa * math.sin(model.gamma), (model.v0 / radius) ** 2
    return (
        FixedPoint(radius, math.pi / 2, damping, stiffness),
        FixedPoint(radius, -math.pi / 2, -damping, stiffness),
    )


def integral_of_motion(model: SearchModel, r: ArrayLike, z: ArrayLike) -> Any:
    """X = (r / L) exp(-r / L) sin z, with L = v0 / kappa.

    At gamma = 0 it is conserved without noise, and with noise its mean decays as exp(-t / tau).
    """
    scaled = checks.array("r", r, low=0) / unshifted_length(model)
    return scaled * np.exp(-scaled) * np.sin(checks.array("z", z))


def turning_points(model: SearchModel, x: float) -> tuple[float, float]:
    """The least and greatest r on the orbit with the integral of motion x. Exact at gamma = 0."""
    near, far = _scaled_turning_points(x)
    return unshifted_length(model) * near, unshifted_length(model) * far


def orbit_period(model: SearchModel, x: float) -> float:
    """The time from one closest approach to the next, on the orbit x. Exact at gamma = 0."""
    return unshifted_length(model) / model.v0 * _period_and_sweep(x)[0]


def precession(model: SearchModel, x: float) -> float:
    """The angle from one closest approach to the next, counterclockwise. Exact at gamma = 0.

    It is the polar angle swept in one period, less a full turn in the direction of travel.
    """
    unshifted_length(model)
    sweep = _period_and_sweep(x)[1]
    return math.copysign(1, x) * (sweep - 2 * math.pi)


def _scaled_turning_points(x: float) -> tuple[float, float]:
    allowed = "an integral of motion, with 1e-100 <= abs(x) <= 1/e"
    size = abs(checks.number("x", x, allowed, lambda x: 1e-100 <= abs(x) <= (1 + 1e-12) / math.e))
    if (gap := max(-1 - math.log(size), 0)) < 1e-7:  # Lambert's W loses its digits at the branch
        return 1 - math.sqrt(2 * gap) + 2 * gap / 3, 1 + math.sqrt(2 * gap) + 2 * gap / 3
    return float(-lambertw(-size).real), float(-lambertw(-size, -1).real)


def _period_and_sweep(x: float) -> tuple[float, float]:
    """Twice the integrals of dr / cos z and of tan z dr / r, by Gauss-Chebyshev in log r."""
    low, high = np.log(_scaled_turning_points(x))
    if (size := high - low) < 2e-3:  # round-off spoils the integrals, and the series is exact
        return 2 * math.pi * (1 + size**2 / 24), 2 * math.pi * (1 - size**2 / 48)
    count = 20 + int(20 * (high - low))
    angle = (np.arange(count) + 0.5) * np.pi / count
    log_r = (high + low) / 2 + (high - low) / 2 * np.cos(angle)
    log_sin = math.log(abs(x)) + np.exp(log_r) - log_r
    weight = (high - low) * np.pi / count * np.sin(angle) / np.sqrt(-np.expm1(2 * log_sin))
    return float(weight @ np.exp(log_r)), float(weight @ np.exp(log_sin))
