"""How the data that the kernels share with Python is laid out.

A block of particles is two arrays with one column, or lane, for each particle and one row for each
field, so that a loop over the lanes reads contiguous memory and LLVM can vectorise it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from langevin.model import Floats

Words = NDArray[np.uint64]
Integers = NDArray[np.int64]

# Rows of floats. The heading is the unit vector (COS, SIN), and LABEL is the particle's number.
# ANGLE is a pending rotation. RADIUS, OUTWARD and SIDEWAYS are r, r cos z and r sin z. CLOCK is
# the integral of the tumble rate that is left until the next tumble. The rest is scratch: the
# Brownian part of a flight, its start and its reach, a place in a cell, and a time yet to pass.
FLOAT_ROWS = 22
X, Y, COS, SIN, LABEL, ANGLE, RADIUS, OUTWARD, SIDEWAYS, CLOCK = range(10)
NOISE_X, NOISE_Y, FROM_X, FROM_Y, EXCURSION, IN_ROW, IN_COLUMN, TIME_LEFT = range(10, 18)
GATHERED = 18  # four rows for the two ends of the flights that pass near a sliding wall

# Rows of 64-bit words: the generator's state, then scratch.
STREAM_ROWS = 4
WORD_ROWS = 6
CELL, CROSSES = range(STREAM_ROWS, WORD_ROWS)

# Entries of the array through which another thread watches and stops a running kernel.
STATUS_SIZE = 3
STOP, STEPS_DONE, ARRIVED = range(STATUS_SIZE)

# The quantile table has 2^CELL_BITS cells in each octave of probability, and four rows for each
# cell: the peak's and the tail's, with either sign.
OCTAVES = 53
CELL_BITS = 4

# The rows of the array in which arrivals are recorded.
AT_TARGET, AT_EXIT = range(2)

# The user's functions of (r, z), and what a table holds where Python must be asked for them.
STEERING, TUMBLE_RATE = range(2)
UNKNOWN = 1e200

# A table is read for this many lanes at a time, so rows are padded to a multiple of it.
PACK = 4
CACHE_LINE = 8  # in floats


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line."""
    size = math.prod(shape)
    memory = np.zeros(size + CACHE_LINE)
    return memory[-(memory.ctypes.data // 8) % CACHE_LINE :][:size].reshape(shape)


class Law(NamedTuple):
    """The equations of motion."""

    alpha: float
    noise: float
    speed: float
    kappa: float
    cos_gamma: float
    sin_gamma: float
    euler: bool
    callback: int  # the address of the function that asks Python for the UNKNOWN values in ANGLE
    own_steering: bool  # in place of kappa sin(z + gamma)


class Terms(NamedTuple):
    """What a searcher may do besides flying, steering and being kicked."""

    diffusion: float = 0.0
    trap: float = 0.0
    tumble_rate: float = 0.0  # if it is constant
    own_tumble_rate: bool = False
    persistence: float = 0.0
    mirror_radius: float = 0.0  # of a reflecting wall, or 0
    slide_radius: float = 0.0  # of a sliding wall, or 0


class Circles(NamedTuple):
    """The circles that a flight watches for. A radius of 0 stands for none."""

    target_x: float = 0.0  # a run ends on entering the target, which is centred on (target_x, 0)
    target_radius: float = 0.0
    exit_radius: float = 0.0  # or on leaving this circle about the home
    home_radius: float = 0.0  # entering this one redraws the heading


class Table(NamedTuple):
    """A function of (r, z) as a bicubic in each cell, in coordinates from -1/2 to 1/2 across it.

    The rows cut each octave of 1 + (r - low) / unit into 2^row_bits equal parts, so a float's
    leading bits are the number of its row. The last row stands for all r outside the table.
    """

    cells: Floats  # by row, column, power of r and power of z
    low: float = 0.0
    unit: float = 1.0
    row_bits: int = 0


Tables = tuple[Table, Table]  # for STEERING and TUMBLE_RATE
