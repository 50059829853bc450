"""The fixed points of the noiseless flow in (r, z), and the peaks that kicks make of them."""

import math
from dataclasses import dataclass, field

import numpy as np

from fpsolver.arrays import Array, Floats
from fpsolver.model.terms import Equation

_STEP = 1e-4  # of the differences that linearise the flow
# Tumbles leave a peak singular. Its core is taken to hold this share of the probability.
_CORE_SHARE = 1e-3
# At the edge of a trap the density dies out within this share of the typical fall in r.
_EDGE_SHARE = 0.003


@dataclass(frozen=True)
class FixedPoint:
    """A circular orbit. A small offset from its radius obeys g'' + damping g' + stiffness g = 0.

    pull: how much of the damping acts on r directly.
    """

    r: float
    z: float
    damping: float
    stiffness: float
    pull: float = field(default=0.0, repr=False)

    @property
    def eigenvalues(self) -> Array:
        """The two rates of the linearised flow, the one with the larger real part first."""
        root = np.sqrt(complex(self.damping**2 / 4 - self.stiffness))
        return np.array([root, -root]) - self.damping / 2

    @property
    def stable(self) -> bool:
        return self.damping > 0 and self.stiffness > 0

    def response(self, t: Floats) -> tuple[Floats, Floats]:
        """g and the offset in z after a unit kick in z: g(0) = 0, g'(0) = 1."""
        slow, fast = self.eigenvalues
        gap = slow - fast
        g = np.exp(slow * t) * (-np.expm1(-gap * t) / gap if gap else t)
        return g.real, ((slow + self.pull) * g + np.exp(fast * t)).real


def fixed_points(equation: Equation, low: float, high: float) -> list[FixedPoint]:
    """The circular orbits with radii from `low` to `high`, where neither r nor z changes."""
    high = min(high, equation.farthest)
    if low >= high:
        return []

    def sign_changes(radii: Floats, side: int) -> Array:
        z = side * equation.level_heading(radii)
        return np.flatnonzero(np.diff(angular_drift(equation, radii, z) > 0))

    radii, found = np.geomspace(low, high, 400), []
    for side in (1, -1):
        for index in sign_changes(radii, side):
            bracket = radii[index : index + 2]
            for _ in range(3):
                fine = np.linspace(bracket[0], bracket[1], 200)
                bracket = fine[sign_changes(fine, side)[0] :][:2]
            r = equation.farthest if bracket[1] == equation.farthest else float(bracket.mean())
            found.append(_linearised(equation, r, side * float(equation.level_heading(r))))
    return found


def angular_drift(equation: Equation, r: Floats | float, z: Floats | float) -> Floats:
    """dz/dt."""
    return equation.turning(r, z) - equation.orbital(r, z)


def _linearised(equation: Equation, r: float, z: float) -> FixedPoint:
    around = r + r * _STEP * np.array([1, -1, 0, 0]), z + _STEP * np.array([0, 0, 1, -1])
    drift = angular_drift(equation, *around)
    by_r, by_z = (drift[::2] - drift[1::2]) / (2 * _STEP)
    speed = float(equation.speed_at(r))
    by_z = 0.0 if abs(by_z) < 1e-9 * speed / r else float(by_z)
    stiffness = float(speed * math.sin(z) * by_r / r) - equation.pull * by_z
    return FixedPoint(r, z, equation.pull - by_z, stiffness, equation.pull)


def peak_widths(equation: Equation, point: FixedPoint) -> tuple[float, float]:
    """The scales in r and in z of the core that weak kicks build at a stable point."""
    decay = -point.eigenvalues[0].real
    lever = point.r * abs(float(equation.orbital(point.r, point.z)))
    in_r, in_z = math.sqrt(equation.diffusion / decay), 0.0
    for kicks, rate in zip(equation.kicks, equation.rates(point.r, point.z), strict=True):
        g, z = _stable_widths(point, float(rate * kicks.damping(1)), kicks.alpha)
        # Where the heading is outward, r falls only with the square of a turn.
        r = max(lever * g, _EDGE_SHARE * point.pull * point.r * min(z, 1) ** 2 / decay)
        if kicks.is_discrete:  # whoever has not tumbled for a while has closed in
            core = _CORE_SHARE ** (decay / max(float(rate), 1e-3 * decay))
            r, z = min(r, core * point.r), min(z, core)
        in_r, in_z = max(in_r, r), max(in_z, z)
    return in_r, in_z


def _stable_widths(point: FixedPoint, rate: float, alpha: float) -> tuple[float, float]:
    """For g and for z. The core of a stable law shrinks fast, against its scale, as alpha falls."""
    duration = 12 / (alpha * -point.eigenvalues[0].real)
    # Irregular samples average over the oscillation, however many periods fit.
    t = duration * np.linspace(0, 1, 400) ** 2
    with np.errstate(over="ignore"):
        g, z = (
            (rate * np.trapezoid(np.abs(g) ** alpha, t)) ** (1 / alpha) for g in point.response(t)
        )
    core = min(alpha**2, alpha**3)
    return float(core * g), float(core * z)


def steady_headings(
    equation: Equation, r: float, *, curved: bool = True
) -> list[tuple[float, float, bool]]:
    """Each z that the drift keeps at a frozen r, the width of its peak, and whether it attracts.

    curved: whether going round the home counts, beside the steering.
    """
    z = np.linspace(-np.pi, np.pi, 4001) + 1e-4
    drift, found = angular_drift(equation, r, z) if curved else equation.turning(r, z), []
    for i in np.flatnonzero(np.diff(drift > 0)):
        slope = (drift[i + 1] - drift[i]) / (z[1] - z[0])
        heading = float(z[i] - drift[i] / slope)
        rates = zip(equation.kicks, equation.rates(r, heading), strict=True)
        widths = [
            min(rate * kicks.damping(1) / abs(slope), 1) ** (1 / kicks.alpha)
            for kicks, rate in rates
        ]
        found.append((heading, float(max(widths, default=0)), bool(slope < 0)))
    return found
