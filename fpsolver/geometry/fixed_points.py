"""The fixed points of the noiseless flow in (r, z), and the peaks that noise makes of them."""

import math
from dataclasses import dataclass

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model import Model, turning_rate


@dataclass(frozen=True)
class FixedPoint:
    """A circular orbit. A small offset from its radius obeys g'' + damping g' + stiffness g = 0."""

    r: float
    z: float
    damping: float
    stiffness: float

    @property
    def eigenvalues(self) -> Array:
        """The two rates of the linearised flow, the one with the larger real part first."""
        root = np.sqrt(complex(self.damping**2 / 4 - self.stiffness))
        return np.array([root, -root]) - self.damping / 2

    @property
    def stable(self) -> bool:
        return self.damping > 0 and self.stiffness > 0

    def response(self, t: Floats) -> tuple[Floats, Floats]:
        """g and g' after a unit kick: g(0) = 0, g'(0) = 1."""
        slow, fast = self.eigenvalues
        gap = slow - fast
        g = np.exp(slow * t) * (-np.expm1(-gap * t) / gap if gap else t)
        return g.real, (slow * g + np.exp(fast * t)).real


def fixed_points(model: Model, low: float, high: float) -> list[FixedPoint]:
    """The circular orbits with radii from `low` to `high`: cos z = 0 and b = v0 sin z / r."""
    radii = np.geomspace(low, high, 400)
    found = []
    for z in (math.pi / 2, -math.pi / 2):
        for index in _sign_changes(model, radii, z):
            bracket = radii[index : index + 2]
            for _ in range(3):
                fine = np.linspace(bracket[0], bracket[1], 200)
                bracket = fine[_sign_changes(model, fine, z)[0] :][:2]
            found.append(_linearised(model, float(bracket.mean()), z))
    return found


def _drift(model: Model, r: Floats, z: Floats | float) -> Floats:
    return turning_rate(model, r, z) - model.v0 * np.sin(z) / r


def _sign_changes(model: Model, radii: Floats, z: float) -> Array:
    return np.flatnonzero(np.diff(_drift(model, radii, z) > 0))


def _linearised(model: Model, r: float, z: float) -> FixedPoint:
    step = 1e-4
    drift = _drift(
        model, r + r * step * np.array([1, -1, 0, 0]), z + step * np.array([0, 0, 1, -1])
    )
    by_r, by_z = (drift[::2] - drift[1::2]) / (2 * step)
    damping = 0.0 if abs(by_z) < 1e-9 * model.v0 / r else float(-by_z)
    return FixedPoint(r, z, damping, stiffness=float(model.v0 * math.sin(z) * by_r / r))


def peak_widths(model: Model, point: FixedPoint) -> tuple[float, float]:
    """The scales in r and in z of the stable law that small noise builds at a stable point."""
    duration = 12 / (model.alpha * -point.eigenvalues[0].real)
    # Irregular samples average over the oscillation, however many periods fit.
    t = duration * np.linspace(0, 1, 400) ** 2
    with np.errstate(over="ignore"):
        in_r, in_z = (
            (model.noise * np.trapezoid(np.abs(g) ** model.alpha, t)) ** (1 / model.alpha)
            for g in point.response(t)
        )
    return float(model.v0 * in_r), float(in_z)
