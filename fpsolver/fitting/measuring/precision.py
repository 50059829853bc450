"""How precisely the positions were recorded, as far as that shows before the fit."""

import math

import numpy as np

from fpsolver.arrays import Array, Floats

QUARTILE = 0.6745  # of the standard Gaussian
_SAMPLE = 20_000  # moves that are searched for a lattice


def median_deviation(values: Floats) -> float:
    """The standard deviation of a Gaussian about 0 that has the same median size."""
    return float(np.median(np.abs(values))) / QUARTILE


def successive(moves: Array, run: Array) -> Array:
    """Three rows of moves, each of which follows the one above it in the same run."""
    rows = np.stack([moves[:-2], moves[1:-1], moves[2:]])
    return rows[:, run[2:] == run[:-2]]


def position_scatter(triples: Array) -> float:
    """A rough upper bound on the position error, from the third differences of the positions.

    Turns add to these, but hardly to the changes in length of the moves. Those in turn show only
    half of an error that exceeds the moves themselves.
    """
    both = median_deviation(np.diff(triples, 2, axis=0).ravel().view(float))
    along = median_deviation(np.diff(np.abs(triples), 2, axis=0))
    return min(both, 2 * along) / math.sqrt(20)


def is_polygon(triples: Array) -> bool:
    """Whether the path is straight between frames, as from a simulation with one step to a frame.

    Turning within the frames would vary their lengths by a tenth of the squared change of the turn.
    """
    lengths, turns = np.abs(triples[1]), np.angle(triples[1:] * triples[:-1].conj())
    unevenness = median_deviation(lengths - np.median(lengths))
    return bool(unevenness < 0.02 * median_deviation(turns[1] - turns[0]) ** 2 * np.median(lengths))


def pixel_size(moves: Array) -> float:
    """The spacing of the lattice to which the positions were rounded, or 0."""
    sizes = np.abs(moves[:: 1 + moves.size // _SAMPLE].copy().view(float))
    sizes = sizes[sizes > 1e-3 * sizes.mean()]
    if sizes.size < 20:
        return 0.0
    spaces = np.diff(np.unique(np.append(sizes[sizes <= np.quantile(sizes, 0.9)], 0)))
    # Pixels that were converted to other units, and rounded again, form narrow groups.
    pixel = float(np.median(spaces[spaces > 0.2 * spaces.max()]))
    for _ in range(2):
        pixel = float(sizes.sum() / max(np.rint(sizes / pixel).sum(), 1))
    whole = np.cos(2 * np.pi * sizes / pixel).mean() > 0.9 and sizes.min() > pixel / 2
    return pixel if whole else 0.0
