"""Approximations to the stationary P(r) at gamma != 0.

The small-noise laws linearise the flow about the stable orbit. They describe the crater, not the
tails, and put a little probability at r < 0.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fpsolver.geometry.fixed_points import FixedPoint
from fpsolver.model import Model, SearchModel
from fpsolver.theory.exact import radial_density
from fpsolver.theory.orbits import fixed_points
from fpsolver.theory.scope import UNBIASED, length, other_terms
from langevin import checks


def large_noise_density(model: SearchModel, r: ArrayLike) -> Any:
    """The paper's k^2 r exp(-k r), with k = kappa cos(gamma) / v0. For noise >> kappa."""
    k = 1 / fixed_points(model)[0].r
    radii = checks.array("r", r, low=0)
    return k**2 * np.exp(-k * radii) * radii


def overdamped_density(model: SearchModel, r: ArrayLike) -> Any:
    """The paper's small-noise law for any alpha, normalised. It leaves out the inertia.

    It holds for noise << kappa abs(sin gamma) at alpha = 2, and at alpha = 1 once
    abs(gamma) > 1.107. Otherwise its crater is too high: use `inertial_density`.
    """
    point = _stable_point(model)
    integral = point.damping ** (1 - model.alpha) / (model.alpha * point.stiffness)
    return _crater(model, point, integral, r)


def gaussian_density(model: SearchModel, r: ArrayLike) -> Any:
    """The paper's Gaussian crater. For alpha = 2 and noise << kappa abs(sin gamma)."""
    return overdamped_density(_with_alpha(model, 2), r)


def cauchy_density(model: SearchModel, r: ArrayLike) -> Any:
    """The paper's Cauchy crater, for alpha = 1 and small noise. Right for abs(gamma) > 1.107."""
    return overdamped_density(_with_alpha(model, 1), r)


def inertial_density(model: SearchModel, r: ArrayLike) -> Any:
    """The small-noise law with the inertia kept. For any alpha and noise << kappa abs(sin gamma).

    r - r* is stable with (scale / v0)^alpha = noise times the integral of |g(t)|^alpha, where g is
    the linearised flow's response to a unit kick in the heading.
    """
    point = _stable_point(model)
    rate = point.eigenvalues[0]
    # Each half period of an oscillation is a smaller copy of the first.
    half_period = math.pi / abs(rate.imag) if rate.imag else math.inf
    span = min(half_period, 50 / (model.alpha * -rate.real))
    steps = np.linspace(-4, 4, 801)  # the tanh-sinh rule copes with the roots at both ends
    share = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = span * 0.01 * np.pi * np.cosh(steps) * share * (1 - share)
    first = weights @ np.abs(point.response(span * share)[0]) ** model.alpha
    return _crater(model, point, first / -math.expm1(model.alpha * rate.real * half_period), r)


def best_approximation(model: Model) -> tuple[str, Callable[[Any, ArrayLike], Any]] | None:
    """The name of the closed form for P(r) that holds for this model and the function, if any."""
    if not isinstance(model, SearchModel) or not model.kappa or not model.v0:
        return None
    if not model.noise and not model.tumble_rate:
        return None
    if model.gamma == 0 and not other_terms(model, *UNBIASED):
        return "exact law", radial_density
    if other_terms(model):
        return None
    if model.noise >= model.kappa:
        return "large-noise law", large_noise_density
    if model.alpha >= 0.1 and model.noise <= 0.1 * model.kappa * abs(math.sin(model.gamma)):
        return "small-noise law with inertia", inertial_density
    return None


def _with_alpha(model: SearchModel, alpha: float) -> SearchModel:
    length(model)
    if model.alpha != alpha:
        raise ValueError(f"alpha must be {alpha} for this formula, got {model.alpha:g}")
    return model


def _stable_point(model: SearchModel) -> FixedPoint:
    stable = [point for point in fixed_points(model) if point.stable]
    if abs(model.gamma) < 1e-12 or model.noise == 0:
        raise ValueError("gamma and noise must not be 0 for a small-noise law")
    if model.alpha < 0.1:
        raise ValueError(f"alpha must be at least 0.1 for a small-noise law, got {model.alpha:g}")
    return stable[0]


def _crater(model: SearchModel, point: FixedPoint, integral: float, r: ArrayLike) -> Any:
    log_scale = math.log(model.v0) + (math.log(model.noise) + math.log(integral)) / model.alpha
    if abs(log_scale) > 300:
        raise ValueError(f"noise must give the crater a finite width, got {model.noise:g}")
    scale = math.exp(log_scale)
    return _stable_density(model.alpha, np.abs(checks.array("r", r) - point.r) / scale) / scale


def _stable_density(alpha: float, x: Any) -> Any:
    """The Fourier integral of exp(-k^alpha), along a ray on which it decays without ringing.

    scipy.stats.levy_stable is too slow to draw a curve with, and rounds alpha near 1.
    """
    step = 0.04
    k = np.exp(np.arange(-45, 5 / alpha, step) + 0.25j * np.pi / max(alpha, 1))
    total = np.zeros_like(x)
    for node in k:
        total += (node * np.exp(1j * node * np.minimum(x, 1e100) - node**alpha)).real
    return np.maximum(total * step / np.pi, 0)
