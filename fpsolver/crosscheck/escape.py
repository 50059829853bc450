"""An escape probability against the simulator."""

from typing import Any

import langevin
from fpsolver.crosscheck import statistics
from fpsolver.crosscheck.passage import same_start, share_error
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison, Inconclusive
from fpsolver.results.escape import Escape


def check(escape: Escape, model: Model, **options: Any) -> Comparison:
    options = same_start(escape, "escape_probability", options)
    sample = langevin.escape_probability(model, inner=escape.inner, outer=escape.outer, **options)
    if sample.unfinished:
        raise Inconclusive(
            f"{sample.unfinished} runs reached neither circle: raise max_time from "
            f"{sample.max_time:.3g}"
        )
    pde = escape.probability, escape.error
    mc = sample.probability, share_error(escape.probability, sample.n)
    return statistics.side_by_side(escape, sample, ["probability"], pde, mc, curves={})
