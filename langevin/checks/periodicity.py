"""Whether a user's function of (r, z) suffers from getting z in (-pi, pi] only."""

import math
from typing import Any

import numpy as np

from langevin.checks.functions import SINGLE_PRECISION, UserFunction, checked
from langevin.errors import warn
from langevin.model import Field, Floats

ANGLES = (np.arange(256) + 0.5) * (2 * np.pi / 256) - np.pi
_FAR_ANGLES = np.array([-14.1, -12.3, -11.2, 14.5, 15.8, 17.9])  # well past both usual ranges of z
_JUMP = 0.02  # a table that lacks its last row leaves a smaller step at z = pi
_FLAT = 0.05  # what the tail of a bump may still vary by out there, as a share of the bump


def require_periodic(law: UserFunction, radii: Floats) -> None:
    """Refuse a law that was written for another range of z, or has a value at none of these radii.

    Such a law jumps at z = pi or is flat for z < 0. Only then is it asked beyond pi, where it must
    repeat itself or, like a table that ends there, be flat or undefined.
    """
    r, z = radii[:, None], ANGLES[1::4]
    values, ends = law.probe(r, z), law.probe(r, [math.nextafter(-math.pi, 0), math.pi])
    if np.isnan(values).any(axis=1).all():
        law(r[len(r) // 2], z)
    with np.errstate(all="ignore"):
        sizes = np.abs(values).max(axis=1)
        slack, jumps = 5 * SINGLE_PRECISION * sizes, np.ptp(ends, axis=1) > _JUMP * sizes
        suspect = jumps | (np.ptp(values[:, z < 0], axis=1) <= slack)
        beyond = law.probe(r[suspect], z[z < 0] + math.tau, wrap=False)
        differs = np.abs(beyond - values[suspect][:, z < 0]).max(axis=1)
        if np.any(np.minimum(differs, np.ptp(beyond, axis=1)) > slack[suspect]):
            raise ValueError(
                f"{law.name} must be periodic in z, which runs from -pi to pi: write it with sin "
                f"and cos, so that {law.name}(r, z + 2 pi) = {law.name}(r, z)"
            )


def warn_if_cut(
    name: str, function: Field, r: Any, weights: Any = 1.0, *, tol: float = 1e-3
) -> None:
    """Warn if a start or an observable has a bump, a window or a bowl in z that is cut at +-pi.

    Functions such as z and z ** 2 are taken to be meant for (-pi, pi].

    r: a few dozen radii.
    weights: how much each point (r[:, None], ANGLES) counts in the answer.
    tol: the share of the answer that may be lost.
    """
    radii = np.reshape(r, (-1, 1))
    law = checked(name, function, radii, ANGLES, any_scale=True)
    other_turn = ANGLES - np.copysign(2 * np.pi, ANGLES)
    far, inside, outside, ends = (
        law.probe(radii, z, wrap=False) for z in (_FAR_ANGLES, ANGLES, other_turn, [-np.pi, np.pi])
    )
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


def _bowl(inside: Floats, outside: Floats, far: Floats, jumps: Any) -> tuple[Floats, Floats]:
    """For one like (z - z0) ** 2: its size, and how much nearer its bottom the other turn lies."""
    sides = np.sign(far - np.median(inside, axis=1, keepdims=True))
    is_bowl = jumps & (np.ptp(sides, axis=1, keepdims=True) == 0)
    return np.abs(inside), sides[:, :1] * (inside - outside) * is_bowl
