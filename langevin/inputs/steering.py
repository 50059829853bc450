"""The checks and the scales of the user's own functions."""

import math

import numpy as np

from langevin import checks
from langevin.checks.functions import UserFunction
from langevin.model import Floats

ANGLES = np.linspace(-math.pi, math.pi, 64, endpoint=False) + 0.0371  # off any likely jump
# From c = 1 on, b = c v0 sin(z) / r bends paths into the home itself, which no step resolves.
_STRONGEST_PULL = 0.8


def turning_length(law: UserFunction, v0: float) -> float | None:
    """The distance at which the steering becomes able to hold a circle about the home, r |b| = v0.

    A law that goes as 1 / r near the home has no scale there, so it must first outgrow that.
    For a tumble rate or a noise, this is the length of a run.
    """
    r = v0 * np.geomspace(1e-15, 1e15, 1201)
    asked, row = np.unique(np.clip(r, law.low, law.high), return_inverse=True)
    with np.errstate(over="ignore"):
        rates = np.abs(law.probe(asked[:, None], ANGLES[:: 4 if law.pointwise else 1]))
        turning = r * np.nan_to_num(rates).max(axis=1)[row]
    holds = turning >= max(v0, 2 * float(turning.min()))
    onsets = np.flatnonzero(holds[1:] & ~holds[:-1])
    return float(r[onsets[0] + 1]) if onsets.size else None


def typical_speed(own: dict[str, UserFunction], rate: float, noise: float, start: float) -> float:
    """The largest of the user's own v0 about the distance at which it first can be turned round.

    own: all the user's functions. rate, noise: the numbers that pull it home, and that turn it.
    """
    r = np.geomspace(1e-15, 1e15, 301)[:, None]
    with np.errstate(all="ignore"):
        sizes = {
            name: np.abs(np.nan_to_num(law.probe(r, ANGLES[::8]))).max(axis=1)
            for name, law in own.items()
        }
        speeds, rates = sizes.pop("v0"), sizes.pop("steering", 0) + np.full(r.size, rate)
        rates = rates if rates.any() else sum(sizes.values(), rates + noise)
        turned = np.flatnonzero((r[:, 0] * rates >= speeds) & (speeds > 0))
    length = r[turned[0], 0] if turned.size and turned[0] else 0  # v0 = r has no such distance
    near = np.append((length or start or 1) * np.geomspace(0.03, 3, 24), start)
    usual = np.nan_to_num(own["v0"].probe(near, 0.0), posinf=0).max()
    return float(np.clip(usual if usual > 0 else speeds.max(), 0, checks.LARGEST))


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
        squared = rates**2 + by_z**2 + v0 * np.abs(by_r)
        if law.name == "v0":  # a speed acts by its slope, and changes by its curvature
            behind = (rates - law.probe(r / 1.02, z)) / (0.02 / 1.02 * np.where(r > 0, r, 1))
            squared = by_r**2 + rates * np.abs(by_r - behind) / (0.02 * np.where(r > 0, r, 1))
        local = np.minimum(np.sqrt(squared), 1e90)
        r, local = r[np.isfinite(local)], local[np.isfinite(local)]
    if not r.size:
        return 0.0
    off_home = local[r >= np.quantile(r, 0.002)]
    return float(np.cbrt(np.mean(np.minimum(local, off_home.max()) ** 3)))


def around(length: float) -> tuple[Floats, Floats]:
    """Points (r, z) with all headings, at distances around `length`."""
    r, z = np.meshgrid(length * np.geomspace(0.7, 1.4, 36), ANGLES)
    return r, z
