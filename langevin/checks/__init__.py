"""The one door for what a user gives either engine: numbers, functions, and the machine.

It holds no physics, so the two engines stay independent where it matters.
"""

from langevin.checks.numbers import (
    LARGEST,
    MOST_PARTICLES,
    ROUND_OFF,
    SMALLEST,
    angle,
    array,
    budget,
    choice,
    flag,
    integer,
    non_negative,
    number,
    positive,
    reaches,
    scalar,
    shown,
    times,
    usual_float_errors,
    within,
)
from langevin.errors import warn

__all__ = [
    "LARGEST",
    "MOST_PARTICLES",
    "ROUND_OFF",
    "SMALLEST",
    "angle",
    "array",
    "budget",
    "choice",
    "flag",
    "integer",
    "non_negative",
    "number",
    "positive",
    "reaches",
    "scalar",
    "shown",
    "times",
    "usual_float_errors",
    "warn",
    "within",
]
