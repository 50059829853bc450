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
Address = int  # of an array or a function. Unlike the thing itself, it keeps its user cacheable.

# The rows of floats that go with a particle. The heading is the unit vector (COS, SIN), and LABEL
# is the particle's number. CLOCK is the integral of the tumble rate that is left until the next
# tumble, and NOISE_OWED that of the noise which a kick took too much. DRIFT is gamma's offset g,
# and TURN_TO_COME the turning memory times w. EULER_TURN waits for the end of Euler's flight.
X, Y, COS, SIN, LABEL, CLOCK, NOISE_OWED, DRIFT, TURN_TO_COME, EULER_TURN = range(10)
NEXT_SWITCH, DEADLINE = range(10, 12)  # times
OWN_ROWS = 12

# The rest is scratch, through which one stage hands over to the next.
ANGLE, RADIUS, OUTWARD, SIDEWAYS = range(12, 16)  # a pending rotation; r, r cos z and r sin z
IN_ROW, IN_COLUMN, TIME_LEFT, KICK_SIZE = range(16, 20)  # the first two: a place in a table's cell
SPEED, NOISE_X, NOISE_Y, FROM_X, FROM_Y, EXCURSION = range(20, 26)  # of a flight
GAP, NORMAL_X, NORMAL_Y, OVERHANG = range(26, 30)  # of the nearest wall
GATHERED = GAP  # or four rows for the two ends of the flights that pass near a round sliding wall
FLOAT_ROWS = 30

# Rows of 64-bit words: the generator's state, then scratch. CROSSES is 0 between flights.
STREAM_ROWS = 4
WORD_ROWS = 7
CELL, CROSSES, SOURCE = range(STREAM_ROWS, WORD_ROWS)

# Entries of the array through which another thread watches and stops a running kernel.
STATUS_SIZE = 3
STOP, STEPS_DONE, ARRIVED = range(STATUS_SIZE)

# The quantile table has 2^CELL_BITS cells in each octave of probability, and four rows for each
# cell: the peak's and the tail's, with either sign.
OCTAVES = 53
CELL_BITS = 4

# The goals, at which arrivals are recorded.
AT_TARGET, AT_EXIT = range(2)

# What a table holds where Python must be asked for the user's function.
UNKNOWN = 1e200

# The columns of a polygon's sides: the outward normal n, the value of n . (x, y) on the side, and
# the least and the greatest value of n x (x, y) along it.
SIDE_COLUMNS = 5

# A table is read for this many lanes at a time, so rows are padded to a multiple of it.
PACK = 4
CACHE_LINE = 8  # in floats


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line."""
    size = math.prod(shape)
    memory = np.zeros(size + CACHE_LINE)
    return memory[-(memory.ctypes.data // 8) % CACHE_LINE :][:size].reshape(shape)


class Circles(NamedTuple):
    """The circles that a flight watches for. A radius of 0 stands for none."""

    target_x: float = 0.0  # a run ends on entering the target, which is centred on (target_x, 0)
    target_radius: float = 0.0
    exit_radius: float = 0.0  # or on leaving this circle about the home
    home_radius: float = 0.0  # entering this one redraws the heading


class Wall(NamedTuple):
    """A circle, or else a polygon."""

    x: float = 0.0
    y: float = 0.0
    radius: float = 0.0
    sides: Address = 0
    side_count: int = 0


class Table(NamedTuple):
    """A function of (r, z) as a bicubic in each cell, in coordinates from -1/2 to 1/2 across it.

    The rows cut each octave of 1 + (r - low) / unit into 2^row_bits equal parts, so a float's
    leading bits are the number of its row. The last row stands for all r outside the table.
    """

    cells: Address = 0  # by row, column, power of r and power of z
    rows: int = 0
    columns: int = 0
    low: float = 0.0
    high: float = 0.0  # the function is never asked beyond
    unit: float = 1.0
    row_bits: int = 0
    callback: Address = 0  # asks Python for the UNKNOWN values in ANGLE


class Switches(NamedTuple):
    """Where a particle goes when it leaves a state."""

    state: int
    states: int
    rates: Address  # from each state to each, summed along the rows
    counts: Address


class Law(NamedTuple):
    """All that a stage knows about the particles of one state. It arrives as a NumPy record."""

    alpha: float
    noise: float
    v0: float
    kappa: float
    cos_gamma: float
    sin_gamma: float
    diffusion: float
    trap: float
    tumble_rate: float
    tumble_persistence: float
    gamma_spread: float
    gamma_memory: float
    turning_memory: float
    wall_avoidance: float
    wall_following: float
    wall_range: float
    lanes: Address  # those of the next state follow, as do its words
    words: Address
    width: int
    quantiles: Address  # of the stable law
    gaussian_quantiles: Address  # of that with alpha = 2
    arrivals: Address  # their times, by label and goal
    wall: Wall
    circles: Circles
    switches: Switches
    own_steering: Table  # the user's functions, in place of the numbers above
    own_tumble_rate: Table
    own_noise: Table
    own_v0: Table


class Span(NamedTuple):
    """The time for which a stage acts, and the length of the step that it belongs to."""

    begin: float
    duration: float
    dt: float


class Call(NamedTuple):
    """A stage for the particles of one state, with its span in steps from the step's beginning."""

    stage: Address
    state: int
    begin: float
    end: float


class Run(NamedTuple):
    """Legs of equal steps for a block of particles, with a frame taken after each."""

    legs: int
    leg_steps: Address
    leg_dt: Address
    frames: Address  # x, y, cos, sin and the state, by leg and label
    frame_rows: int  # how many of those five are wanted
    size: int
    counts: Address  # of those under way in each state
    status: Address
    progress: Address  # the status too, unless the block's steps and arrivals are not to be seen
    time: float = 0.0


def record_type(fields: type) -> np.dtype:
    """For an array of these named tuples, in which Numba reads their fields by the same names."""
    numbers = {float: np.dtype(np.float64), int: np.dtype(np.int64)}
    kinds = fields.__annotations__.items()
    return np.dtype(
        [(name, numbers[k] if k in numbers else record_type(k)) for name, k in kinds], True
    )


LAW, CALL, RUN = map(record_type, (Law, Call, Run))
