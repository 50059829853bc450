"""The solution at one time, and its distance from that of a coarser run."""

import math
from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.discretization.grid import Grid
from fpsolver.discretization.transfer import Transfer, along_r
from fpsolver.numerics.distance import Masses, radial_change

_BEARINGS_PER_MODE = 4


class Snapshot(NamedTuple):
    """mass: the probability in each cell.

    defect: the L1 error from all but the grids, such as that of the time steps.
    modes: after a spot, the modes m = 1, 2, ... of the probability in each radial cell.
    """

    grid: Grid
    mass: Floats
    defect: float
    modes: Array | None = None

    @property
    def negative_mass(self) -> float:
        return float(-self.mass[self.mass < 0].sum())

    def change(self, coarse: Snapshot) -> float:
        return max(self.distance(coarse), self.negative_mass)

    def distance(self, coarse: Snapshot) -> float:
        """In the units of the tolerance. It is infinite if either run failed."""
        if math.isinf(coarse.defect + self.defect):
            return math.inf
        changes = [radial_change(*(Masses(each.grid, each.mass, 0.0) for each in (coarse, self)))]
        if self.modes is not None:
            changes += self._changes_in_the_plane(coarse)
        return float(np.nan_to_num(np.max(changes), nan=np.inf, posinf=np.inf))

    def unchecked(self, coarse: Snapshot) -> float:
        """The size in the plane of the modes that a coarser run did not get to."""
        if self.modes is None or coarse.modes is None:
            return 0.0
        return math.sqrt(2) * math.hypot(*np.abs(self.modes[len(coarse.modes) :]).sum(axis=1))

    def moved(self, transfer: Transfer) -> Snapshot:
        mass = transfer(self.mass)
        modes = None if self.modes is None else self.modes @ transfer.along_r.T
        return Snapshot(transfer.new, mass / mass.sum(), self.defect, modes)

    def _changes_in_the_plane(self, coarse: Snapshot) -> list[float]:
        """The L1 distance, and that of the mean positions as a share of <r>."""
        assert self.modes is not None and coarse.modes is not None
        old, new, count = coarse.grid.r, self.grid.r, min(len(self.modes), len(coarse.modes))
        before = np.vstack([coarse.mass.sum(axis=1), coarse.modes[:count]]).T
        after = np.vstack([self.mass.sum(axis=1), self.modes[:count]]).T
        change = along_r(old, new) @ before - after
        l1 = np.abs(np.fft.irfft(change, _BEARINGS_PER_MODE * (count + 1))).sum()
        shift = abs(new.nodes @ after[:, 1] - old.nodes @ before[:, 1])
        return [float(l1), shift / (new.nodes @ after[:, 0]).real]
