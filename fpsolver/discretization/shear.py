"""A shift of the angular nodes that varies with r, so that they can follow a thin ridge."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from fpsolver.arrays import Floats


@dataclass(frozen=True)
class Shear:
    """A polynomial in x = (r - pivot) / (r + pivot), lowest power first.

    The shift keeps areas, and the noise commutes with it: only the drift changes.
    """

    pivot: float
    coefficients: tuple[float, ...]

    def __call__(self, r: Floats) -> Floats:
        return np.asarray(polynomial.polyval(self._variable(r), self.coefficients))

    def slope(self, r: Floats) -> Floats:
        by_x = polynomial.polyval(self._variable(r), polynomial.polyder(self.coefficients))
        return by_x * 2 * self.pivot / (r + self.pivot) ** 2

    def _variable(self, r: Floats) -> Floats:
        return (r - self.pivot) / (r + self.pivot)


NO_SHEAR = Shear(pivot=1.0, coefficients=(0.0,))
