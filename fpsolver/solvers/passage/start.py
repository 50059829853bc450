"""Where the searchers start and restart: on a circle about the home, or spread by a density."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fpsolver.arrays import Floats
from fpsolver.geometry.start import Initial
from fpsolver.geometry.walls import diffusivity
from fpsolver.model import Model
from fpsolver.model.starts import Spot
from fpsolver.solvers.passage.mean_time import within_arena
from langevin import checks

_TANGENT = 1e-12  # in radians, for the round-off in a heading of pi / 2
_CELLS = 100  # in r, over a whole density and again over its bulk
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Start:
    """The circle r = `radius` with z = `heading`, or with a uniform z. Or else `initial`.

    located: where `initial` lies. Its typical distance from the home is then the `radius`.
    restart_rate: how often a searcher is put back to a fresh draw of this start.
    """

    radius: float
    heading: float | None = None
    restart_rate: float = 0.0
    initial: Initial | Spot | None = None
    located: Any = None

    @classmethod
    def checked(cls, model: Model, asked: Start, tol: float) -> Self:
        heading = None if asked.heading is None else checks.angle("heading", asked.heading)
        rate = checks.non_negative("restart_rate", asked.restart_rate)
        radius = checks.non_negative("start", asked.radius)
        if asked.initial is None:
            return cls(within_arena(model, "start", radius), heading, rate)
        if heading is not None:
            raise ValueError("heading must be None with initial, which has its own headings")
        from fpsolver.solvers.evolution.release import (
            checked_release,  # late: it brings much of SciPy
        )

        located = checked_release(asked.initial, radius or 1.0, model.equation.radius, tol).start
        return cls(min(located.distance, located.extent), None, rate, asked.initial, located)

    @property
    def farthest(self) -> float:
        return self.located.extent if self.located else self.radius

    @property
    def record(self) -> dict[str, Any]:
        """For the result."""
        rate = self.restart_rate or None
        return {"heading": self.heading, "restart_rate": rate, "initial": self.initial}

    def has_arrived(self, model: Model, goal: float, side: int) -> bool:
        """Whether it lies on or beyond the circle r = `goal`, as seen from this `side` in r.

        A start on the circle whose given heading leads away from it has not, unless it diffuses.
        """
        radii = self.radii(goal)
        low, high = (goal, radii.max()) if side > 0 else (radii.min(), goal)
        if not checks.reaches(low, high):
            return False
        if self.heading is None or diffusivity(model.equation) or not checks.reaches(high, low):
            return True
        away = (side * each.outward(goal, self.heading) for each in model.equation.regimes)
        return not max(away) > _TANGENT * model.equation.top_speed(0, goal)

    def radii(self, goal: float) -> Floats:
        return self.rings(goal)[0] if self.located else np.array([self.radius])

    def rings(self, *circles: float) -> tuple[Floats, Floats, Floats]:
        """A quadrature of `initial`, cut at these circles: r, z, and the mass at each pair."""
        located, even = self.located, np.linspace(0, 1, _CELLS + 1)
        beside = np.outer(circles, 1 + np.outer([-1, 1], [0, 1e-4, 1e-3, 1e-2]).ravel()).ravel()
        bulk = located.distance + 5 * located.width * (2 * even - 1)
        faces = np.r_[located.extent * even, bulk, beside, [edge.place for edge in located.edges]]
        faces = np.unique(faces.clip(0, located.extent))
        widths, gauss = np.diff(faces), 0.5 + np.array([-1, 1]) / math.sqrt(12)
        r = (faces[:-1, None] + widths[:, None] * gauss).ravel()
        z = np.linspace(-np.pi, np.pi, max(located.angles // 2, 1024), endpoint=False) + 1e-3
        masses = located.density(r[:, None], z) * widths.repeat(2)[:, None]
        kept = masses.sum(axis=1) > _NEGLIGIBLE * masses.sum()
        return r[kept], z, masses[kept] / masses[kept].sum()
