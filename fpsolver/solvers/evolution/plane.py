"""The modes exp(i m beta) of a spot's density in the plane, and how many of them count."""

import math

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.numerics import progress
from fpsolver.solvers.evolution.marching import Run
from fpsolver.solvers.evolution.snapshots import Snapshot

_WINDOW = 3  # modes; any one or two may be small by chance or by symmetry
_SLOWEST_DECAY = 0.98  # from one mode to the next
_MOST_AT_THE_START = 1000  # these need no steps, and suffice for a width of 1% of the distance


def with_modes(
    run: Run,
    times: Floats,
    snapshots: list[Snapshot],
    expected: int,
    most_solves: float,
) -> list[Snapshot]:
    """Add modes until those left out are within `run.tol`, each for the times that need it.

    expected: a guess of their number, for the progress.
    most_solves: where to give up, with the error that is left.
    """
    modes: list[list[Array]] = [[] for _ in snapshots]
    tails, errors = np.full(times.size, np.inf), np.zeros(times.size)
    rows = np.arange(times.size)
    # Modes below an error that the grid plainly has would be wasted.
    tol = np.maximum([each.negative_mass for each in snapshots], run.tol)
    for m in range(1, _MOST_AT_THE_START):
        with progress.stage(*(done / max(expected, done + 1) for done in (m - 1, m))):
            for row, state in zip(rows, run.states(times[rows], m), strict=True):
                modes[row].append(state.values.sum(axis=1))
                tails[row], errors[row] = left_out(modes[row]), max(errors[row], state.error)
        affordable = m < _WINDOW or sum(run.solves.values()) < most_solves
        rows = rows[(tails[rows] > tol[rows]) & (affordable | (times[rows] == 0))]
        if not rows.size:
            break
    return [
        snapshot._replace(modes=np.array(found), defect=snapshot.defect + defect)
        for snapshot, found, defect in zip(snapshots, modes, tails + errors, strict=True)
    ]


def left_out(modes: list[Array]) -> float:
    """The size in the plane of all later modes, if they go on falling as the last ones did."""
    if len(modes) < _WINDOW:
        return math.inf
    sizes = np.abs(modes[-2 * _WINDOW :]).sum(axis=1)
    recent, ratio = sizes[-_WINDOW:], _SLOWEST_DECAY
    if sizes.size == 2 * _WINDOW:
        ratio = min((recent.max() / max(sizes[:_WINDOW].max(), 1e-300)) ** (1 / _WINDOW), ratio)
    following = (recent * ratio ** np.arange(_WINDOW, 0, -1)).max()
    return math.sqrt(2 / (1 - ratio**2)) * float(following)
