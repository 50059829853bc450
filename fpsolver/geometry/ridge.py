"""The thin ridge along which a strongly damped flow approaches its fixed point."""

import math

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.shear import NO_SHEAR, Shear
from fpsolver.geometry.fixed_points import FixedPoint, angular_drift
from fpsolver.model.terms import Equation

_DEGREE = 6
_MOST_TRIES = 40  # any shear is valid, so a fit that does not settle may stop
# Below this damping ratio the ridge winds around the point, and no shift in z can follow it.
_LEAST_DAMPING_RATIO = 0.4
# With more of the damping from a trap, the flow closes in from all sides and leaves no ridge.
_MOST_PULL = 0.2


def ridge_shear(equation: Equation, point: FixedPoint, extent: float) -> Shear:
    """The curve z(r) through `point` that the flow crosses least, up to the radius `extent`."""
    winds = point.damping < 2 * _LEAST_DAMPING_RATIO * math.sqrt(point.stiffness)
    if winds or point.pull > _MOST_PULL * point.damping:
        return NO_SHEAR
    from scipy.optimize import least_squares

    x = np.linspace(-1, 1, 82)[1:-1]
    x = x[point.r * (1 + x) < extent * (1 - x)]
    r = point.r * (1 + x) / (1 - x)
    importance = (1 - x**2) ** 4 / np.abs(x) / point.damping

    def crossing(coefficients: Floats) -> Floats:
        shear = Shear(point.r, (0.0, *coefficients))
        z = point.z + shear(r)
        across = angular_drift(equation, r, z) - shear.slope(r) * equation.outward(r, z)
        # The small penalty keeps the curve tame where it matters little.
        return np.append(importance * across, 0.01 * coefficients)

    best = least_squares(crossing, np.zeros(_DEGREE), max_nfev=_MOST_TRIES)
    return Shear(point.r, (0.0, *best.x.tolist()))
