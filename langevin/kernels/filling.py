"""The samplers on their own, for `stable_noise`."""

from numba import boolean, float64, uint64

from langevin.kernels.compiling import entry_point
from langevin.kernels.layout import ANGLE, Words
from langevin.kernels.sampling import draw_by_formula, draw_from_table
from langevin.model import Floats


@entry_point(float64[:, ::1], uint64[:, ::1], float64[:, ::1], float64, boolean, float64[:, ::1])
def fill(
    lanes: Floats, words: Words, table: Floats, alpha: float, by_formula: bool, out: Floats
) -> None:
    """Fill each column of `out` with stable numbers from the stream of its lane."""
    rows, count = out.shape
    for row in range(rows):
        if by_formula:
            for lane in range(count):
                out[row, lane] = draw_by_formula(words, lane, alpha)
        else:
            draw_from_table(lanes, words, count, table)
            for lane in range(count):
                out[row, lane] = lanes[ANGLE, lane]
