"""How a solver says that it fell short."""


class ToleranceWarning(UserWarning):
    """The result is usable, but less accurate or less complete than was asked for."""


class ConvergenceError(RuntimeError, ValueError):
    """No usable result is within reach for these arguments."""
