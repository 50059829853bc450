"""Ready-made starts for `evolve` and `langevin.simulate`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpsolver.errors import warn
from langevin import checks

_NARROWEST_SHARE = 1e-9  # of the distance; below it, round-off in r would shape the start
_NARROWEST_WIDTH = 1e-40  # keeps the start's mass far from underflow
_NARROWEST_SPREAD = 1e-4  # round-off in cos(z) / spread^2 stays near 1e-8


@dataclass(frozen=True, kw_only=True)
class Ring:
    """The density r exp(-(r - distance)^2 / (2 width^2) + cos(z - heading) / spread^2).

    It is not normalised.
    distance, width: the radius of the ring about the home, and its standard deviation in r.
    heading: the likeliest z, in radians; 0 points away from the home.
    spread: about the standard deviation of z, in radians. None gives uniform headings.
    """

    distance: float
    width: float
    heading: float = 0.0
    spread: float | None = None

    def __post_init__(self) -> None:
        distance = checks.non_negative("distance", self.distance)
        _keep(self, distance=distance, width=_checked_width(self.width, distance))
        _keep(self, **_checked_direction("heading", self.heading, self.spread))

    @property
    def support(self) -> tuple[float, float]:
        """The radii outside which the density is negligible."""
        return max(self.distance - 9 * self.width, 0.0), self.distance + 9 * self.width

    def __call__(self, r: Any, z: Any) -> Any:
        off_heading = 2 * np.sin((z - self.heading) / 2) / (self.spread or np.inf)
        return r * np.exp(-(((r - self.distance) / self.width) ** 2 + off_heading**2) / 2)


@dataclass(frozen=True, kw_only=True)
class Spot:
    """A release at one place, with the density in (X, Y, Theta) proportional to

        exp(-((X - x)^2 + (Y - y)^2) / (2 width^2) + cos(Theta - theta) / spread^2).

    x, y: its centre, with the home at the origin.
    width: its standard deviation along each axis.
    theta: the likeliest heading, in radians counterclockwise from the x axis.
    spread: about the standard deviation of the heading, in radians. None gives uniform headings.
    """

    x: float
    y: float
    width: float
    theta: float = 0.0
    spread: float | None = None

    def __post_init__(self) -> None:
        allowed = "a finite number, up to 1e100 in size"
        for name in ("x", "y"):
            place = checks.number(name, getattr(self, name), allowed, low=-1e100, high=1e100)
            _keep(self, **{name: place})
        _keep(self, width=_checked_width(self.width, self.distance))
        _keep(self, **_checked_direction("theta", self.theta, self.spread))

    @property
    def distance(self) -> float:
        """That of its centre from the home."""
        return math.hypot(self.x, self.y)


def _keep(start: Ring | Spot, **checked: float | None) -> None:
    for name, value in checked.items():
        object.__setattr__(start, name, value)


def _checked_width(width: object, distance: float) -> float:
    least = max(_NARROWEST_SHARE * distance, _NARROWEST_WIDTH)
    return checks.number("width", width, f"from {least:.3g} to 1e100", low=least, high=1e100)


def _checked_direction(name: str, angle: object, spread: object) -> dict[str, float | None]:
    radians = checks.angle(name, angle)
    if spread is None:
        if radians:
            warn(f"{name} has no effect without spread: headings are uniform; try spread=0.3")
        return {name: radians, "spread": None}
    allowed = f"at least {_NARROWEST_SPREAD:g}, or None"
    width = checks.number("spread", spread, allowed, low=_NARROWEST_SPREAD)
    if 2 * math.pi < width <= 180:
        warn(f"spread = {width:g} is read as radians, which makes the headings almost uniform")
    return {name: radians, "spread": width}
