"""How the data that the kernels share with Python is laid out.

A block of particles is two arrays with one column, or lane, for each particle and one row for each
field, so that a loop over the lanes reads contiguous memory and LLVM can vectorise it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Integers = NDArray[np.int64]

# Rows of floats. The heading is the unit vector (COS, SIN), and LABEL is the particle's number.
# ANGLE is a pending rotation. RADIUS, OUTWARD and SIDEWAYS are r, r cos z and r sin z.
FLOAT_ROWS = 9
X, Y, COS, SIN, LABEL, ANGLE, RADIUS, OUTWARD, SIDEWAYS = range(FLOAT_ROWS)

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

# The table is read for this many lanes at a time, so rows are padded to a multiple of it.
PACK = 4


class Law(NamedTuple):
    """The equations of motion."""

    alpha: float
    noise: float
    speed: float
    kappa: float
    cos_gamma: float
    sin_gamma: float
    euler: bool
    callback: int  # the address of a function that fills ANGLE, or 0 for kappa sin(z + gamma)


class Circles(NamedTuple):
    """The goal, centred on (goal_x, 0), and the circle about the home that resets the heading."""

    goal_side: float = 0.0  # +1 to end on entering, -1 to end on leaving, 0 for no goal
    goal_x: float = 0.0
    goal_radius: float = 0.0
    home_radius: float = 0.0  # 0 for no reset
