"""How a solver says that it fell short."""

from langevin.errors import PASSING_FAULTS as PASSING_FAULTS
from langevin.errors import warn as warn


class ToleranceWarning(UserWarning):
    """The result is usable, but less accurate or less complete than was asked for."""


class ConvergenceError(RuntimeError, ValueError):
    """No usable result is within reach for these arguments."""
