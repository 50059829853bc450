"""One passage by both engines, over a list of cases."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from matplotlib.axes import Axes

import fpsolver
import langevin
from fpsolver.model import Model
from validation import drawing
from validation.claims import Check, agree
from validation.estimates import Estimate, mean_time, stack
from validation.study import Setup

TARGET = {"start": 0.1, "distance": 1, "radius": 0.3}


class Times(NamedTuple):
    pde: Estimate
    simulation: Estimate

    def agree(self, claim: str) -> Check:
        return agree(claim, pde=self.pde, simulation=self.simulation)

    def draw(self, ax: Axes, x: Any, style: int, label: str | None = None) -> None:
        ax.plot(x, self.pde.value, color=drawing.COLOURS[style], label=label)
        drawing.symbols(ax, x, self.simulation, style)


def mean_times(setup: Setup, question: str, cases: Iterable[tuple[Model, dict[str, Any]]]) -> Times:
    """cases: each a model and the question's keywords."""
    n, tol = setup.choose((20_000, 0.015), quick=(3000, 0.03))
    cases, solve, simulate = list(cases), getattr(fpsolver, question), getattr(langevin, question)
    return Times(
        stack(mean_time(solve(model, **given, tol=tol)) for model, given in cases),
        stack(
            mean_time(simulate(model, **given, n=n, seed=setup.seed())) for model, given in cases
        ),
    )
