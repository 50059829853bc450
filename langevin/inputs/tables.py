"""A user's function as a table of bicubics, which the kernel can read.

It is sampled afresh for every question, so it follows the function's globals. Each cell is checked
between its nodes. One that fails, at a jump or a kink, holds UNKNOWN, and the kernel then asks the
function itself for the particles that are in it.
"""

import math
from typing import NamedTuple

import numpy as np

from langevin.checks.functions import UserFunction
from langevin.geometry import GOLDEN
from langevin.kernels.layout import UNKNOWN, Table, aligned_zeros
from langevin.model import Floats

# Of the largest value at a radius, and far below the error of any step.
_TOLERANCE = 1e-5
# At Gauss's nodes the error has the mean 0 over each cell, so it does not add up along a path.
_NODES = np.array(
    [-0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526]
)
_NODES /= 2
_FROM_NODES = np.linalg.inv(np.vander(_NODES, increasing=True))
# The midpoint rule looks a little beyond a cell in z.
_ROW_CHECKS, _COLUMN_CHECKS = np.array([-0.5, 0, 0.5]), np.array([-0.6, 0, 0.6])
_ROW_BITS, _COLUMN_BITS = 3, 6  # the coarsest table
_MOST_DOUBLINGS, _MOST_POINTWISE_DOUBLINGS = 4, 1  # of the number of cells
_ROUGH_DOUBLINGS = 1  # for a function that no table fits: more would only narrow the UNKNOWN cells
_SCATTERED_POINTS = 2**13
# In units of the model's length: where rows stop being of equal width, where searchers usually
# are, and how far the table reaches.
_LINEAR_UP_TO, _USUAL_RANGE, _FARTHEST = 1 / 16, (1 / 64, 16), 1024
_MOST_OCTAVES = 24

_NO_CELLS = np.pad(np.full((1, 1, 1, 1), UNKNOWN), [(0, 0), (0, 0), (0, 3), (0, 3)])


class _Cells(NamedTuple):
    """Intervals along r or z."""

    centres: Floats
    widths: Floats

    @classmethod
    def between(cls, edges: Floats) -> _Cells:
        return cls((edges[1:] + edges[:-1]) / 2, np.diff(edges))

    def at(self, places: Floats) -> Floats:
        return self.centres[:, None] + self.widths[:, None] * places


