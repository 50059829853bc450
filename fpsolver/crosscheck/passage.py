"""A mean first-passage time against the simulator."""

from typing import Any

import langevin
from fpsolver.crosscheck import statistics
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison, Inconclusive
from fpsolver.results.passage import PassageTime


def check(time: PassageTime, model: Model, **options: Any) -> Comparison:
    if options.get("reset"):
        raise ValueError("reset must be False in a check: only the simulator has a reset")
    target = {} if time.distance is None else {"distance": time.distance}
    simulate = getattr(langevin, f"{time.question}_time")
    sample = simulate(model, start=time.start, radius=time.radius, **target, **options)
    if sample.lower_bound:
        raise Inconclusive(
            f"{sample.unfinished} runs were unfinished, so the simulation gives only a lower "
            f"bound: raise max_time from {sample.max_time:.3g}"
        )
    pde, mc = (time.mean, time.error), (sample.mean, sample.error)
    return statistics.side_by_side(time, sample, ["mean"], pde, mc, curves={})
