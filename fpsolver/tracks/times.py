"""Times as people write them, in seconds."""

import pandas

from fpsolver.arrays import Array


def seconds_of_objects(values: Array) -> Array:
    """Durations in seconds, and dates in seconds since the first. Other values stay as they are."""
    times = pandas.Series(values).infer_objects()
    if times.dtype.kind == "M":
        times = times - times.min()
    return times.dt.total_seconds().to_numpy() if times.dtype.kind == "m" else values
