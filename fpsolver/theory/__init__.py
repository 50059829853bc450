"""Closed forms for `SearchModel`, in its own units. The solvers never use them."""

from fpsolver.theory.approximations import (
    best_approximation,
    cauchy_density,
    gaussian_density,
    inertial_density,
    large_noise_density,
    overdamped_density,
)
from fpsolver.theory.exact import (
    cartesian_density,
    free_mean_squared_displacement,
    mean_chord_time,
    radial_density,
    tau,
    tau_eigenfunction,
)
from fpsolver.theory.orbits import (
    fixed_points,
    integral_of_motion,
    orbit_period,
    precession,
    turning_points,
)

__all__ = [
    "best_approximation",
    "cartesian_density",
    "cauchy_density",
    "fixed_points",
    "free_mean_squared_displacement",
    "gaussian_density",
    "inertial_density",
    "integral_of_motion",
    "large_noise_density",
    "mean_chord_time",
    "orbit_period",
    "overdamped_density",
    "precession",
    "radial_density",
    "tau",
    "tau_eigenfunction",
    "turning_points",
]
