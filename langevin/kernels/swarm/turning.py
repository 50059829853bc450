"""The turn towards the neighbours' mean heading W, at the rate alignment Im(W exp(-i theta)).

The rows x, y, cos and sin are a block's, whose searchers are the swarm's from `first` on. `pull` is
the alignment times the turn's duration.
"""

from numba import float32, float64, int64
from numpy import uint64

from langevin.kernels.compiling import entry_point, inlined
from langevin.kernels.motion import turned
from langevin.kernels.swarm.cells import Singles
from langevin.model import Floats

_ROW, _ROWS = float64[::1], float32[:, ::1]


@inlined
def _aligned(c: float, s: float, sensed: Singles, who: uint64, pull: float) -> tuple[float, float]:
    """The heading after the flow in a fixed W, to second order."""
    w_cos, w_sin = sensed[0, who], sensed[1, who]
    return turned(c, s, 2 + pull * (w_cos * c + w_sin * s), pull * (w_sin * c - w_cos * s))


@entry_point(_ROW, _ROW, int64, _ROWS, float64)
def align(cos: Floats, sin: Floats, first: int, sensed: Singles, pull: float) -> None:
    for lane in range(len(cos)):
        cos[lane], sin[lane] = _aligned(cos[lane], sin[lane], sensed, uint64(first + lane), pull)


@entry_point(_ROW, _ROW, int64, _ROWS, float64, _ROWS)
def show_headings(
    cos: Floats, sin: Floats, first: int, sensed: Singles, pull: float, seen: Singles
) -> None:
    """Write them as they would be after the turn, for the others to sense."""
    for lane in range(len(cos)):
        who = uint64(first + lane)
        seen[2, who], seen[3, who] = _aligned(cos[lane], sin[lane], sensed, who, pull)


@entry_point(_ROW, _ROW, int64, float64, _ROWS)
def show_places(x: Floats, y: Floats, first: int, per_radius: float, seen: Singles) -> None:
    for lane in range(len(x)):
        who = uint64(first + lane)
        seen[0, who], seen[1, who] = per_radius * x[lane], per_radius * y[lane]
