"""The correlations against the simulator: three values at each lag."""

from typing import Any

import numpy as np

import langevin
from fpsolver.arrays import Floats
from fpsolver.crosscheck import statistics
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison
from fpsolver.results.correlation import QUANTITIES, Correlation


def check(memory: Correlation, model: Model, **options: Any) -> Comparison:
    sample = langevin.correlation(model, memory.times, **options)
    # A free searcher's position has no finite correlation.
    names = [name for name in QUANTITIES if np.isfinite(getattr(memory, name)).all()]
    (pde, pde_error), (mc, mc_error) = _rows(memory, names), _rows(sample, names)
    errors, groups = np.hypot(pde_error, mc_error), len(sample.group_means)
    return statistics.side_by_side(
        memory,
        sample,
        [f"{name}(t={time:.10g})" for time in memory.times for name in names],
        pde=(pde, pde_error),
        mc=(mc, mc_error),
        curves={},
        p_value=statistics.largest_deviation(mc - pde, errors, groups),
    )


def _rows(result: Any, names: list[str]) -> list[Floats]:
    """The values and the errors of either engine, lag by lag."""
    return [
        np.transpose([getattr(result, name + suffix) for name in names]).ravel()
        for suffix in ("", "_error")
    ]
