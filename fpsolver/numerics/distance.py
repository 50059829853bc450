"""The distance between two discrete densities, which is what their `error` estimates."""

from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid

_TAIL_FEEDBACK = 20  # measured, on models whose modes fall slowly


class Masses(NamedTuple):
    """The probability in each cell, and the L1 error that the solve left on this grid."""

    grid: Grid
    mass: Floats
    defect: float


def density_change(coarse: Masses, fine: Masses) -> float:
    """The largest of the L1 change of P(r), the relative change of <r> and the negative mass."""
    old, new = coarse.grid.r, fine.grid.r
    old_mass, new_mass = coarse.mass.sum(axis=1), fine.mass.sum(axis=1)
    old_density = old.interpolate(old_mass / old.weights, np.minimum(new.nodes, old.nodes[-1]))
    l1 = np.abs(old_density * (new.nodes < old.high) * new.weights - new_mass).sum()
    mean = abs((old_mass @ old.nodes) / (new_mass @ new.nodes) - 1)
    return float(np.max([l1, mean, -fine.mass[fine.mass < 0].sum()]) + fine.defect)


def truncation(density: Masses) -> float:
    """The error to expect from the Fourier modes that are left out; 0 on a stretched grid.

    They act on P(r) at second order. While they matter, two grids can agree by chance.
    """
    if density.grid.z.clusters:
        return 0.0
    highest = np.fft.rfft(density.mass, axis=1)[:, -3]  # even, as reversals leave only those
    return float(_TAIL_FEEDBACK * np.abs(highest).sum() ** 2)
