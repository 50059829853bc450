"""Exact results with noise."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, hyp1f1

from fpsolver.geometry.lengths import in_range, kick_rate
from fpsolver.model import Model, SearchModel, checked_model, states_of
from fpsolver.theory.scope import UNBIASED, require_plain, unshifted_length
from langevin import checks


def radial_density(model: SearchModel, r: ArrayLike) -> Any:
    """P(r) = r exp(-r / L) / L^2, with L = v0 / kappa. Exact at gamma = 0, tumbles or not."""
    radii = checks.array("r", r, low=0)
    return 2 * np.pi * cartesian_density(model, radii, 0) * radii


def cartesian_density(model: SearchModel, x: ArrayLike, y: ArrayLike) -> Any:
    """P(x, y) = exp(-r / L) / (2 pi L^2). Exact at gamma = 0, for any noise and tumbles."""
    length = unshifted_length(model, *UNBIASED)
    r = np.hypot(checks.array("x", x), checks.array("y", y))
    return np.exp(-r / length) / (2 * np.pi * length**2)


def tau(model: Model) -> float:
    """1 / noise. At gamma = 0, -1 / tau is an exact eigenvalue, though not always the slowest."""
    require_plain(checked_model(model))
    return states_of(model)[0].tau


def tau_eigenfunction(model: SearchModel, r: ArrayLike, z: ArrayLike) -> Any:
    """(r / L)^2 exp(-2 r / L) sin z, with the eigenvalue -1 / tau. Exact at gamma = 0."""
    scaled = checks.array("r", r, low=0) / unshifted_length(model)
    return (scaled * np.exp(-scaled)) ** 2 * np.sin(checks.array("z", z))


def mean_chord_time(model: SearchModel, radius: float, *, inside: bool = True) -> float:
    """The mean stay inside, or outside, a circle about the home that is crossed by the cosine law.

    With R = radius / L it is pi (exp(R) - 1 - R) / R inside and pi (1 + R) / R outside, over kappa.
    Exact at gamma = 0, for any noise and tumbles.
    """
    length = unshifted_length(model, *UNBIASED)
    scaled = in_range("radius", checks.positive("radius", radius)) / length
    with np.errstate(over="ignore"):
        stay = gammainc(2, scaled) * np.exp(scaled) if inside else 1 + scaled
    return float(math.pi * stay / (scaled * model.kappa))


def free_mean_squared_displacement(model: SearchModel, t: ArrayLike) -> Any:
    """2 v0^2 (L t - 1 + exp(-L t)) / L^2 + 4 diffusion t. Exact at kappa = 0 for any alpha.

    L = noise + tumble_rate (1 - tumble_persistence) is the rate at which the heading is forgotten.
    """
    if not isinstance(model, SearchModel) or model.kappa:
        raise ValueError(f"model must be a SearchModel with kappa = 0, got {model!r}")
    require_plain(model, "diffusion", "tumble_rate")
    times, rate = checks.array("t", t, low=0), kick_rate(model.equation, math.inf, 1)
    # The same function, free of cancellation at small L t.
    return (model.v0 * times) ** 2 * hyp1f1(1, 3, -rate * times) + 4 * model.diffusion * times
