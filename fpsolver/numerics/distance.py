"""The distance between two discrete densities, which is what their `error` estimates."""

from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.transfer import along_r

_TAIL_FEEDBACK = 20  # measured, on models whose modes fall slowly


class Masses(NamedTuple):
    """The probability in each cell, and the L1 error that the solve left on this grid."""

    grid: Grid
    mass: Floats
    defect: float


def radial_change(coarse: Masses, fine: Masses) -> float:
    """The larger of the L1 change of P(r) and the relative one of <r>, in the worst named state."""
    old, new = (
        each.grid.by_state(each.mass).sum(axis=-1) / each.grid.states.shares
        for each in (coarse, fine)
    )
    # P itself is interpolated, not P / r, so that the last cell at a wall counts with its width.
    r, new_r = coarse.grid.r.nodes[:, None], fine.grid.r.nodes[:, None]
    l1 = np.abs(along_r(coarse.grid.r, fine.grid.r) @ (old * r) / new_r - new).sum(axis=0)
    mean = (r * old).sum(axis=0) / (new_r * new).sum(axis=0)
    return float(np.max([l1, abs(mean - 1)]))


def density_change(coarse: Masses, fine: Masses) -> float:
    """That or the negative mass, whichever is larger, and what the solve left."""
    negative = -fine.mass[fine.mass < 0].sum()
    return float(np.max([radial_change(coarse, fine), negative]) + fine.defect)


def moment_change(coarse: Masses, fine: Masses) -> float:
    """The largest of the changes in log <r>, log <r^2> / 2, <cos z> and <sin z>."""

    def moments(density: Masses) -> Floats:
        grid, r, z = density.grid, density.grid.r.nodes[:, None], density.grid.angles
        fields = np.array(np.broadcast_arrays(r, r**2, np.cos(z), np.sin(z))) * density.mass
        means = grid.by_state(fields).sum(axis=(1, 3)) / grid.states.shares
        return np.array([np.log(np.abs(means[0])), np.log(np.abs(means[1])) / 2, *means[2:]])

    return float(np.abs(moments(fine) - moments(coarse)).max())


def truncation(density: Masses) -> float:
    """The error to expect from the Fourier modes that are left out; 0 on a stretched grid.

    They act on P(r) at second order. While they matter, two grids can agree by chance.
    """
    if density.grid.z.clusters:
        return 0.0
    # An even mode, since reversals leave only those.
    highest = np.fft.rfft(density.grid.by_state(density.mass))[..., -3]
    return float(_TAIL_FEEDBACK * np.abs(highest).sum() ** 2)
