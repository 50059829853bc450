"""Everything that the solvers ask about a model's shape, worked out once."""

import math
from dataclasses import dataclass
from functools import cached_property

from fpsolver.geometry.fixed_points import FixedPoint, fixed_points
from fpsolver.geometry.scales import turning_length
from fpsolver.geometry.tail import Tail, find_tail
from fpsolver.model import Model, SearchModel

# Beyond these the stencils' own dissipation, or round-off, would stand in for the noise.
NOISE_RANGE = (1e-5, 1e5)


@dataclass(frozen=True)
class Landscape:
    """A model with a length scale: its turning length, unless the question sets a shorter one."""

    model: Model
    length: float

    @property
    def rate(self) -> float:
        return self.model.v0 / self.length

    @cached_property
    def tail(self) -> Tail:
        return find_tail(self.model, self.length)

    def reach(self, tol: float) -> float | None:
        """The radius beyond which the stationary density adds far less than `tol` to <r>."""
        return self.tail.reach(3 - math.log(tol))

    def orbits(self, low: float, high: float, *, repelling: bool = False) -> list[FixedPoint]:
        """The circular orbits between two radii: centres, attractors and, if asked, repellers."""
        low = max(low, 1e-3 * self.length)
        points = fixed_points(self.model, low, high) if low < high else []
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
        if not low <= self.model.noise <= high:
            raise ValueError(
                f"noise must be from {low:.3g} to {high:.3g} to solve this model's PDE, "
                f"got {self.model.noise:g}{remedy}"
            )


def confining_landscape(model: Model, tol: float) -> tuple[Landscape, float]:
    """The landscape of a model that has a stationary density, and the reach of that density."""
    if model.noise == 0:
        raise ValueError("noise must be > 0: without noise there is no stationary density")
    if isinstance(model, SearchModel) and model.kappa == 0:
        raise ValueError("kappa must be > 0: a free particle has no stationary density")
    length = turning_length(model)
    if length is not None:
        landscape = Landscape(model, length)
        landscape.require_noise()
        if (reach := landscape.reach(tol)) is not None:
            return landscape, reach
    if isinstance(model, SearchModel):
        raise ValueError(f"gamma is too close to pi/2 to confine the searcher, got {model.gamma!r}")
    raise ValueError(
        "steering does not confine the searcher, or too weakly: far from the home it must turn it "
        "back, as k(r) sin(z) does where k(r) stays above about 5 v0 / r"
    )
