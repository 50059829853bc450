"""The user's own steering law: calling it, checking it, and finding its scales.

The law is never compiled. The kernel hands it whole arrays, so it may use anything NumPy can do,
and it always sees the present values of its globals.
"""

import math

import numpy as np

from langevin.model import Field, Floats

_ANGLES = np.linspace(-math.pi, math.pi, 64, endpoint=False) + 0.0371  # off any likely jump


def evaluate(name: str, function: Field, r: Floats, z: Floats) -> Floats:
    """A user's function on arrays of one shape. It gets copies, which it is free to change."""
    try:
        values = np.asarray(function(r.copy(), z.copy())).astype(
            float, casting="same_kind", copy=False
        )
        return values if values.shape == r.shape else np.broadcast_to(values, r.shape)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise ValueError(
            f"{name} must take arrays (r, z) and return real numbers; write it with NumPy "
            f"functions such as np.sin and np.where ({cause})"
        ) from error


def tabulate(name: str, function: Field, r: Floats, z: Floats) -> Floats:
    """A user's function at every pair of r and z, with its floating-point warnings silenced."""
    with np.errstate(all="ignore"):
        return evaluate(name, function, *np.meshgrid(r, z, indexing="ij"))


def turning_rates(steering: Field, r: Floats, z: Floats) -> Floats:
    rates = evaluate("steering", steering, r, z)
    if not np.isfinite(rates).all():
        bad = np.flatnonzero(~np.isfinite(rates))[0]
        raise ValueError(
            f"steering returns NaN or infinity at r = {r.flat[bad]:.4g}, z = {z.flat[bad]:.4g}"
        )
    return rates


def turn_angles(steering: Field, r: Floats, z: Floats, dt: float, euler: bool) -> Floats:
    """How far the heading turns in dt at a fixed position, by the midpoint rule or by Euler's."""
    rates = turning_rates(steering, r, z)
    return dt * (rates if euler else turning_rates(steering, r, z + dt / 2 * rates))


def turning_length(steering: Field, v0: float) -> float | None:
    """The distance at which the steering becomes able to hold a circle about the home, r |b| = v0.

    A law that goes as 1 / r near the home has no scale there, so it must first outgrow that.
    """
    r = v0 * np.geomspace(1e-15, 1e15, 1201)
    with np.errstate(over="ignore"):
        turning = r * np.nan_to_num(np.abs(tabulate("steering", steering, r, _ANGLES))).max(axis=1)
    holds = turning >= max(v0, 2 * float(turning.min()))
    onsets = np.flatnonzero(holds[1:] & ~holds[:-1])
    return float(r[onsets[0] + 1]) if onsets.size else None


def check_steering(steering: Field, v0: float, length: float) -> None:
    """Refuse a law that is undefined, not periodic or too singular. `length` is its scale."""
    r = length * np.geomspace(1e-3, 30, 200)
    rates, shifted = (tabulate("steering", steering, r, z) for z in (_ANGLES, _ANGLES + math.tau))
    if np.isnan(rates).any():
        row, column = np.argwhere(np.isnan(rates))[0]
        raise ValueError(f"steering returns NaN at r = {r[row]:.4g}, z = {_ANGLES[column]:.4g}")
    with np.errstate(all="ignore"):
        differs = np.abs(shifted - rates) > 1e-6 * np.abs(rates).max(axis=1, keepdims=True)
    if differs.any():
        raise ValueError("steering must be periodic in z, with b(r, z + 2 pi) = b(r, z)")
    # From c = 1 on, b = c v0 sin(z) / r bends paths into the home itself, which no step resolves.
    near = 1e-9 * length
    rates = np.nan_to_num(tabulate("steering", steering, np.array([near]), _ANGLES)) / _ANGLES.size
    if near * float(np.sum(rates * np.sin(_ANGLES))) > 0.4 * v0:
        raise ValueError(
            "steering pulls paths into the home as strongly as v0 sin(z) / r, which no step can "
            "resolve: soften it there, as in 1 / (r + small)"
        )


def typical_rate(steering: Field, v0: float, r: Floats, z: Floats) -> float:
    """How fast the steering acts and changes at these points: kappa, for kappa sin z.

    The differences are wide, so that a jump counts as steep and not as infinite or absent. A step's
    error goes as the cube of the rate, hence the mean; a singular home must not decide it alone.
    """
    with np.errstate(all="ignore"):
        rates = turning_rates(steering, r, z)
        by_z = (turning_rates(steering, r, z + 0.05) - turning_rates(steering, r, z - 0.05)) / 0.1
        by_r = (turning_rates(steering, 1.02 * r, z) - rates) / (0.02 * np.where(r > 0, r, 1))
        local = np.minimum(np.sqrt(rates**2 + by_z**2 + v0 * np.abs(by_r)), 1e90)
    off_home = local[r >= np.quantile(r, 0.002)]
    return float(np.cbrt(np.mean(np.minimum(local, off_home.max()) ** 3)))


def rate_near(steering: Field, v0: float, length: float) -> float:
    """`typical_rate` over all headings, at distances around `length`."""
    return typical_rate(steering, v0, *np.meshgrid(length * np.geomspace(0.7, 1.4, 36), _ANGLES))
