"""An escape probability against the simulator."""

from typing import Any

import langevin
from fpsolver.crosscheck import statistics
from fpsolver.crosscheck.passage import share_error
from fpsolver.model import Model
from fpsolver.results.comparison import Comparison, Inconclusive
from fpsolver.results.escape import Escape


def check(escape: Escape, model: Model, **options: Any) -> Comparison:
    asked = {name: getattr(escape, name) for name in ("start", "inner", "outer", "heading")}
    sample = langevin.escape_probability(model, **asked, **options)
    if sample.unfinished:
        raise Inconclusive(
            f"{sample.unfinished} runs reached neither circle: raise max_time from "
            f"{sample.max_time:.3g}"
        )
    pde = escape.probability, escape.error
    mc = sample.probability, share_error(escape.probability, sample.n)
    return statistics.side_by_side(escape, sample, ["probability"], pde, mc, curves={})