class Tabulation:
    """The table of a function whose length is `length`, and whose values matter from `least` on.

    farthest: the largest distance at which a searcher starts.
    complete: whether the table has a value wherever searchers usually are.
    """

    def __init__(self, law: UserFunction, length: float, least: float, farthest: float) -> None:
        self._law, self._least = law, least
        self._usual = _USUAL_RANGE[0] * length, max(_USUAL_RANGE[1] * length, 2 * farthest)
        end = min(law.high, max(_FARTHEST * length, 4 * farthest, 2 * law.low))
        span = (end - law.low) * (1 + 1e-9)  # a searcher on the wall must be within the last row
        octaves = math.log2(1 + span / min(length, span) / _LINEAR_UP_TO)
        self._octaves = min(math.ceil(octaves), _MOST_OCTAVES)
        self._unit = span / (2**self._octaves - 1)

        row_bits, column_bits = self._resolution()
        rows = self._rows(row_bits)
        cells, errors, sizes = self._fit(rows, self._columns(column_bits))
        self.complete = self._fits(rows, errors)
        padded = aligned_zeros(len(cells) + 1, *cells.shape[1:])
        padded[:-1] = cells
        padded[-1] = padded[:-1][~(errors <= _TOLERANCE)] = _NO_CELLS[0, 0]
        self.cells = padded
        if not self._holds_between_checks(rows, sizes):
            self.cells, self.complete = _NO_CELLS, False
        self.table = Table(
            0, len(self.cells), self.cells.shape[1], law.low, law.high, self._unit, row_bits
        )

    def _rows(self, bits: int) -> _Cells:
        octave, part = np.divmod(np.arange((self._octaves << bits) + 1), 2**bits)
        return _Cells.between(self._law.low + self._unit * (2.0**octave * (1 + part / 2**bits) - 1))

    @staticmethod
    def _columns(bits: int) -> _Cells:
        return _Cells.between(np.linspace(-math.pi, math.pi, 2**bits + 1))

    def _resolution(self) -> tuple[int, int]:
        """The bits of the rows and of the columns, each tried along a few lines."""
        most = _MOST_POINTWISE_DOUBLINGS if self._law.pointwise else _MOST_DOUBLINGS
        radii = _Cells(self._rows(0).centres, np.zeros(self._octaves))
        angles = _Cells(np.array([-2.1, -0.4, 1.3, 2.9]), np.zeros(4))

        def fits(rows: _Cells, columns: _Cells) -> bool:
            return self._fits(rows, 2 * self._fit(rows, columns)[1])  # room for both errors at once

        trials = range(most + 1)
        in_r = next(
            (k for k in trials if fits(self._rows(_ROW_BITS + k), angles)), _ROUGH_DOUBLINGS
        )
        in_z = next(
            (k for k in trials if fits(radii, self._columns(_COLUMN_BITS + k))), _ROUGH_DOUBLINGS
        )
        while in_r + in_z > most:
            in_r, in_z = (in_r - 1, in_z) if in_r > in_z else (in_r, in_z - 1)
        return _ROW_BITS + in_r, _COLUMN_BITS + in_z

    def _fits(self, rows: _Cells, errors: Floats) -> bool:
        """A NaN is no fault: a searcher that meets one ends the run."""
        usual = (rows.centres > self._usual[0]) & (rows.centres < self._usual[1])
        return not np.any(errors[usual] > _TOLERANCE)

    def _fit(self, rows: _Cells, columns: _Cells) -> tuple[Floats, Floats, Floats]:
        """The bicubics, their relative errors, and the size of the values in each row."""

        def values(in_row: Floats, in_column: Floats) -> Floats:
            return self._law.probe(
                rows.at(in_row)[:, None, :, None], columns.at(in_column)[:, None]
            )

        with np.errstate(all="ignore"):
            at_nodes = values(_NODES, _NODES)
            cells = _transformed(at_nodes, _FROM_NODES, _FROM_NODES)
            powers = (np.vander(at, 4, increasing=True) for at in (_ROW_CHECKS, _COLUMN_CHECKS))
            misfits = np.abs(_transformed(cells, *powers) - values(_ROW_CHECKS, _COLUMN_CHECKS))
            sizes = np.fmax.reduce(np.abs(at_nodes), axis=(1, 2, 3), initial=self._least)
            errors = misfits.max(axis=(2, 3)) / sizes[:, None]
            errors[sizes > math.sqrt(UNKNOWN)] = math.inf
            if self._law.name != "steering":  # a negative value is for the run to refuse
                errors[at_nodes.min(axis=(2, 3)) < -_TOLERANCE * sizes[:, None]] = math.inf
        return cells, errors, sizes

    def _holds_between_checks(self, rows: _Cells, sizes: Floats) -> bool:
        """Scattered points, each at its own r and z, find a ring or a beam narrower than a cell."""
        cells, number = self.cells, np.arange(_SCATTERED_POINTS) + 0.5
        row, u = np.divmod(number / number.size * rows.centres.size, 1)
        column, v = np.divmod(GOLDEN * number % 1 * cells.shape[1], 1)
        row, u, column, v = row.astype(int), u - 0.5, column.astype(int), v - 0.5
        r = rows.centres[row] + rows.widths[row] * u
        z = (column + v + 0.5) * math.tau / cells.shape[1] - math.pi
        powers = (np.vander(at, 4, increasing=True) for at in (u, v))
        tabled = np.einsum("pij,pi,pj->p", cells[row, column], *powers)
        known = tabled != UNKNOWN
        misfits = np.abs(tabled - self._law.probe(r, z))[known]
        return bool(np.all(misfits <= 10 * _TOLERANCE * sizes[row[known]]))


def _transformed(blocks: Floats, along_r: Floats, along_z: Floats) -> Floats:
    """Each block of 4 by 4, with one matrix applied along each of its axes."""
    flat = blocks.reshape(-1, 16) @ np.kron(along_r, along_z).T
    return flat.reshape(*blocks.shape[:2], len(along_r), len(along_z))
