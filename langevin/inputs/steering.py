"""The checks and the scales of the user's own steering or tumble rate."""

import math

import numpy as np

from langevin.inputs.functions import SINGLE_PRECISION, UserFunction
from langevin.model import Floats

ANGLES = np.linspace(-math.pi, math.pi, 64, endpoint=False) + 0.0371  # off any likely jump
_PLAINLY_DIFFERENT = 10 * SINGLE_PRECISION  # as a share of the largest value at a radius
# From c = 1 on, b = c v0 sin(z) / r bends paths into the home itself, which no step resolves.
_STRONGEST_PULL = 0.8


def turning_length(law: UserFunction, v0: float) -> float | None:
    """The distance at which the steering becomes able to hold a circle about the home, r |b| = v0.

    A law that goes as 1 / r near the home has no scale there, so it must first outgrow that.
    For a tumble rate, this is the length of a run.
    """
    r = v0 * np.geomspace(1e-15, 1e15, 1201)
    asked, row = np.unique(np.clip(r, law.low, law.high), return_inverse=True)
    with np.errstate(over="ignore"):
        rates = np.abs(law.probe(asked[:, None], ANGLES[:: 4 if law.pointwise else 1]))
        turning = r * np.nan_to_num(rates).max(axis=1)[row]
    holds = turning >= max(v0, 2 * float(turning.min()))
    onsets = np.flatnonzero(holds[1:] & ~holds[:-1])
    return float(r[onsets[0] + 1]) if onsets.size else None


def check_periodic(law: UserFunction, r: Floats) -> None:
    """Refuse a law that was written for another range of z, or has a value at none of these radii.

    Such a law jumps at z = pi or is flat for z < 0. Only then is it asked beyond pi, where it must
    repeat itself or, like a table that ends there, be flat or undefined.
    """
    r, negative = r[:, None], ANGLES < 0
    values, ends = law.probe(r, ANGLES), law.probe(r, np.array([-math.pi, math.pi]))
    if np.isnan(values).any(axis=1).all():
        law(*np.broadcast_arrays(r[len(r) // 2], ANGLES))
    with np.errstate(all="ignore"):
        slack = _PLAINLY_DIFFERENT * np.abs(values).max(axis=1)
        suspect = (np.ptp(ends, axis=1) > slack) | (np.ptp(values[:, negative], axis=1) <= slack)
        beyond = law.probe(r[suspect], ANGLES[negative] + math.tau, wrap=False)
        differs = np.abs(beyond - values[suspect][:, negative]).max(axis=1)
        if np.any(np.minimum(differs, np.ptp(beyond, axis=1)) > slack[suspect]):
            raise ValueError(
                f"{law.name} must be periodic in z, with f(r, z + 2 pi) = f(r, z); it is asked for "
                "z in (-pi, pi]"
            )


def check_pull(steering: UserFunction, v0: float, length: float) -> None:
    """Refuse a steering that is too singular at the home."""
    near = 1e-9 * length
    rates = np.nan_to_num(steering.probe(near, ANGLES)) / ANGLES.size
    if 2 * near * float(np.sum(rates * np.sin(ANGLES))) > _STRONGEST_PULL * v0:
        raise ValueError(
            "steering pulls paths into the home as strongly as v0 sin(z) / r, which no step can "
            "resolve: soften it there, as in 1 / (r + small)"
        )


def typical_rate(law: UserFunction, v0: float, r: Floats, z: Floats) -> float:
    """How fast the law acts and changes at these points: kappa, for kappa sin z.

    The differences are wide, so that a jump counts as steep and not as infinite or absent. A step's
    error goes as the cube of the rate, hence the mean; a singular home must not decide it alone.
    """
    with np.errstate(all="ignore"):
        rates = law.probe(r, z)
        by_z = (law.probe(r, z + 0.05) - law.probe(r, z - 0.05)) / 0.1
        by_r = (law.probe(1.02 * r, z) - rates) / (0.02 * np.where(r > 0, r, 1))
        local = np.minimum(np.sqrt(rates**2 + by_z**2 + v0 * np.abs(by_r)), 1e90)
        r, local = r[np.isfinite(local)], local[np.isfinite(local)]
    if not r.size:
        return 0.0
    off_home = local[r >= np.quantile(r, 0.002)]
    return float(np.cbrt(np.mean(np.minimum(local, off_home.max()) ** 3)))


def around(length: float) -> tuple[Floats, Floats]:
    """Points (r, z) with all headings, at distances around `length`."""
    r, z = np.meshgrid(length * np.geomspace(0.7, 1.4, 36), ANGLES)
    return r, z
