"""What the numbers say of a reading. Positions are complex, and `track` numbers their tracks."""

from typing import NamedTuple

import numpy as np

from fpsolver.arrays import Array, Floats

FEWEST_STEPS = 8  # fewer are evidence of nothing
SMOOTH, ROUGH = 0.35, 0.8  # roughnesses; unrelated numbers have 1


class Steps(NamedTuple):
    """From each row in `before` to the next of its track, in `after`."""

    before: Array
    after: Array

    def of(self, values: Array) -> Array:
        return np.asarray(values[self.after] - values[self.before])

    @property
    def size(self) -> int:
        return self.before.size


class Motion(NamedTuple):
    """The usual distance between any two points of a track, and the usual step as a share of it."""

    extent: float
    roughness: float


def steps_along(track: Array, valid: Array, t: Floats | None = None) -> Steps:
    """The steps between valid rows, in the order of `t` or else of the rows."""
    rows = np.flatnonzero(valid & (track >= 0) & (True if t is None else np.isfinite(t)))
    rows = rows[np.lexsort((track[rows],) if t is None else (t[rows], track[rows]))]
    within = np.diff(track[rows]) == 0
    return Steps(rows[:-1][within], rows[1:][within])


def usual(values: Array) -> float:
    """The median size of those that are not 0, or else 0."""
    sizes = abs(values)
    return float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else 0.0


def motion(position: Array, track: Array, t: Floats | None = None) -> Motion | None:
    """None if no track is long enough to tell."""
    valid = np.isfinite(position)
    valid &= np.bincount(track + 1, valid)[track + 1] > FEWEST_STEPS
    if not (steps := steps_along(track, valid, t)).size:
        return None
    shuffled = np.random.default_rng(0).random(track.size)
    extent = usual(steps_along(track, valid, shuffled).of(position))
    return Motion(extent, usual(steps.of(position)) / extent if extent else 0.0)


def misfit(position: Array, other: Array) -> float:
    """From 0 if one is the other shifted, turned and scaled, to 1 if they are unrelated."""
    both = np.isfinite(position) & np.isfinite(other)
    if both.sum() < 3:
        return 0.0
    a, b = (each[both] - each[both].mean() for each in (position, other))
    norms = np.vdot(a, a).real * np.vdot(b, b).real
    return float(np.sqrt(max(0, 1 - abs(np.vdot(a, b)) ** 2 / norms))) if norms else 1.0


def keep_their_distance(position: Array, other: Array, extent: float) -> bool:
    """As two points of one body do, while they move over this extent."""
    apart = abs(position - other)
    if not np.isfinite(apart).any():
        return False
    near, middle, far = np.nanquantile(apart, [0.1, 0.5, 0.9])
    return bool(far - near <= min(middle, extent) / 2)
