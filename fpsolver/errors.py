"""How a solver says that it fell short."""

from langevin.errors import PASSING_FAULTS as PASSING_FAULTS
from langevin.errors import warn as warn

# The end of a refusal that is raised far from the question, which puts its own name there.
ANY_SIMULATION = "langevin.simulate or another of its questions"


class ToleranceWarning(UserWarning):
    """The result is usable, but less accurate or less complete than was asked for."""


class ConvergenceError(RuntimeError, ValueError):
    """No usable result is within reach for these arguments."""
