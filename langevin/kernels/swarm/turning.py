"""The turn towards the neighbours' mean heading W, at the rate alignment Im(W exp(-i theta))."""

from numba import float32, float64, int64, uint64

from langevin.kernels.compiling import entry_point, inlined
from langevin.kernels.layout import COS, SIN, X, Y
from langevin.kernels.motion import turned
from langevin.kernels.swarm.cells import Singles
from langevin.model import Floats

_ROWS = float32[:, ::1]


@inlined
def _aligned(
    lanes: Floats, lane: int, sensed: Singles, who: uint64, pull: float
) -> tuple[float, float]:
    """The heading after the flow in a fixed W, to second order. pull: alignment times the time."""
    c, s, w_cos, w_sin = lanes[COS, lane], lanes[SIN, lane], sensed[0, who], sensed[1, who]
    return turned(c, s, 2 + pull * (w_cos * c + w_sin * s), pull * (w_sin * c - w_cos * s))


@entry_point(float64[:, ::1], int64, int64, _ROWS, float64)
def align(lanes: Floats, first: int, count: int, sensed: Singles, pull: float) -> None:
    """Turn a block, whose lanes are the swarm's searchers from `first` on."""
    for lane in range(count):
        lanes[COS, lane], lanes[SIN, lane] = _aligned(
            lanes, lane, sensed, uint64(first + lane), pull
        )


@entry_point(float64[:, ::1], int64, int64, _ROWS, float64, float64, _ROWS)
def show(
    lanes: Floats,
    first: int,
    count: int,
    sensed: Singles,
    pull: float,
    radius: float,
    seen: Singles,
) -> None:
    """Write the block as it would stand after such a turn, for the others to sense."""
    per_radius = 1 / radius
    for axis in (X, Y):
        for lane in range(count):
            seen[axis, uint64(first + lane)] = per_radius * lanes[axis, lane]
    for lane in range(count):
        who = uint64(first + lane)
        seen[2, who], seen[3, who] = _aligned(lanes, lane, sensed, who, pull)
