"""The lengths and rates of a model, and how far its density extends, worked out once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fpsolver.discretization.states import States
from fpsolver.geometry.fixed_points import FixedPoint, fixed_points
from fpsolver.geometry.lengths import (
    FINEST_DIFFUSIVE,
    PROBE_ANGLES,
    kick_rate,
    natural_length,
    user_fields,
)
from fpsolver.geometry.tail import Tail, find_tail
from fpsolver.model import Model
from fpsolver.model.terms import Equation

# Beyond these the stencils' own dissipation, or round-off, would stand in for the noise.
NOISE_RANGE = (1e-5, 1e5)
_DISC_MODE = 15  # the slowest radial mode of a disc decays at about this diffusivity / radius^2
_SAFETY_DEPTH = 3  # the tail that is cut off holds exp(-3) of the tolerance


@dataclass(frozen=True)
class Scales:
    """A model with a length scale: its natural length, unless the question sets a shorter one.

    restart_rate: how often the question puts the searcher back to its start.
    """

    model: Model
    length: float
    restart_rate: float = 0.0

    @cached_property
    def equation(self) -> Equation:
        return self.model.equation

    @cached_property
    def speed(self) -> float:
        """That along the heading or, without any, that of whatever else moves the searcher."""
        equation, length = self.equation, self.length
        otherwise = equation.diffusion / length + equation.pull * length
        return equation.top_speed(0, min(3 * length, equation.radius)) or otherwise

    @property
    def rate(self) -> float:
        """How fast the searcher gets across that length."""
        equation = self.equation
        diffusing = max(FINEST_DIFFUSIVE / self.length**2, equation.radius**-2)
        return max(self.speed / self.length, equation.pull, equation.diffusion * diffusing)

    def rate_across(self, width: float, r: float) -> float:
        """How fast a feature at r moves or spreads by its own width."""
        equation = self.equation
        return (self.speed + equation.pull * r + equation.diffusion / width) / width

    @property
    def fastest_rate(self) -> float:
        """How fast the velocity changes, by all causes together."""
        switching = self.equation.switching
        return self.rate + self.noise + (switching.rates.sum(axis=0).max() if switching else 0)

    @cached_property
    def noise(self) -> float:
        """The rate at which all the kicks together erase the heading, at r = `length`."""
        return kick_rate(self.equation, self.length, 1) + self.restart_rate

    @cached_property
    def mixing(self) -> float:
        """The same, unless reversals keep the axis of the heading for longer."""
        return min(self.noise, kick_rate(self.equation, self.length, 2) + self.restart_rate)

    def slowest_rate(self, high: float) -> float:
        """A low guess of the slowest decay on a grid that ends at `high`."""
        equation = self.equation
        spreading = (self.speed**2 / self.noise + equation.diffusion) / high**2
        return min(self.mixing, spreading + equation.pull, self.rate, self._inner_rate)

    @property
    def confined_rate(self) -> float:
        """About the slowest decay that a trap or a wall alone would give, and 0 without either."""
        equation = self.equation
        diffusivity = self.speed**2 / (2 * self.noise) + equation.diffusion
        return max(equation.pull, _DISC_MODE * diffusivity / equation.radius**2)

    @cached_property
    def _inner_rate(self) -> float:
        """The slowest at which the inner state is forgotten."""
        generator = States.of(self.equation.inner, 2).generator
        return float(np.sort(np.abs(np.linalg.eigvals(generator)))[1:].min(initial=math.inf))

    @cached_property
    def tail(self) -> Tail:
        return find_tail(self.equation, self.length, self.speed, self.restart_rate)

    @cached_property
    def limit(self) -> float:
        """The radius that no grid should pass: the wall, or the end of a table in the steering."""
        return min(self.equation.wall.radius, self._end_of_law)

    def extent(self, tol: float) -> float | None:
        """The radius beyond which the stationary density adds far less than `tol` to <r>.

        With restarts, it counts from the edge of the start.
        """
        equation, depth = self.equation, _SAFETY_DEPTH - math.log(tol)
        extent = min(self.tail.extent(depth), equation.wall.radius)
        extent = min(extent, max(_trap_extent(each, depth) for each in equation.regimes))
        if self.tail.extent(depth - _SAFETY_DEPTH) <= self._end_of_law:
            extent = min(extent, self._end_of_law)
        return extent if extent < math.inf else None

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
            alone = all(kicks.name == "noise" for kicks in self.equation.kicks)
            name = "noise" if alone else "noise, with what tumbles and diffusion add to it,"
            raise ValueError(
                f"{name} must be from {low:.3g} to {high:.3g} to solve this model's PDE, "
                f"got {self.noise:g}{remedy}"
            )

    def require_smooth_wall(self, high: float, remedy: str) -> None:
        """Refuse a grid that ends at a wall on which a finite share of the searchers sits."""
        equation = self.equation
        undiffused = (each for each in equation.regimes if not each.diffusion)
        reached = any(equation.radius < each.farthest for each in undiffused)
        if reached and equation.radius <= high and not equation.wall.mirrors:
            raise ValueError(
                "wall='slide' needs diffusion > 0 in the PDE, since searchers would sit on the "
                f"wall itself: {remedy}"
            )

    @cached_property
    def _end_of_law(self) -> float:
        if not self.equation.has_functions:
            return math.inf
        radii = self.length * np.geomspace(1, 1e4, 33)
        for _ in range(4):
            fields = user_fields(self.equation, radii[:, None], PROBE_ANGLES[::6], finite=False)
            has_speed = np.isfinite(self.equation.speed_at(radii, finite=False))
            first = int(np.cumprod(np.isfinite(fields).all(axis=(0, 2)) & has_speed).sum())
            if first in (0, radii.size):
                return math.inf
            radii = np.linspace(radii[first - 1], radii[first], 33)
        return float(radii[0])


def _trap_extent(equation: Equation, depth: float) -> float:
    """Diffusion in a trap adds a Gaussian to what swimming alone reaches."""
    if not equation.diffusion:
        return equation.farthest
    variance = equation.diffusion / equation.pull if equation.pull else math.inf
    return equation.farthest + math.sqrt(2 * (depth + _SAFETY_DEPTH) * variance)


def free_scales(model: Model, length: float, restart_rate: float = 0.0) -> Scales:
    """Those of a model that need not be confined, for a question no larger than `length`."""
    equation, length = model.equation, min(natural_length(model) or math.inf, length)
    if restart_rate:
        forgetting = restart_rate + kick_rate(equation, length, 1)
        diffusivity = equation.top_speed(0, length) ** 2 / forgetting + equation.diffusion
        length = min(length, math.sqrt(diffusivity / restart_rate) or math.inf)
    return Scales(model, length, restart_rate)


def confined_scales(model: Model, tol: float, remedy: str = "") -> tuple[Scales, float]:
    """The scales of a model that has a stationary density, and the extent of that density.

    remedy: what to add to the refusal of a noise that only the simulator takes.
    """
    equation = model.equation
    if not equation.kicks:
        raise ValueError(
            "noise must be > 0, or else tumble_rate or diffusion: without any randomness there is "
            "no stationary density" + remedy * bool(equation.inner)
        )
    if equation.edge == 0:
        raise ValueError("v0 or diffusion must be > 0: the trap draws every searcher to the home")
    length = natural_length(model)
    if length is None and not (equation.has_functions and equation.speed):
        raise ValueError(
            f"{'kappa' if equation.speed else 'v0'} must be > 0, or there must be a trap or an "
            "arena: a free particle spreads without end, and has no stationary density"
        )
    if length is not None:
        scales = Scales(model, length)
        scales.require_noise(remedy)
        if (extent := scales.extent(tol)) is not None:
            return scales, extent
    if not equation.has_functions:
        raise ValueError("gamma is too close to pi/2, or drifts too far, to confine the searcher")
    raise ValueError(
        "steering does not confine the searcher, or too weakly: far from the home it must turn it "
        "back, as k(r) sin(z) does where k(r) stays above about 5 v0 / r"
    )
