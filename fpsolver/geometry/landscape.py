"""Everything that the solvers ask about a model's shape, worked out once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fpsolver.geometry.fixed_points import FixedPoint, fixed_points
from fpsolver.geometry.scales import (
    FINEST_DIFFUSIVE,
    PROBE_ANGLES,
    kick_rate,
    natural_length,
    user_fields,
)
from fpsolver.geometry.tail import Tail, find_tail
from fpsolver.model import Model, SearchModel
from fpsolver.model.terms import Equation

# Beyond these the stencils' own dissipation, or round-off, would stand in for the noise.
NOISE_RANGE = (1e-5, 1e5)
_SAFETY_DEPTH = 3  # the tail that is cut off holds exp(-3) of the tolerance


@dataclass(frozen=True)
class Landscape:
    """A model with a length scale: its natural length, unless the question sets a shorter one."""

    model: Model
    length: float

    @cached_property
    def equation(self) -> Equation:
        return self.model.equation

    @property
    def rate(self) -> float:
        """How fast the searcher gets across that length."""
        equation = self.equation
        diffusing = max(FINEST_DIFFUSIVE / self.length**2, equation.wall.radius**-2)
        return max(equation.speed / self.length, equation.pull, equation.diffusion * diffusing)

    @cached_property
    def noise(self) -> float:
        """The rate at which all the kicks together erase the heading, at r = `length`."""
        return kick_rate(self.equation, self.length, 1)

    @cached_property
    def mixing(self) -> float:
        """The same, unless reversals keep the axis of the heading for longer."""
        return min(self.noise, kick_rate(self.equation, self.length, 2))

    def slowest_rate(self, high: float) -> float:
        """A low guess of the slowest decay on a grid that ends at `high`."""
        equation = self.equation
        spreading = (equation.speed**2 / self.noise + equation.diffusion) / high**2
        return min(self.mixing, spreading + equation.pull, self.rate)

    @cached_property
    def tail(self) -> Tail:
        return find_tail(self.equation, self.length)

    @cached_property
    def limit(self) -> float:
        """The radius that no grid should pass: the wall, or the end of a table in the steering."""
        return min(self.equation.wall.radius, self._end_of_law)

    def reach(self, tol: float) -> float | None:
        """The radius beyond which the stationary density adds far less than `tol` to <r>."""
        equation, depth = self.equation, _SAFETY_DEPTH - math.log(tol)
        reach = min(self.tail.reach(depth), equation.wall.radius)
        if equation.pull:  # diffusion in a trap adds a Gaussian to what swimming alone reaches
            blur = math.sqrt(2 * (depth + _SAFETY_DEPTH) * equation.diffusion / equation.pull)
            reach = min(reach, equation.farthest + blur)
        if self.tail.reach(depth - _SAFETY_DEPTH) <= self._end_of_law:
            reach = min(reach, self._end_of_law)
        return reach if reach < math.inf else None

    def orbits(self, low: float, high: float, *, repelling: bool = False) -> list[FixedPoint]:
        """The circular orbits between two radii: centres, attractors and, if asked, repellers."""
        points = fixed_points(self.equation, max(low, 1e-3 * self.length), high)
        return [
            point for point in points if point.stiffness > 0 and (repelling or point.damping >= 0)
        ]

    def require_length(self, name: str, value: float, least: float = 0.0) -> None:
        """Refuse a length that no grid can span together with the model's own."""
        low, high = least * self.length, 1e4 * self.length
        if not low <= value <= high:
            raise ValueError(
                f"{name} must be from {low:.3g} to {high:.3g}, as the searcher turns within a "
                f"length of {self.length:.3g}, got {value:g}"
            )

    def require_noise(self, remedy: str = "") -> None:
        low, high = (bound * self.rate for bound in NOISE_RANGE)
        if self.mixing < low <= self.noise:
            raise ValueError(
                "noise or diffusion must be larger for the PDE, since reversals alone keep the "
                f"axis of the heading{remedy}"
            )
        if not low <= self.noise <= high:
            alone = self.noise == self.model.noise
            name = "noise" if alone else "noise, with what tumbles and diffusion add to it,"
            raise ValueError(
                f"{name} must be from {low:.3g} to {high:.3g} to solve this model's PDE, "
                f"got {self.noise:g}{remedy}"
            )

    def require_smooth_wall(self, high: float, remedy: str) -> None:
        """Refuse a grid that ends at a wall on which a finite share of the searchers sits."""
        equation = self.equation
        reached = equation.wall.radius <= high and equation.wall.radius < equation.farthest
        if reached and not equation.wall.mirrors and not equation.diffusion:
            raise ValueError(
                "wall='slide' needs diffusion > 0 in the PDE, since searchers would sit on the "
                f"wall itself: {remedy}"
            )

    @cached_property
    def _end_of_law(self) -> float:
        if self.equation.is_sine:
            return math.inf
        radii = self.length * np.geomspace(1, 1e4, 33)
        for _ in range(4):
            fields = user_fields(self.equation, radii[:, None], PROBE_ANGLES[::6], finite=False)
            first = int(np.cumprod(np.isfinite(fields).all(axis=(0, 2))).sum())
            if first in (0, radii.size):
                return math.inf
            radii = np.linspace(radii[first - 1], radii[first], 33)
        return float(radii[0])


def confining_landscape(model: Model, tol: float, remedy: str = "") -> tuple[Landscape, float]:
    """The landscape of a model that has a stationary density, and the reach of that density.

    remedy: what to add to the refusal of a noise that only the simulator takes.
    """
    if not model.equation.kicks:
        raise ValueError(
            "noise must be > 0, or else tumble_rate or diffusion: without any randomness there is "
            "no stationary density"
        )
    length = natural_length(model)
    if isinstance(model, SearchModel) and length is None:
        raise ValueError(
            "kappa must be > 0, or there must be a trap or an arena: a free particle spreads "
            "without end, and has no stationary density"
        )
    if length is not None:
        landscape = Landscape(model, length)
        landscape.require_noise(remedy)
        if (reach := landscape.reach(tol)) is not None:
            return landscape, reach
    if isinstance(model, SearchModel):
        raise ValueError(f"gamma is too close to pi/2 to confine the searcher, got {model.gamma!r}")
    raise ValueError(
        "steering does not confine the searcher, or too weakly: far from the home it must turn it "
        "back, as k(r) sin(z) does where k(r) stays above about 5 v0 / r"
    )
