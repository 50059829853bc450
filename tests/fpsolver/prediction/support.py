from dataclasses import replace
from functools import cache

import numpy as np

from fpsolver import Fit, SearchModel
from validation.experiment.predictions_and_contrasts import CONTROL, DESIGNS, HOME

POOL = DESIGNS["pool"].arena


def stated_fit(errors=(), arena=None, home=HOME, correlation=None, **changes):
    """A fit that has these values, by default those of the simulated control animals."""
    values, errors = CONTROL | changes, dict(errors)
    rows = [(v, e := errors.get(name, 0), v - 1.96 * e, v + 1.96 * e) for name, v in values.items()]
    return Fit(
        model=SearchModel(**{name: values[name] for name in CONTROL}),
        parameters=tuple(values),
        rows=np.array(rows),
        correlation=np.eye(len(rows)) if correlation is None else correlation,
        home=home,
        arena=arena,
        names=("seen",),
        **dict.fromkeys(("homing", "converged"), True),
        **dict.fromkeys(("p_value", "step", "tracks", "points", "turns", "seed"), 1),
        notes=(),
        curves={},
    )


@cache
def study(name="pool"):
    return replace(DESIGNS[name], most=3, frames=201).record(seed=1)
