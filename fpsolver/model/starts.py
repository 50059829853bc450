"""A ready-made start for `evolve` and `langevin.simulate`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fpsolver import checks


@dataclass(frozen=True, kw_only=True)
class Ring:
    """The density r exp(-(r - distance)^2 / (2 width^2) + cos(z - heading) / spread^2).

    It is not normalised.
    heading: the likeliest z, in radians; 0 points away from the home.
    spread: about the standard deviation of z, in radians. None gives uniform headings.
    """

    distance: float
    width: float
    heading: float = 0.0
    spread: float | None = None

    def __post_init__(self) -> None:
        checks.non_negative("distance", self.distance)
        least = max(1e-9 * self.distance, 1e-40)
        checks.number("width", self.width, f"at least {least:.3g}", lambda x: x >= least)
        checks.number("heading", self.heading)
        if self.spread is not None:
            checks.number("spread", self.spread, "at least 1e-4, or None", lambda x: x >= 1e-4)

    @property
    def support(self) -> tuple[float, float]:
        """The radii outside which the density is negligible."""
        return max(self.distance - 9 * self.width, 0.0), self.distance + 9 * self.width

    def __call__(self, r: Any, z: Any) -> Any:
        off_heading = 2 * np.sin((z - self.heading) / 2) / (self.spread or np.inf)
        return r * np.exp(-(((r - self.distance) / self.width) ** 2 + off_heading**2) / 2)
