"""An evolution against the simulator: four moments at each time."""

from typing import Any

import numpy as np

import langevin
from fpsolver.crosscheck import statistics
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS
from fpsolver.results.history import History


def check(history: History, model: Model, **options: Any) -> Comparison:
    options.setdefault("n", int(np.clip(2e6 / len(history), 2000, 50_000)))
    run = langevin.simulate(model, times=history.times, initial=history.initial, **options)
    values = np.stack([moment(run.r, run.z) for moment in MOMENTS.values()], axis=1)
    return statistics.side_by_side(
        history,
        run,
        [f"{name}(t={time:.10g})" for time in history.times for name in MOMENTS],
        pde=(
            [[*density.moments.values()] for density in history],
            [[*density.moment_errors.values()] for density in history],
        ),
        mc=statistics.mean_and_error(values),
        curves={},
    )
