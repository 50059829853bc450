"""The thin ridge along which a strongly damped flow approaches its fixed point."""

import math

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.shear import NO_SHEAR, Shear
from fpsolver.geometry.fixed_points import FixedPoint
from fpsolver.model import Model, turning_rate

_DEGREE = 6
# Below this damping ratio the ridge winds around the point, and no shift in z can follow it.
_LEAST_DAMPING_RATIO = 0.4


def ridge_shear(model: Model, point: FixedPoint, reach: float) -> Shear:
    """The curve z(r) through `point` that the flow crosses least, up to the radius `reach`."""
    if point.damping < 2 * _LEAST_DAMPING_RATIO * math.sqrt(point.stiffness):
        return NO_SHEAR
    from scipy.optimize import least_squares

    x = np.linspace(-1, 1, 82)[1:-1]
    x = x[point.r * (1 + x) < reach * (1 - x)]
    r = point.r * (1 + x) / (1 - x)
    importance = (1 - x**2) ** 4 / np.abs(x) / point.damping

    def crossing(coefficients: Floats) -> Floats:
        shear = Shear(point.r, (0.0, *coefficients))
        z = point.z + shear(r)
        along = model.v0 * (np.sin(z) / r + shear.slope(r) * np.cos(z))
        # The small penalty keeps the curve tame where it matters little.
        return np.append(importance * (turning_rate(model, r, z) - along), 0.01 * coefficients)

    return Shear(point.r, (0.0, *least_squares(crossing, np.zeros(_DEGREE)).x.tolist()))
