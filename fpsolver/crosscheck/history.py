"""An evolution against the simulator: the moments at each time."""

from typing import Any

import numpy as np

import langevin
from fpsolver.crosscheck import statistics
from fpsolver.model import Model
from fpsolver.model.recording import RecordedFunction
from fpsolver.results.comparison import Comparison
from fpsolver.results.density import MOMENTS
from fpsolver.results.history import History

_POINTS = 2e6  # particles times outputs, which bounds the memory
# A spot's mean position feels the noise only a little, so it takes more particles.
_FEWEST, _MOST, _MOST_FOR_A_SPOT = 2000, 50_000, 400_000
_DRAWN = 300  # searchers, over the density in the plane
LOST_START = (
    "result must hold its start, but a file keeps any start other than a Spot only as text: check "
    "it before saving, or call {} again"
)


def check(history: History, model: Model, **options: Any) -> Comparison:
    if isinstance(history.initial, RecordedFunction):
        raise ValueError(LOST_START.format("evolve"))
    is_spot = history.bearing_modes is not None
    most = _MOST_FOR_A_SPOT if is_spot else _MOST
    options.setdefault("n", int(np.clip(_POINTS / len(history), _FEWEST, most)))
    run = langevin.simulate(model, times=history.times, initial=history.initial, **options)
    values = [moment(run.r, run.z) for moment in MOMENTS.values()] + [run.x, run.y] * is_spot
    return statistics.side_by_side(
        history,
        run,
        [f"{name}(t={time:.10g})" for time in history.times for name in history.moments],
        pde=(
            np.transpose([*history.moments.values()]),
            np.transpose([*history.moment_errors.values()]),
        ),
        mc=statistics.mean_and_error(np.stack(values, axis=1)),
        curves={"last_x": run.x[-1, :_DRAWN], "last_y": run.y[-1, :_DRAWN]} if is_spot else {},
    )
