"""Whether a user's function of (r, z) suffers from getting z in (-pi, pi] only."""

from typing import Any

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.errors import warn
from fpsolver.model.calling import Function
from fpsolver.model.functions import SINGLE_PRECISION, probe

ANGLES = (np.arange(256) + 0.5) * (2 * np.pi / 256) - np.pi
_FAR_ANGLES = np.array([-14.1, -12.3, -11.2, 14.5, 15.8, 17.9])  # well past both usual ranges of z
_FLAT = 0.05  # what the tail of a bump may still vary by out there, as a share of the bump


def is_periodic(name: str, function: Function, r: Any) -> bool:
    """Whether function(r, z + 2 pi) = function(r, z) at these radii, to single precision.

    A table that ends at z = pi counts as periodic, since it says nothing about the next turn.
    """
    radii, angles = np.reshape(r, (-1, 1)), ANGLES[::9]
    here, turned = (probe(name, function, radii, angles + z, wrap=False) for z in (0, 2 * np.pi))
    change = np.nan_to_num(np.abs(turned - here))
    return bool(change.max() <= SINGLE_PRECISION * np.nan_to_num(np.abs(here)).max())


def warn_if_cut(
    name: str, function: Function, r: Any, weights: Any = 1.0, *, tol: float = 1e-3
) -> None:
    """Warn if a start or an observable has a bump, a window or a bowl in z that is cut at +-pi.

    Functions such as z and z ** 2 are taken to be meant for (-pi, pi].

    r: a few dozen radii.
    weights: how much each point (r[:, None], ANGLES) counts in the answer.
    tol: the share of the answer that may be lost.
    """
    radii = np.reshape(r, (-1, 1))
    far = probe(name, function, radii, _FAR_ANGLES, wrap=False)
    other_turn = ANGLES - np.copysign(2 * np.pi, ANGLES)
    inside, outside = (probe(name, function, radii, z, wrap=False) for z in (ANGLES, other_turn))
    ends = probe(name, function, radii, [-np.pi, np.pi], wrap=False)
    with np.errstate(all="ignore"):
        noise = SINGLE_PRECISION * np.abs(inside).max(axis=1, keepdims=True)
        jumps = np.ptp(ends, axis=1, keepdims=True) > noise  # a periodic table does not
        is_cut = any(
            np.nansum(np.maximum(lost - noise, 0) * weights) > tol * np.nansum(kept * weights)
            for kept, lost in (_bump(inside, outside, far), _bowl(inside, outside, far, jumps))
        )
    if is_cut:
        warn(
            f"{name} is not periodic in z, and only its part with z in (-pi, pi] counts. Write it "
            "with cos(z - z0), such as exp(cos(z - z0) / spread**2) or cos(z - z0) > 0"
        )


def _bump(inside: Floats, outside: Floats, far: Floats) -> tuple[Floats, Floats]:
    """For a function that levels off far out: its height, and what the other turn would add."""
    # A function such as z > pi is constant where it is asked, and has no level far out.
    constant = np.ptp(inside, axis=1, keepdims=True) == 0
    level = np.where(constant, inside[:, :1], np.median(far, axis=1, keepdims=True))
    kept, beyond = np.abs(inside - level), np.abs(outside - level)
    height = np.maximum(kept, beyond).max(axis=1, keepdims=True)
    is_bump = constant | (np.ptp(far, axis=1, keepdims=True) <= _FLAT * height)
    return kept, (beyond - kept) * is_bump


def _bowl(inside: Floats, outside: Floats, far: Floats, jumps: Array) -> tuple[Floats, Floats]:
    """For one like (z - z0) ** 2: its size, and how much nearer its bottom the other turn lies."""
    sides = np.sign(far - np.median(inside, axis=1, keepdims=True))
    is_bowl = jumps & (np.ptp(sides, axis=1, keepdims=True) == 0)
    return np.abs(inside), sides[:, :1] * (inside - outside) * is_bowl
