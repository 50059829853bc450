"""The studies: those of the paper in its order, then those of other kinds of searcher.

Each is a module whose docstring heads its part of the report, and whose `run(setup)` yields checks,
findings, tables and pictures.
"""

from importlib import import_module

_NAMES = (
    "orbits",
    "paths",
    "stationary",
    "relaxation",
    "search",
    "limit_cycle",
    "small_noise",
    "large_noise",
    "homing",
    "exact",
    "trap",
    "tumbles",
    "wall",
    "pursuer",
    "inner.drift",
    "inner.restarts",
    "inner.gaits",
    "swarm",
)
STUDIES = {name.rpartition(".")[2]: import_module(f"{__name__}.{name}") for name in _NAMES}
