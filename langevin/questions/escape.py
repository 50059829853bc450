"""The chance of reaching an outer circle before an inner one."""

from typing import Unpack

from langevin import checks
from langevin.kernels.layout import AT_EXIT, AT_TARGET, Circles
from langevin.model import Model
from langevin.questions.arrivals import Options, Passage, arrivals
from langevin.results.escape import EscapeSample

_DEFAULTS = {"start": 1.0, "inner": 0.1, "outer": 3.0}


def escape_probability(
    model: Model,
    start: float = 1.0,
    inner: float = 0.1,
    outer: float = 3.0,
    heading: float | None = None,
    **options: Unpack[Options],
) -> EscapeSample:
    """The chance that a searcher from r = start reaches r = outer before r = inner.

    heading: z at the start, in radians; 0 points away from the home. None gives uniform headings.
    n, seed, dt, max_time, initial and the other keywords: as in `search_time`.

    Returns the `probability` with its `error`, and for each run its time and whether it `escaped`.
    """
    inner, outer = checks.within("inner", inner), checks.within("outer", outer)
    if outer <= inner * (1 + 4 * checks.ROUND_OFF):
        raise ValueError(f"outer must be larger than inner = {inner:g}, got {outer:g}")
    limits = (inner, outer) if options.get("initial") is None else (0, checks.LARGEST)
    given = {"start": checks.within("start", start, *limits), "inner": inner, "outer": outer}
    goals = Circles(target_radius=inner, exit_radius=outer)
    times, settings = arrivals(
        model, Passage("escape_probability", goals, given, _DEFAULTS, heading), options
    )
    escaped = times[AT_EXIT] < times[AT_TARGET]
    return EscapeSample(times=times.min(axis=0), escaped=escaped, **settings)
